"""The routes that irs-dash adds to Voilà's."""

import re
from functools import cache
from typing import Any

from tornado import web
from voila.tornado.handler import TornadoVoilaHandler

from irs_dash.resources import plotly_js
from irs_dash.server.seats import Seats

_KERNEL_IN_PAGE = re.compile(r'"kernelId": "([\w-]+)"')


def refuse(handler: web.RequestHandler, status: int, title: str, message: str) -> None:
    template = handler.settings["voila_jinja2_env"].get_template("error.html")
    handler.set_status(status)
    handler.finish(template.render(status_message=title, message=message))


class NotebookPage(TornadoVoilaHandler):  # type: ignore[misc]
    """One of our notebooks, while there is a seat for another visitor."""

    @web.authenticated
    async def get(self) -> None:
        seats: Seats = self.settings["seats"]
        if seats.is_full:
            self.set_header("Retry-After", "30")
            refuse(
                self,
                503,
                "This dashboard is full",
                f"All {seats.capacity} places are taken. Close any other tab of it that you have open, and "
                "reload in a minute. Whoever runs it can allow more with --max-visitors.",
            )
            return
        with seats.reserve() as kernels:
            async for html in self.get_generator():
                kernels += _KERNEL_IN_PAGE.findall(html)
                self.write(html)
                self.flush()


class Refusal(web.RequestHandler):
    def initialize(self, **refusal: Any) -> None:
        self._refusal = refusal

    def get(self) -> None:
        refuse(self, **self._refusal)


class PlotlyScript(web.RequestHandler):
    _source = staticmethod(cache(plotly_js))

    def get(self) -> None:
        self.set_header("Content-Type", "text/javascript; charset=utf-8")
        self.write(self._source())
