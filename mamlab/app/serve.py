"""``mamlab serve``: Voila on a folder of notebooks, for one reader or for a class."""

import asyncio
import logging
import signal
import socket
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Any

from tornado.httpserver import HTTPServer
from tornado.ioloop import IOLoop
from traitlets.config import Config
from voila.app import Voila

from mamlab.app.access import Access
from mamlab.app.handlers import GUARDED, FrontDoor
from mamlab.app.messages import WidgetsOnly
from mamlab.app.page import home_route
from mamlab.app.ports import listen_on
from mamlab.app.room import Room
from mamlab.app.settings import configure

# SIGHUP, which Windows lacks, is what closing the terminal sends.
_STOP_SIGNALS = [s for s in signal.Signals if s.name in ("SIGINT", "SIGTERM", "SIGHUP")]


def serve(folder: Path, port: int, open_browser: bool, access: Access | None = None) -> None:
    """Show the notebooks in ``folder`` as dashboards until the process is told to stop."""
    access = access or Access()
    _allow_many_sockets()
    with listen_on(port, access.ip) as listener:
        # As the process's one application, it also gets the log of errors in cells.
        server = _Server.instance(
            listener,
            access,
            root_dir=str(folder.resolve()),
            open_browser=open_browser,
            log_level=logging.WARNING,
            # A voila.json kept for some other project must not change this server.
            config_file_paths=[],
            tornado_settings={"allow_remote_access": access.any_host_name},
            token=access.token,
            kernel_websocket_connection_class=WidgetsOnly,
        )
        configure(server.config)
        _configure_for_visitors(server.config, access)
        server.initialize([])
        for log in (server.log, logging.getLogger("tornado.general")):
            log.addFilter(_worth_showing)
        server.start()


def _configure_for_visitors(config: Config, access: Access) -> None:
    config.VoilaConfiguration.multi_kernel_manager_class = Room
    config.Room.max_pages = access.max_pages
    # A restarted kernel would be empty, and would take up a place behind a dead page.
    config.KernelRestarter.restart_limit = 0
    # Otherwise anyone with the token could set a password, and have it written to a file.
    config.PasswordIdentityProvider.allow_password_change = False
    config.IdentityProvider.cookie_options = {"samesite": "Lax"}


def _allow_many_sockets() -> None:
    # A page takes about twenty descriptors, and the usual allowance is 256 or 1,024.
    with suppress(ImportError, ValueError, OSError):
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = 10_240 if hard == resource.RLIM_INFINITY else min(hard, 65_536)
        if 0 <= soft < wanted:
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


def _worth_showing(record: logging.LogRecord) -> bool:
    # Every page view warns of these. Trust is about saved outputs, which Voila discards, and
    # the ping timeout is Jupyter's own default.
    return not any(text in record.getMessage() for text in ("is not trusted", "_ping_timeout"))


class _Server(Voila):
    """Voila on a socket that is already open, with the start page as its front door."""

    def __init__(self, listener: socket.socket, access: Access, **traits: Any) -> None:
        super().__init__(ip=access.ip, port=listener.getsockname()[1], **traits)
        self._listener, self._access = listener, access

    def init_handlers(self) -> list[Any]:
        home = self.base_url + home_route(Path(self.root_dir))
        routes = [(url, GUARDED.get(h, h), *rest) for url, h, *rest in super().init_handlers()]
        return [(self.server_url, FrontDoor, {"home": home}), *routes]

    def listen(self) -> None:
        loop = IOLoop.current()
        events: asyncio.AbstractEventLoop = loop.asyncio_loop  # type: ignore[attr-defined]
        # These stay in place while the kernels end, so a second Ctrl-C cannot strand one.
        stopping = asyncio.Event()
        for number in _STOP_SIGNALS:
            signal.signal(number, lambda *_: events.call_soon_threadsafe(stopping.set))

        http = HTTPServer(self.app, max_body_size=2**16)  # Uploads go by websocket.
        http.add_socket(self._listener)
        url = self._access.url(self.port)
        print(f"mamlab is at {url}  (Ctrl-C stops it)", flush=True)
        if not (self._access.local or self._access.token):
            print("There is no token, so anyone who can reach this machine may visit.", flush=True)
        if self.open_browser:
            # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
        try:
            loop.run_sync(stopping.wait)
        finally:
            http.stop()
            self.stop()
