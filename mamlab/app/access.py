"""Who may reach ``mamlab serve``, and how many at once."""

import secrets
import socket
from dataclasses import dataclass
from ipaddress import ip_address

from mamlab.app.ports import LOOPBACK

#: Thirty students with two tabs each.
MAX_PAGES = 60


@dataclass(frozen=True)
class Access:
    """The address to listen on, the token to ask for (if any) and the most pages to have open."""

    ip: str = LOOPBACK
    token: str = ""
    max_pages: int = MAX_PAGES

    @classmethod
    def chosen(cls, ip: str, token: str | None, max_pages: int) -> "Access":
        """Where `token` is None, make one up unless only this machine can connect."""
        if token is None:
            token = "" if ip_address(ip).is_loopback else secrets.token_hex(8)
        return cls(ip, token, max_pages)

    @property
    def local(self) -> bool:
        """Whether only this machine can connect."""
        return ip_address(self.ip).is_loopback

    @property
    def any_host_name(self) -> bool:
        """Whether to answer under any name. With no token, a rebound DNS name would get in."""
        return bool(self.token) or not self.local

    def url(self, port: int) -> str:
        """The address to hand out.

        Examples
        --------
        >>> Access("::1", "blue-whale").url(8866)
        'http://[::1]:8866/?token=blue-whale'
        """
        address = ip_address(self.ip)
        host = f"[{address}]" if address.version == 6 else str(address)
        if address.is_unspecified:
            host = socket.gethostname()
        return f"http://{host}:{port}/" + (f"?token={self.token}" if self.token else "")
