"""``mamlab lab``: JupyterLab on a student's own copy of the notebooks."""

from pathlib import Path

from jupyterlab.labapp import LabApp

from mamlab.app.copies import copy_notebooks
from mamlab.app.errors import CommandError
from mamlab.app.paths import START_PAGE, lessons_folder, put_first_on
from mamlab.app.ports import LOOPBACK, listen_on


def lab(folder: Path, port: int | None, open_browser: bool) -> None:
    """Copy the notebooks to ``folder`` and run JupyterLab there until it is stopped."""
    options = [
        f"--ServerApp.root_dir={folder.resolve()}",
        f"--ServerApp.ip={LOOPBACK}",
        # In a container the only user is often root, and `mamlab serve` runs there too.
        "--ServerApp.allow_root=True",
        f"--LabApp.default_url=/lab/tree/{START_PAGE}",
        # JupyterLab would otherwise ask other hosts for news and updates.
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        # Here a kernel holds a student's work, and has to outlive its tab.
        "--MappingKernelManager.cull_idle_timeout=0",
    ]
    if port is not None:
        with listen_on(port) as probe:
            options += [f"--ServerApp.port={probe.getsockname()[1]}", "--ServerApp.port_retries=0"]
    if not open_browser:
        options.append("--no-browser")

    _hand_out(folder)
    put_first_on("JUPYTER_CONFIG_PATH")
    LabApp.launch_instance(options)


def _hand_out(folder: Path) -> None:
    try:
        copies = copy_notebooks(lessons_folder(), folder)
    except OSError as error:
        raise CommandError(f"cannot copy the notebooks to {folder}: {error.strerror}") from error
    for name in copies.copied:
        print(f"Copied {name}")
    for name in copies.updated:
        print(f"Updated {name}, which you had not changed")
    for name in copies.kept:
        print(f"Kept your edited {name} (rename it to get a fresh copy)")
    print(f"Your notebooks are in {folder.resolve()}", flush=True)
