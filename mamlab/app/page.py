"""What the template needs to know about a notebook before it is shown."""

import re
from pathlib import Path, PurePosixPath

from jupyter_server.base.handlers import JupyterHandler
from jupyter_server.utils import url_escape
from nbformat import NotebookNode

from mamlab.app.kernels import begin_visit
from mamlab.app.paths import START_PAGE

_FENCED_CODE = re.compile(r"^(```|~~~).*?^\1", re.MULTILINE | re.DOTALL)
_HEADING = re.compile(r"^ {0,3}#{1,6}[ \t]+(.+?)(?:[ \t]+#+)?[ \t]*$", re.MULTILINE)
_LINK = re.compile(r"\[([^]]*)\]\([^)]*\)")


def prepare_page(request: JupyterHandler, notebook: NotebookNode, cwd: str) -> NotebookNode:
    """Voila's prelaunch hook: give the notebook its title and the address of its start page."""
    begin_visit(request)
    if title := first_heading(notebook):
        notebook.metadata.setdefault("title", title)
    root = Path(request.contents_manager.root_dir)
    notebook.metadata["mamlab_home"] = request.base_url + home_route(root, cwd)
    return notebook


def first_heading(notebook: NotebookNode) -> str | None:
    """The notebook's first Markdown heading as plain text, if it has one."""
    for cell in notebook.cells:
        if cell.cell_type != "markdown":
            continue
        if heading := _HEADING.search(_FENCED_CODE.sub("", cell.source)):
            return re.sub(r"[*`$]", "", _LINK.sub(r"\1", heading[1]))
    return None


def home_route(root: Path, folder: str = "") -> str:
    """The route to the nearest start page at or above ``root / folder``, or to the file list."""
    inner = PurePosixPath(folder)
    for candidate in (inner, *inner.parents):
        if (root / candidate / START_PAGE).is_file():
            return "voila/render/" + url_escape(str(candidate / START_PAGE))
    return "voila/tree"
