"""The WebSockets that carry a line: the one that opens it, and any that take over after a drop."""

from typing import Any

from jupyter_server.base.handlers import JupyterHandler
from jupyter_server.base.websocket import WebSocketMixin
from jupyter_server.services.kernels.websocket import KernelWebsocketHandler
from tornado.web import HTTPError
from tornado.websocket import WebSocketHandler

from irs_dash.server.line import Frame, Line, turn_away
from irs_dash.server.seats import Seats


class _Carrier(WebSocketMixin, WebSocketHandler, JupyterHandler):
    _line: Line | None = None

    def on_message(self, message: Frame) -> None:
        if self._line is not None:
            self._line.receive(self, message)

    def on_pong(self, data: bytes) -> None:
        if self._line is not None:
            self._line.note_presence()

    def on_close(self) -> None:
        if self._line is not None:
            self._line.drop(self)


class KernelSocket(_Carrier, KernelWebsocketHandler):
    """Jupyter's connection to the kernel stays with this handler, even after its own socket has closed."""

    _subprotocol: str | None = None

    async def get(self, kernel_id: str) -> None:
        seats: Seats = self.settings["seats"]
        seat = seats.find(kernel_id)
        if seat is None:
            raise HTTPError(404)
        self._seat = seat
        await super().get(kernel_id)  # type: ignore[no-untyped-call]

    def select_subprotocol(self, subprotocols: list[str]) -> str | None:
        self._subprotocol = super().select_subprotocol(subprotocols)  # type: ignore[no-untyped-call]
        return self._subprotocol

    @property
    def selected_subprotocol(self) -> str | None:
        """Jupyter asks at every message, and Tornado forgets when the socket closes."""
        return self._subprotocol

    async def open(self, kernel_id: str) -> None:
        # A change is answered by several small messages, and each could wait 40 ms for an acknowledgement.
        self.set_nodelay(True)
        if self._seat.page is None:
            self.close()
            return
        if self._seat.line is not None:
            self._seat.line.close()
        jupyter: Any = super(_Carrier, self)
        resumable = self.get_argument("resumable", None) is not None
        self._line = self._seat.line = Line(self, jupyter.on_message, resumable)
        await jupyter.open(kernel_id)
        self._line.start()
        self._line.closed.add_done_callback(lambda _: jupyter.on_close())

    def write_message(self, message: Frame, binary: bool = False) -> None:  # type: ignore[override]
        if self._line is not None:
            self._line.send(message)


class ResumingSocket(_Carrier):
    """Takes the line over at its first frame, so that an attempt which the page has given up does not."""

    def open(self, kernel_id: str) -> None:
        self.set_nodelay(True)
        self._kernel_id = kernel_id

    def on_message(self, message: Frame) -> None:
        if self._line is not None:
            self._line.receive(self, message)
            return
        seats: Seats = self.settings["seats"]
        seat = seats.find(self._kernel_id)
        if seat is None or seat.line is None:
            turn_away(self)
        else:
            self._line = seat.line
            self._line.resume(self, message)
