"""A stand-in for a student's browser: cookies, pages, and a kernel's websocket, with no drawing."""

import json
import re
import struct
from itertools import accumulate, pairwise
from uuid import uuid4

import requests
import websocket

V1 = "v1.kernel.websocket.jupyter.org"
PATIENCE = 150  # seconds, half of what a browser allows


class Visitor:
    """One browser. ``binary`` picks the wire format that browsers use, not the older JSON one."""

    def __init__(self, url, binary=True):
        self.url, self.binary = url, binary
        self.http = requests.Session()
        self.http.trust_env = False  # no proxy
        self.kernel_id = self.socket = None
        self.heard = []

    def request(self, method, path, **options):
        request = self.http.prepare_request(requests.Request(method, self.url, **options))
        request.url = self.url + path  # as written, with any dots left in
        request.headers["X-XSRFToken"] = self.http.cookies.get("_xsrf", "")
        return self.http.send(request, timeout=PATIENCE, allow_redirects=False, stream=True)

    def get(self, path, **options):
        return self.request("GET", path, **options)

    def open(self, notebook):
        """Load a page to its end, and note its kernel if it has one."""
        response = self.get(f"/voila/render/{notebook}")
        self.note_kernel(response.text)
        return response

    def note_kernel(self, html):
        if found := re.search(r'"kernelId": "([\w-]+)"', html):
            self.kernel_id = found[1]
        return found

    def connect(self):
        self.socket = websocket.create_connection(
            f"ws{self.url[4:]}/api/kernels/{self.kernel_id}/channels?session_id={uuid4()}",
            cookie="; ".join(f"{name}={value}" for name, value in self.http.cookies.items()),
            subprotocols=[V1] if self.binary else None,
            timeout=PATIENCE,
            http_no_proxy=["*"],
            skip_utf8_validation=True,
        )

    def leave(self):
        if self.socket:
            self.socket.close()
        return self.request("POST", f"/voila/api/shutdown/{self.kernel_id}")

    def send(self, kind, content, channel="shell", metadata=None):
        header = {"msg_id": uuid4().hex, "msg_type": kind, "session": "s", "version": "5.3"}
        parts = {"header": header, "parent_header": {}, "metadata": metadata or {}}
        parts["content"] = content
        if self.binary:
            blobs = [channel.encode(), *(json.dumps(part).encode() for part in parts.values())]
            offsets = accumulate(map(len, blobs), initial=8 * 7)
            self.socket.send_binary(struct.pack("<7Q", 6, *offsets) + b"".join(blobs))
        else:
            self.socket.send(json.dumps({"channel": channel, **parts}))
        return header["msg_id"]

    def receive(self):
        """The next message, as its kind, its cause's id, its content and its buffers."""
        raw = self.socket.recv()
        if self.binary:
            offsets = struct.unpack_from(f"<{struct.unpack_from('<Q', raw)[0]}Q", raw, 8)
            blobs = [raw[start:end] for start, end in pairwise(offsets)]
            header, parent, _, content = map(json.loads, blobs[1:5])
        else:
            blobs, message = [], json.loads(raw)
            header, parent, content = (message[k] for k in ("header", "parent_header", "content"))
        self.heard.append((header["msg_type"], parent.get("msg_id"), content, blobs[5:]))
        return self.heard[-1]

    def ask(self, kind, content, **options):
        """Send a message, and return all that is heard until the kernel has dealt with it."""
        start, sent = len(self.heard), self.send(kind, content, **options)
        while self.receive()[1:3] != (sent, {"execution_state": "idle"}):
            pass
        return self.heard[start:]

    def tell(self, widget, **data):
        return self.ask("comm_msg", {"comm_id": widget, "data": data})

    def widgets(self):
        """Every widget's state by its id, fetched as a page does."""
        comm = uuid4().hex
        opening = {"comm_id": comm, "target_name": "jupyter.widget.control", "data": {}}
        self.ask("comm_open", opening, metadata={"version": "1.0.0"})
        heard = self.tell(comm, method="request_states")
        (reply,) = [c for kind, _, c, _ in heard if kind == "comm_msg" and c["comm_id"] == comm]
        return {widget: model["state"] for widget, model in reply["data"]["states"].items()}
