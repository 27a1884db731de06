"""The routes that irs-dash adds to Voilà's."""

import asyncio
import re
from functools import cache
from typing import Any

from tornado import escape, web
from voila.tornado.handler import TornadoVoilaHandler
from voila.tornado.kernel_websocket_handler import VoilaKernelWebsocketHandler

from irs_dash.resources import plotly_js
from irs_dash.server.kernels import START_S
from irs_dash.server.seats import Seats

_KERNEL_IN_PAGE = re.compile(r'"kernelId": "([\w-]+)"')


def error_page(handler: web.RequestHandler, title: str, message: str) -> str:
    template = handler.settings["voila_jinja2_env"].get_template("error.html")
    return str(template.render(status_message=title, message=message))


def refuse(handler: web.RequestHandler, status: int, title: str, message: str) -> None:
    handler.set_status(status)
    handler.finish(error_page(handler, title, message))


class NotebookPage(TornadoVoilaHandler):  # type: ignore[misc]
    """One of our notebooks, while there is a seat for another visitor."""

    _has_left = False

    def on_connection_close(self) -> None:
        self._has_left = True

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
        async with seats.reserve() as kernels:
            if self._has_left:
                return
            try:
                async with asyncio.timeout(START_S):
                    await self._render(kernels)
            except (TimeoutError, RuntimeError) as error:
                self.log.warning("A visitor's kernel did not start: %r", error)
                self._show_failure()
                for kernel in kernels:
                    if kernel in self.kernel_manager:
                        await self.kernel_manager.shutdown_kernel(kernel)

    async def _render(self, kernels: list[str]) -> None:
        async for html in self.get_generator():
            kernels += _KERNEL_IN_PAGE.findall(html)
            for kernel in kernels:
                if not await self.kernel_manager.is_running(kernel):
                    raise RuntimeError("The kernel died.")
            self.write(html)
            self.flush()

    def _show_failure(self) -> None:
        page = error_page(
            self,
            "The dashboard could not start",
            "Its Python process stopped, or took over a minute. Reload the page to try again. If this keeps "
            "happening, the machine that serves it may be overloaded or out of memory.",
        )
        self.set_status(503)
        # A spinner may have gone out already. Replacing it in place keeps the settings in the address.
        self.write(f"<script>document.documentElement.innerHTML = {escape.json_encode(page)}</script>")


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
