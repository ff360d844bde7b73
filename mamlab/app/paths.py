"""Where the files that ship with mamlab are."""

import os
from pathlib import Path

START_PAGE = "00_start.ipynb"

_PACKAGE = Path(__file__).resolve().parent.parent

#: Laid out as Jupyter expects of a data folder (kernel, template) and of a config folder.
JUPYTER_FOLDER = _PACKAGE / "app" / "jupyter"


def lessons_folder() -> Path:
    """The notebooks: inside the package in a wheel, beside it in a checkout."""
    packaged = _PACKAGE / "notebooks"
    return packaged if packaged.is_dir() else _PACKAGE.parent / "notebooks"


def put_first_on(variable: str) -> None:
    """Make Jupyter look in mamlab's folder before the rest of the search path ``variable``."""
    ours = str(JUPYTER_FOLDER)
    others = [path for path in os.environ.get(variable, "").split(os.pathsep) if path]
    os.environ[variable] = os.pathsep.join(dict.fromkeys([ours, *others]))
