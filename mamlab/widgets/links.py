"""An explorer's settings as the end of a link: ``#mam=NAME.VERSION.DATA``.

DATA is JSON, compressed by zlib and written in URL-safe Base64. A browser never sends the part
after ``#`` to the server.
"""

import base64
import json
import zlib
from typing import Any
from urllib.parse import quote, unquote

from mamlab.errors import ModelError

VERSION = 1
PREFIX = "#mam="
MOST_CHARACTERS = 200_000
_MOST_BYTES = 4_000_000


def encode(name: str, settings: dict[str, Any]) -> str:
    """The fragment that carries the settings of the explorer with this name."""
    text = json.dumps(settings, separators=(",", ":"), allow_nan=False).encode()
    data = base64.urlsafe_b64encode(zlib.compress(text, 9)).decode().rstrip("=")
    if len(data) > MOST_CHARACTERS or len(text) > _MOST_BYTES:
        raise ModelError("These settings are too large for a link. Share a file in its place.")
    return f"{PREFIX}{quote(name, safe='').replace('.', '%2E')}.{VERSION}.{data}"


def addressee(fragment: str) -> str:
    """The name of the explorer that a fragment is for."""
    return unquote(fragment.removeprefix(PREFIX).partition(".")[0])


def decode(fragment: str) -> dict[str, Any]:
    """The settings in a fragment. zlib's checksum shows up a link that was cut or altered."""
    try:
        _, version, data = fragment.split(".")
        if int(version) > VERSION:
            raise ModelError(f"it has format version {int(version)}, and needs a newer mamlab")
        if int(version) < 1 or len(data) > MOST_CHARACTERS:
            raise ValueError
        reader = zlib.decompressobj()
        text = reader.decompress(base64.urlsafe_b64decode(data + "=="), _MOST_BYTES)
        settings = json.loads(text)
        if not reader.eof or not isinstance(settings, dict):
            raise ValueError
    except ModelError:
        raise
    except (ValueError, zlib.error, RecursionError):
        raise ModelError("it is damaged, perhaps cut short when it was copied") from None
    return settings
