"""Voilà, set up to serve our notebooks and nothing else, from this Python, with no outside request."""

import asyncio
import errno
import ipaddress
import logging
import shutil
import signal
import socket
import threading
import webbrowser
from typing import Any
from urllib.parse import urlencode

from tornado import httpserver, ioloop, netutil
from traitlets.config import Config
from voila.app import Voila

from irs_dash.resources import ASSETS, LESSONS, NOTEBOOKS
from irs_dash.server.handlers import KernelSocket, NotebookPage, PlotlyScript, Refusal
from irs_dash.server.kernels import DisposableKernels, ThisPython
from irs_dash.server.seats import Seats

_USUAL_PORTS = range(8866, 8886)
_RECLAIM_EVERY_MS = 3000
_MAX_REQUEST_BYTES = 2**20
# Of Voilà's routes, a page needs only these. The rest would serve files or ask for a password.
_KEPT_ROUTES = (
    "/api/kernels/",
    "/voila/templates/",
    "/voila/static/",
    "/voila/api/",
    "/voila/labextensions/",
)
# Trust concerns saved outputs, which our notebooks lack. Tornado misreads Jupyter's own ping settings.
# An ended kernel's stream may still have had an event queued.
_FALSE_ALARMS = ("is not trusted", "cannot be longer than the websocket_ping_interval", "for closed stream")
_EXTENSIONS = ["anywidget", "@jupyter-widgets/jupyterlab-manager", "@voila-dashboards/widgets-manager8"]


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def bind(host: str, port: int | None) -> list[socket.socket]:
    """Listen on `port`, or on a free one if it is None."""
    for candidate in [*_USUAL_PORTS, 0] if port is None else [port]:
        try:
            return netutil.bind_sockets(candidate, host)
        except OSError as error:
            failure = error
            if error.errno != errno.EADDRINUSE:
                break
    remedy = (
        "choose another --port, or leave it out"
        if failure.errno == errno.EADDRINUSE
        else "check --host and --port"
    )
    raise OSError(f"Cannot listen on {host}, port {candidate} ({failure.strerror}): {remedy}.")


class DashboardServer(Voila):  # type: ignore[misc]
    def __init__(
        self, host: str, port: int | None, token: str, max_visitors: int, open_browser: bool
    ) -> None:
        self._sockets, self._max_visitors = bind(host, port), max_visitors
        config = Config()
        config.VoilaConfiguration = Config(
            preheat_kernel=True,
            extension_allowlist=_EXTENSIONS,
            allow_template_override="NO",
            allow_theme_override="NO",
            kernel_spec_manager_class=ThisPython,
            multi_kernel_manager_class=DisposableKernels,
        )
        # A restarted kernel would have no dashboard in it. The page says so, and a reload starts afresh.
        config.KernelManager.autorestart = False
        # Refilling the pool at once would compete with the page that has just been opened.
        config.VoilaKernelManager.fill_delay = 3
        super().__init__(
            config=config,
            ip=host,
            port=self._sockets[0].getsockname()[1],
            token=token,
            open_browser=open_browser,
            notebook_path=str(NOTEBOOKS / "dashboard.ipynb"),
            config_file_paths=[],
            log_level=logging.WARNING,
            tornado_settings={
                # Without a token, refusing foreign Host headers is what keeps other web sites out.
                "allow_remote_access": not is_loopback(host) or bool(token),
            },
        )
        for log in (self.log, logging.getLogger("tornado.general")):
            log.addFilter(lambda record: not any(text in record.getMessage() for text in _FALSE_ALARMS))

    def setup_template_dirs(self) -> None:
        super().setup_template_dirs()
        self.template_paths: list[str] = [str(ASSETS / "template"), *self.template_paths]

    def init_handlers(self) -> list[tuple[Any, ...]]:
        rendering = {
            "template_paths": self.template_paths,
            "config": self.config,
            "voila_configuration": self.voila_configuration,
        }
        pages = {"/": "dashboard.ipynb"} | {f"/lessons/{name}": f"lessons/{name}.ipynb" for name in LESSONS}
        needs_token = "Open the whole link that you were given, including the part that starts with ?token=."
        return [
            (r"/api/kernels/(?P<kernel_id>[\w-]+)/channels", KernelSocket),
            *(route for route in super().init_handlers() if route[0].startswith(_KEPT_ROUTES)),
            *(
                (path, NotebookPage, {"notebook_path": notebook, **rendering})
                for path, notebook in pages.items()
            ),
            ("/irs-dash/plotly.js", PlotlyScript),
            (
                "/login",
                Refusal,
                {"status": 403, "title": "This dashboard needs its token", "message": needs_token},
            ),
            (".*", Refusal, {"status": 404, "title": "No such page", "message": "The dashboard is at /."}),
        ]

    def listen(self) -> None:
        self.ioloop = ioloop.IOLoop.current()
        loop = asyncio.get_event_loop()
        self.app.settings["seats"] = seats = Seats(self.kernel_manager, self._max_visitors)
        ioloop.PeriodicCallback(seats.reclaim, _RECLAIM_EVERY_MS).start()
        listener = httpserver.HTTPServer(self.app, max_body_size=_MAX_REQUEST_BYTES)
        listener.add_sockets(self._sockets)

        should_stop = asyncio.Event()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: loop.call_soon_threadsafe(should_stop.set))

        everywhere = self.ip in ("0.0.0.0", "::", "")
        address = self._address("localhost" if everywhere else self.ip)
        print(f"irs-dash is running at {address}")
        if not is_loopback(self.ip):
            print(f"Share this link: {self._address(socket.gethostname()) if everywhere else address}")
        print(f"Up to {self._max_visitors} visitors at once. Press Ctrl-C to stop.", flush=True)
        if self.open_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        try:
            loop.run_until_complete(should_stop.wait())
        finally:
            self.stop()

    def stop(self) -> None:
        # The server's loop stays stopped, or visitors in the queue would start kernels while others end.
        asyncio.run(self.kernel_manager.kill_all())
        shutil.rmtree(self.connection_dir)

    def _address(self, host: str) -> str:
        query = f"?{urlencode({'token': self.token})}" if self.token else ""
        return f"http://{f'[{host}]' if ':' in host else host}:{self.port}/{query}"
