"""Opening a port on this machine."""

import errno
import socket

from mamlab.app.errors import CommandError

LOOPBACK = "127.0.0.1"


def listen_on(port: int, ip: str = LOOPBACK) -> socket.socket:
    """A non-blocking socket that listens on `ip`. Port 0 stands for any free port."""
    family = socket.AF_INET6 if ":" in ip else socket.AF_INET
    try:
        listener = socket.create_server((ip, port), family=family, backlog=socket.SOMAXCONN)
    except OSError as error:
        if error.errno in (errno.EADDRNOTAVAIL, errno.EAFNOSUPPORT):
            raise CommandError(f"{ip} is not an address of this machine; check --ip") from error
        reason = "is already in use" if error.errno == errno.EADDRINUSE else "cannot be opened"
        raise CommandError(
            f"port {port} {reason}; choose another with --port, or --port 0 for any free one"
        ) from error
    listener.setblocking(False)
    return listener
