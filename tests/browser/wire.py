"""A visitor without a browser, so that a whole class fits on one machine beside its server."""

import json
import re
import time
import urllib.error
import urllib.request
import uuid

from websocket import ABNF, create_connection

from tests.browser.harness import PATIENCE_S

# A crowd queues for its kernels. This bounds the whole wait, since keep-alives renew a socket's timeout.
_LONGEST_WAIT_S = 240


def fetch(url):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    page, deadline = b"", time.monotonic() + _LONGEST_WAIT_S
    try:
        with direct.open(url, timeout=_LONGEST_WAIT_S) as response:
            while piece := response.read1():
                assert time.monotonic() < deadline, f"the page never ended: {piece[-200:]}"
                page += piece
            return response.status, page.decode()
    except urllib.error.HTTPError as error:
        return error.code, error.read().decode()


class WireVisitor:
    """Opens the page, and then speaks to its kernel as the page's script does."""

    def __init__(self, url):
        status, page = fetch(url)
        assert status == 200, page
        kernel, self._widget = (
            re.search(rf'"{key}": "([\w-]+)"', page)[1] for key in ("kernelId", "model_id")
        )
        self._session, self._requests, self.first_shown_s = uuid.uuid4().hex, 0, {}
        address = f"{url.replace('http', 'ws')}api/kernels/{kernel}/channels?session_id={self._session}"
        self._socket = create_connection(address, timeout=PATIENCE_S, http_no_proxy=["127.0.0.1"])
        self._ask(type="hello", link="")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._socket.close()

    def send(self, kind, content):
        header = {"msg_id": uuid.uuid4().hex, "msg_type": kind, "session": self._session, "version": "5.3"}
        message = {
            "header": header,
            "parent_header": {},
            "metadata": {},
            "content": content,
            "channel": "shell",
        }
        self._socket.send(json.dumps(message))

    def edit(self, **values):
        """The views that changed, once the kernel is done. `first_shown_s` says when each first came."""
        return self._ask(type="edit", values=values)

    def _ask(self, **request):
        self._requests += 1
        started, views, is_answered = time.perf_counter(), {}, False
        self.first_shown_s = {}
        content = {**request, "number": self._requests}
        self.send("comm_msg", {"comm_id": self._widget, "data": {"method": "custom", "content": content}})
        while True:
            assert time.perf_counter() - started < _LONGEST_WAIT_S, f"no whole answer to {request}"
            kind, frame = self._socket.recv_data(control_frame=True)
            assert kind != ABNF.OPCODE_CLOSE, "the server hung up"
            if kind != ABNF.OPCODE_TEXT:
                continue
            message = json.loads(frame)["content"].get("data", {}).get("content", {"type": None})
            if message["type"] == "state":
                is_answered |= message["answers"]["number"] == self._requests
            elif is_answered and message["type"] == "view":
                views[message["name"]] = message
                self.first_shown_s.setdefault(message["name"], time.perf_counter() - started)
            elif is_answered and message["type"] == "progress" and message["share"] is None:
                return views
