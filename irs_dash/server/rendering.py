"""Has Voilà run a notebook and make its page, with no visitor waiting on the request."""

import asyncio
import socket
from contextlib import closing, suppress
from typing import Any
from urllib.parse import urlencode

from tornado import httpserver, iostream, web
from voila.tornado.handler import TornadoVoilaHandler

from irs_dash.server.kernels import next_kernel_id


class _VoilaPage(TornadoVoilaHandler):  # type: ignore[misc]
    """Stops when nobody listens. Voilà alone would wait for a dead kernel for ever."""

    async def get(self, path: str) -> None:
        self._rendering = asyncio.ensure_future(super().get(path))
        with suppress(asyncio.CancelledError):
            await self._rendering

    def on_connection_close(self) -> None:
        self._rendering.cancel()


class Renderer:
    """Asks Voilà's own handler over a pair of connected sockets, so that the handler needs no port."""

    def __init__(self, settings: dict[str, Any], handler_options: dict[str, Any], token: str) -> None:
        routes: list[Any] = [("/(.*)", _VoilaPage, handler_options)]
        self._voila = httpserver.HTTPServer(web.Application(routes, **settings))
        self._query = f"?{urlencode({'token': token})}"

    async def render(self, notebook: str, kernel_id: str) -> bytes:
        next_kernel_id.set(kernel_id)
        ours, theirs = socket.socketpair()
        self._voila.handle_stream(iostream.IOStream(theirs), ("127.0.0.1", 0))
        with closing(iostream.IOStream(ours)) as stream:
            # In HTTP/1.0, the page comes whole and ends with the connection.
            await stream.write(f"GET /{notebook}{self._query} HTTP/1.0\r\nHost: localhost\r\n\r\n".encode())
            head, _, page = (await stream.read_until_close()).partition(b"\r\n\r\n")
        if head.split()[1:2] != [b"200"]:
            raise RuntimeError(f"Voilà could not make a page of {notebook}.")
        return page
