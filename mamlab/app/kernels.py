"""Ending the kernel of a visitor who left before their page was ready.

A page that has loaded ends its own kernel as it closes (see the template's kernel.js). A browser
gives no such chance to a page that is still loading.
"""

from contextvars import ContextVar

from jupyter_core.utils import ensure_async
from jupyter_server.base.handlers import JupyterHandler

_visit: ContextVar[JupyterHandler] = ContextVar("visit")


def begin_visit(request: JupyterHandler) -> None:
    """Note the request for which a kernel is about to start."""
    # Reading the token sets its cookie, without which the page may not end its kernel.
    _ = request.xsrf_token
    _visit.set(request)


def current_visit() -> JupyterHandler:
    """The request whose page is being prepared."""
    return _visit.get()


async def end_if_abandoned(kernel_id: str) -> None:
    """End the kernel if its visitor has gone. The template calls this after the last cell."""
    visit = current_visit()
    gone = visit.request.connection.stream.closed()  # type: ignore[union-attr]
    if gone and kernel_id in visit.kernel_manager:
        await ensure_async(visit.kernel_manager.shutdown_kernel(kernel_id, now=True))
