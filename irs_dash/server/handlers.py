"""The pages that visitors ask for."""

from functools import cache
from typing import Any

from jupyter_server.auth.decorator import allow_unauthenticated
from jupyter_server.base.handlers import JupyterHandler
from tornado import template, web

from irs_dash.resources import ASSETS, plotly_js
from irs_dash.server.seats import TICK_S, Seat, Seats

_TEMPLATES = template.Loader(str(ASSETS / "template"), whitespace="all")


class _Page(JupyterHandler):
    """Each of these decides for itself who may see it, and says why not."""

    @property
    def seats(self) -> Seats:
        seats: Seats = self.settings["seats"]
        return seats

    def set_default_headers(self) -> None:
        super().set_default_headers()
        self.set_header("Cache-Control", "no-store")

    def refuse(self, status: int, title: str, message: str) -> None:
        self.set_status(status)
        self.finish(_TEMPLATES.load("error.html").generate(status_message=title, message=message))

    def refuse_without_token(self) -> None:
        self.refuse(
            403,
            "This dashboard needs its token",
            "Open the whole link that you were given, including the part that starts with ?token=.",
        )

    def deliver(self, seat: Seat | None) -> None:
        if seat is not None and seat.page is not None:
            self.finish(seat.page)
            return
        self.refuse(
            503,
            "The dashboard could not start",
            "Its Python process stopped, or took over a minute. Reload the page to try again. If this keeps "
            "happening, the machine that serves it may be overloaded or out of memory.",
        )

    def write_error(self, status_code: int, **details: Any) -> None:

        if status_code == 403 and not self.check_host():
            self.refuse(
                403,
                "This dashboard does not answer to that name",
                "Whoever runs it can allow this address by starting it with "
                f"--allow-host {self.request.host_name}.",
            )
        else:
            super().write_error(status_code, **details)


class NotebookPage(_Page):
    """One of our notebooks, while there is a seat for another visitor."""

    _seat: Seat | None = None

    def initialize(self, notebook: str) -> None:
        self._notebook = notebook

    @allow_unauthenticated
    async def get(self) -> None:
        if self.current_user is None:
            self.refuse_without_token()
            return
        await self.seats.drop_dead_spares()
        if self.seats.is_full:
            self.set_header("Retry-After", "30")
            self.refuse(
                503,
                "This dashboard is full",
                f"All {self.seats.room.capacity} places are taken. Close any other tab of it that you have "
                "open, and reload in a minute. Whoever runs it can allow more with --max-visitors.",
            )
        else:
            await self._seat_visitor()

    def on_connection_close(self) -> None:
        if self._seat is not None:
            self.seats.release(self._seat)

    async def _seat_visitor(self) -> None:
        self._seat = seat = self.seats.admit(self._notebook)
        if not seat.settled.is_set() and "text/html" in self.request.headers.get("Accept", ""):
            self.set_status(202)
            self.finish(_TEMPLATES.load("waiting.html").generate(base_url=self.base_url, seat=seat.id))
            return
        # A program cannot use a waiting page, so its request waits instead.
        while not await seat.wait(TICK_S):
            pass
        self.deliver(seat)


class Turn(_Page):
    """What a waiting page asks for until it gets the real one. Knowing the seat's id is the proof."""

    @allow_unauthenticated
    async def get(self, seat_id: str) -> None:
        seat = self.seats.find(seat_id)
        if seat is None or await seat.wait(1):
            self.deliver(seat)
        else:
            self.set_status(202)
            self.finish({"ahead": self.seats.ahead_of(seat)})


class Goodbye(web.RequestHandler):
    """Voilà's own route needs a cookie, which a framed page lacks. Knowing the seat's id is the proof."""

    def post(self, seat_id: str) -> None:
        seats: Seats = self.settings["seats"]
        if seat := seats.find(seat_id):
            seats.release(seat)
        self.set_status(204)


class Login(_Page):
    @allow_unauthenticated
    def get(self) -> None:
        self.refuse_without_token()


class Missing(_Page):
    @allow_unauthenticated
    def get(self) -> None:
        self.refuse(404, "No such page", f"The dashboard is at {self.base_url}.")


class PlotlyScript(web.RequestHandler):
    _source = staticmethod(cache(plotly_js))

    def get(self) -> None:
        self.set_header("Content-Type", "text/javascript; charset=utf-8")
        self.write(self._source())
