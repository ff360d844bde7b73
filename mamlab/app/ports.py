"""Opening a port on this machine."""

import errno
import socket

from mamlab.app.errors import CommandError

LOOPBACK = "127.0.0.1"


def listen_on(port: int) -> socket.socket:
    """A non-blocking socket that listens on loopback. Port 0 stands for any free port."""
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        reason = "is already in use" if error.errno == errno.EADDRINUSE else "cannot be opened"
        raise CommandError(
            f"port {port} {reason}; choose another with --port, or --port 0 for any free one"
        ) from error
    listener.setblocking(False)
    return listener
