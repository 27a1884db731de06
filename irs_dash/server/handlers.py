"""The routes that irs-dash adds to Voilà's."""

import re
from functools import cache
from typing import Any

from tornado import web
from voila.tornado.handler import TornadoVoilaHandler
from voila.tornado.kernel_websocket_handler import VoilaKernelWebsocketHandler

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
        # Reading this sets the cookie without which a closing page may not shut its kernel down.
        _ = self.xsrf_token
        with seats.reserve() as kernels:
            async for html in self.get_generator():
                kernels += _KERNEL_IN_PAGE.findall(html)
                self.write(html)
                self.flush()


class KernelSocket(VoilaKernelWebsocketHandler):  # type: ignore[misc]
    async def open(self, kernel_id: str) -> None:
        # A change is answered by several small messages, and each could wait 40 ms for an acknowledgement.
        self.set_nodelay(True)
        await super().open(kernel_id)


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
