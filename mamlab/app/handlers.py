"""Voila's routes as ``mamlab serve`` offers them: behind the token, the limit and the queue."""

import secrets
from functools import cached_property
from typing import Any
from urllib.parse import urlencode

from jupyter_server.auth.login import LoginFormHandler
from jupyter_server.base.handlers import JupyterHandler
from jupyter_server.services.kernels.handlers import KernelHandler
from jupyter_server.utils import url_escape
from tornado import web
from voila.shutdown_kernel_handler import VoilaShutdownKernelHandler
from voila.static_file_handler import AllowListFileHandler
from voila.tornado.contentshandler import VoilaContentsHandler
from voila.tornado.handler import TornadoVoilaHandler
from voila.tornado.kernel_websocket_handler import VoilaKernelWebsocketHandler
from voila.voila_identity_provider import VoilaLoginHandler

from mamlab.app.room import Place, Room

_VISITOR = "mamlab-visitor"
_QUEUED = "mamlab-queued"
_HEARTBEAT = "<script>window.voila_heartbeat()"
_STOPPED = """<script>document.getElementById("loading").textContent =
"This page has stopped. Reload it to carry on."</script>"""


class _Handler(JupyterHandler):
    @property
    def room(self) -> Room:
        return self.settings["kernel_manager"]

    @cached_property
    def visitor(self) -> str:
        """A secret that tells this browser from the others, who all have the same token."""
        if not (visitor := self.get_cookie(_VISITOR)):
            visitor = secrets.token_hex(16)
            self.set_cookie(_VISITOR, visitor, httponly=True, samesite="Lax")
        return visitor

    def get_template(self, name: str) -> Any:
        return self.settings["voila_jinja2_env"].get_template(name)


class FrontDoor(_Handler):
    """Leads to the start page, leaving the token out of the address bar."""

    def initialize(self, home: str) -> None:
        self._home = home

    @web.authenticated
    def get(self) -> None:
        rest = {name: v for name, v in self.request.query_arguments.items() if name != "token"}
        self.redirect(self._home + (f"?{urlencode(rest, doseq=True)}" if rest else ""))


class _Login(_Handler, LoginFormHandler):
    """Asks for the token on a page of ours."""


class _Page(_Handler, TornadoVoilaHandler):
    place: Place

    @web.authenticated
    async def get(self, path: str) -> None:
        if not path.lower().endswith(".ipynb"):
            self.redirect_to_file(url_escape(path))  # A picture, which needs no kernel.
        elif (place := self.room.admit(self.visitor)) is None:
            moving = self.room.keeps_place_for(self.visitor)
            self._come_back(503, "full.html", seconds=2 if moving else 15, moving=moving)
        else:
            self.place = place
            try:
                await self._queue_for(path)
            finally:
                self.room.release_if_unused(place)

    async def _queue_for(self, path: str) -> None:
        in_browser = "text/html" in self.request.headers.get("Accept", "")
        if self.room.has_queue and in_browser and not self.get_cookie(_QUEUED):
            # The notice asks again at once, and stays on screen while that request waits.
            self.set_cookie(_QUEUED, "1", max_age=10, samesite="Lax")
            self._come_back(202, "queue.html", seconds=0)
            return
        async with self.room.turn():
            if self.request.connection.stream.closed():  # type: ignore[union-attr]
                return
            async for html in self.get_generator(path):
                # Voila would wait for ever on a kernel that died as it started.
                if html.startswith(_HEARTBEAT) and str(self.place.kernel_id) not in self.room:
                    self.write(_STOPPED)
                    return
                self.write(html)
                self.flush()

    def _come_back(self, status: int, template: str, seconds: int, **words: Any) -> None:
        self.set_status(status)
        self.set_header("Retry-After", seconds)
        self.set_header("Cache-Control", "no-store")
        self.finish(self.render_template(template, seconds=seconds, **words))


class _OwnKernel(_Handler):
    """To anyone but its owner, a kernel does not exist."""

    async def prepare(self, **options: Any) -> None:
        await super().prepare(**options)
        (kernel_id,) = (*self.path_args, *self.path_kwargs.values())
        if not self._finished and not self.room.owns(self.visitor, kernel_id):
            raise web.HTTPError(404)


class _Kernel(_OwnKernel, KernelHandler):
    pass


class _Channels(_OwnKernel, VoilaKernelWebsocketHandler):
    pass


class _Shutdown(_OwnKernel, VoilaShutdownKernelHandler):
    pass


class _Pictures(_Handler, AllowListFileHandler):
    """Voila's own asks for no token, and looks inside hidden folders."""

    @web.authenticated
    async def get(self, path: str, include_body: bool = True) -> None:
        if any(part.startswith(".") for part in path.replace("\\", "/").split("/")):
            raise web.HTTPError(404)
        await AllowListFileHandler.get(self, path, include_body)


class _Listing(VoilaContentsHandler):
    def _finish_model(self, model: dict[str, Any], location: bool = True) -> None:
        # The complaint about an invalid notebook quotes the cell at fault.
        model.pop("message", None)
        super()._finish_model(model, location)


#: Each of Voila's handlers that is replaced, and what replaces it.
GUARDED: dict[type, type] = {
    VoilaLoginHandler: _Login,
    TornadoVoilaHandler: _Page,
    KernelHandler: _Kernel,
    VoilaKernelWebsocketHandler: _Channels,
    VoilaShutdownKernelHandler: _Shutdown,
    AllowListFileHandler: _Pictures,
    VoilaContentsHandler: _Listing,
}
