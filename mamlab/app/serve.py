"""``mamlab serve``: Voila on a folder of notebooks, for this machine only."""

import asyncio
import logging
import signal
import socket
import threading
import webbrowser
from pathlib import Path
from typing import Any

from tornado.httpserver import HTTPServer
from tornado.ioloop import IOLoop
from tornado.web import RedirectHandler
from voila.app import Voila

from mamlab.app.page import home_route
from mamlab.app.ports import LOOPBACK, listen_on
from mamlab.app.settings import configure

# SIGHUP, which Windows lacks, is what closing the terminal sends.
_STOP_SIGNALS = [s for s in signal.Signals if s.name in ("SIGINT", "SIGTERM", "SIGHUP")]


def serve(folder: Path, port: int, open_browser: bool) -> None:
    """Show the notebooks in ``folder`` as dashboards until the process is told to stop."""
    with listen_on(port) as listener:
        # As the process's one application, it also gets the log of errors in cells.
        server = _Server.instance(
            listener,
            root_dir=str(folder.resolve()),
            open_browser=open_browser,
            log_level=logging.WARNING,
            # A voila.json kept for some other project must not change this server.
            config_file_paths=[],
            # Refuse a request for another host name, as a rebound DNS name would send.
            tornado_settings={"allow_remote_access": False},
        )
        configure(server.config)
        server.initialize([])
        for log in (server.log, logging.getLogger("tornado.general")):
            log.addFilter(_worth_showing)
        server.start()


def _worth_showing(record: logging.LogRecord) -> bool:
    # Every page view warns of these. Trust is about saved outputs, which Voila discards, and
    # the ping timeout is Jupyter's own default.
    return not any(text in record.getMessage() for text in ("is not trusted", "_ping_timeout"))


class _Server(Voila):
    """Voila on a socket that is already open, with the start page as its front door."""

    def __init__(self, listener: socket.socket, **traits: Any) -> None:
        super().__init__(ip=LOOPBACK, port=listener.getsockname()[1], **traits)
        self._listener = listener

    def init_handlers(self) -> list[Any]:
        home = self.base_url + home_route(Path(self.root_dir))
        front_door = (self.server_url, RedirectHandler, {"url": home, "permanent": False})
        return [front_door, *super().init_handlers()]

    def listen(self) -> None:
        loop = IOLoop.current()
        events: asyncio.AbstractEventLoop = loop.asyncio_loop  # type: ignore[attr-defined]
        # These stay in place while the kernels end, so a second Ctrl-C cannot strand one.
        stopping = asyncio.Event()
        for number in _STOP_SIGNALS:
            signal.signal(number, lambda *_: events.call_soon_threadsafe(stopping.set))

        http = HTTPServer(self.app)
        http.add_socket(self._listener)
        print(f"mamlab is at {self.display_url}  (Ctrl-C stops it)", flush=True)
        if self.open_browser:
            # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=[self.display_url], daemon=True).start()
        try:
            loop.run_sync(stopping.wait)
        finally:
            http.stop()
            self.stop()
