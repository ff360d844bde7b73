"""What may pass between a dashboard and its kernel: widget traffic in, and no source code out."""

import json
import re
import struct
from typing import Any

from jupyter_server.services.kernels.connection.base import (
    deserialize_binary_message,
    deserialize_msg_from_ws_v1,
)
from jupyter_server.services.kernels.connection.channels import ZMQChannelsWebsocketConnection

# The traits that say which code a widget is made of.
_FIXED = re.compile(r"_esm|_css|_anywidget_id|_(model|view)_(name|module|module_version)")
_COLOUR = re.compile(r"\x1b\[[\d;]*m")


def allowed(channel: str, kind: str, content: dict[str, Any]) -> bool:
    """Whether a browser may send this message.

    Examples
    --------
    >>> allowed("shell", "comm_msg", {"data": {"method": "update", "state": {"value": 3}}})
    True
    >>> allowed("shell", "execute_request", {"code": "1 + 1"})
    False
    """
    if kind == "kernel_info_request":
        return True
    if channel != "shell":
        return False
    if kind == "comm_open":
        # This one asks for the widgets' states. Any other would build an object in the kernel.
        return content.get("target_name") == "jupyter.widget.control"
    if kind == "comm_msg":
        data = content["data"]
        traits = [*data.get("state", {}), *(path[0] for path in data.get("buffer_paths", []))]
        return not any(_FIXED.fullmatch(trait) for trait in traits)
    return kind in ("comm_close", "comm_info_request")


class WidgetsOnly(ZMQChannelsWebsocketConnection):
    """A kernel's websocket, filtered both ways in both of Jupyter's wire formats."""

    def handle_incoming_message(self, incoming_msg: Any) -> None:
        try:
            channel, kind, content = self._read(incoming_msg)
            passes = allowed(channel, kind, content)
        except (ValueError, LookupError, TypeError, AttributeError, struct.error):
            kind, passes = "unreadable", False
        if passes:
            super().handle_incoming_message(incoming_msg)
        else:
            self.log.warning("Refused a browser's message (%.40r)", kind)

    def handle_outgoing_message(self, stream: Any, outgoing_msg: list[Any]) -> None:
        identities, parts = self.session.feed_identities(outgoing_msg)
        kind = self.session.unpack(parts[1])["msg_type"]
        # Cells, tracebacks and warnings all quote the notebook's source.
        if kind in ("execute_input", "execute_reply"):
            return
        if kind == "stream" and self.session.unpack(parts[4])["name"] == "stderr":
            return
        if kind == "error":
            error = self.session.unpack(parts[4])
            self.log.error("Error in a widget:\n%s", _COLOUR.sub("", "\n".join(error["traceback"])))
            notice = f"{error['ename']}. The server's terminal has the details."
            header, parent = map(self.session.unpack, parts[1:3])
            content = {"ename": error["ename"], "evalue": "", "traceback": [notice]}
            message = self.session.msg(kind, content, parent=parent, header=header)
            outgoing_msg = self.session.serialize(message, identities)
        super().handle_outgoing_message(stream, outgoing_msg)

    def _read(self, raw: Any) -> tuple[str, str, dict[str, Any]]:
        if self.subprotocol == "v1.kernel.websocket.jupyter.org":
            # The parser trusts this count, and would loop for as long as it says.
            if int.from_bytes(raw[:8], "little") > len(raw) // 8:
                raise ValueError("more parts than bytes")
            channel, parts = deserialize_msg_from_ws_v1(raw)
            return channel, self.session.unpack(parts[0])["msg_type"], self.session.unpack(parts[3])
        if isinstance(raw, bytes) and int.from_bytes(raw[:4], "big") > len(raw) // 4:
            raise ValueError("more parts than bytes")
        message = deserialize_binary_message(raw) if isinstance(raw, bytes) else json.loads(raw)
        return message.get("channel", "shell"), message["header"]["msg_type"], message["content"]
