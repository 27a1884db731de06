"""One dashboard's conversation with its page.

The page says "hello" once it is drawn and is then sent everything, so nothing is lost to a late or
repeated connection. Each request is answered with the whole state; the views follow as they are ready.
"""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from irs_dash.app import exports
from irs_dash.app.page.data import reading_html
from irs_dash.app.presets import PRESETS
from irs_dash.app.refresh import Message, Refresher
from irs_dash.app.settings import DEFAULTS, OwnChannels
from irs_dash.app.state import State
from irs_dash.app.uploads import Inbox, Upload
from irs_dash.app.views.catalogue import TAB_VIEWS
from irs_dash.app.workbench import Workbench
from irs_dash.app.worker import Worker, explain
from irs_dash.files.channels import OPTIONS as READ_OPTIONS
from irs_dash.model.cancellation import checkpoint
from irs_dash.model.scenario import DRAW_FIELDS
from irs_dash.resources import LESSONS, NOTEBOOKS, plotly_js

Send = Callable[[Message, list[bytes]], None]

_MAX_NAME_LENGTH = 255


class Session:
    """`views` fixes what is shown; without it the tab decides."""

    def __init__(self, state: State, views: Sequence[str] | None, send: Send) -> None:
        self.state = state
        self._views, self._send_to_page = views, send
        self._is_connected = False
        self._lock = threading.RLock()
        self._inbox = Inbox()
        self._upload: Upload | None = None
        self._last_own = state.settings.own
        self._is_reporting = False
        self._reader, self._reporter = Worker(), Worker()
        self.refresher = Refresher(self._lock, self._send)
        with self._lock:
            self._publish()

    @contextmanager
    def changing(self, request: Message | None = None) -> Iterator[State]:
        """Change the state, then show the result."""
        with self._lock:
            try:
                yield self.state
            finally:
                self._publish(request)

    def receive(self, request: Message, buffers: Sequence[Any]) -> None:
        with self._lock:
            self._is_connected = True
            kind, data = request.get("type"), b"".join(buffers)
            if kind == "ping":
                self._send({"type": "pong"})
            elif kind == "plotly":
                self._send({"type": "plotly"}, plotly_js())
            else:
                with self.changing(request) as state:
                    try:
                        self._obey(request, data)
                    except Exception as error:
                        state.notice = explain(error)
                if kind == "hello":
                    self.refresher.replay(self.state.settings)

    def wait(self, timeout: float | None = None) -> bool:
        return all(worker.wait(timeout) for worker in (self._reader, self._reporter, self.refresher.worker))

    def close(self) -> None:
        self._is_connected = False
        for worker in (self._reader, self._reporter, self.refresher.worker):
            worker.cancel()

    def _obey(self, request: Message, data: bytes) -> None:
        state = self.state
        if request.get("type") in ("edit", "new_channel", "reset") and not state.awaited_source:
            state.notice = ""
        match request:
            case {"type": "hello" | "link", "link": str(link)}:
                if link:
                    state.notice = ""
                    state.open_link(link)
            case {"type": "edit", "values": dict(values)}:
                state.edit(values)
            case {"type": "new_channel"}:
                state.new_channel()
            case {"type": "reset"}:
                state.reset()
            case {"type": "pin"}:
                state.toggle_pin()
            case {"type": "dismiss"}:
                state.notice = ""
            case {"type": "switch_channels"}:
                state.use_channels(None if state.settings.own else self._last_own)
            case {"type": "file", "kind": kind, "name": str(name), "offset": int(offset), "size": int(size)}:
                name, state.notice = name[:_MAX_NAME_LENGTH], ""
                whole = self._inbox.add(name, offset, size, data)
                if whole is not None and kind == "scenario":
                    state.open_scenario(whole, name)
                elif whole is not None:
                    awaited = dict(state.awaited_source)
                    self._read(Upload(name, whole, awaited if awaited.pop("channels", None) == name else {}))
            case {"type": "read_option", "name": name, "value": str(value)} if (
                self._upload and name in READ_OPTIONS
            ):
                options = {key: text for key, text in {**self._upload.options, name: value}.items() if text}
                self._read(replace(self._upload, options=options, channels=None, error=""))
            case {"type": "download", "name": str(name), "suffix": str(suffix)}:
                self._download(request, name, suffix, data)
            case _:
                raise ValueError("The page sent a request that irs-dash does not know: reload it.")

    def _read(self, upload: Upload) -> None:
        def read() -> None:
            done = upload.read()
            with self.changing() as state:
                checkpoint()
                self._upload = done
                if done.channels is not None:
                    state.use_channels(done.channels)

        self._upload = upload
        self._reader.submit(read)

    def _download(self, request: Message, name: str, suffix: str, image: bytes) -> None:
        settings = self.state.settings

        def deliver(data: bytes) -> None:
            file_name = f"irs-dash-{name.replace('_', '-')}.{suffix}"
            self._send({"type": "download", "page": request.get("page"), "file_name": file_name}, data)

        def write_report() -> None:
            try:
                deliver(exports.report(settings, Workbench(lambda _: None)))
            finally:
                with self.changing():
                    self._is_reporting = False

        if name == "report" and not self._is_reporting:
            self._is_reporting = True
            self._reporter.submit(write_report)
        elif name == "scenario":
            deliver(exports.scenario_file(settings))
        elif name == "configuration":
            deliver(exports.configuration_file(settings, suffix))
        elif name in LESSONS:
            deliver((NOTEBOOKS / "lessons" / f"{name}.ipynb").read_bytes())
        elif name in self.refresher.shown:
            deliver(exports.chart_file(self.refresher.shown[name], suffix, image))

    def _publish(self, request: Mapping[str, Any] | None = None) -> None:
        state, settings, request = self.state, self.state.settings, request or {}
        self._last_own = settings.own or self._last_own
        # The tab still follows the visitor while another control holds a wrong value.
        tab = state.values["tab"] if state.values["tab"] in tuple(TAB_VIEWS) else "overview"
        visible = self._views or TAB_VIEWS[tab]
        scripted = TAB_VIEWS["overview"] if tab in ("data", "learn") else visible
        upload = self._upload
        is_doubtful = upload is not None and upload.channels is settings.own and bool(upload.warnings)
        self._send(
            {
                "type": "state",
                "answers": {key: request.get(key) for key in ("page", "number", "type")},
                "values": state.values,
                "problem": state.problem,
                "notice": state.notice,
                "look_at": self._look_at(tab),
                "doubt": "It may be misread: see the Data tab." * is_doubtful,
                "moved": [name for name, value in vars(settings.scenario).items() if value != DEFAULTS[name]],
                "outdated": self.refresher.outdated(settings),
                "pinned": settings.pinned is not None,
                "reporting": self._is_reporting,
                "overridden": _overridden(settings.values, settings.own),
                "own": settings.own and {"n": settings.own.elements, "draw": len(settings.own.array)},
                "source": settings.source.get("channels", ""),
                "reading": reading_html(self._upload, settings.own, self._last_own),
                "link": exports.link(settings),
                "python": exports.python_lines(settings, ("answer", *scripted)),
            }
        )
        self.refresher.refresh(settings, ("answer", *visible))

    def _look_at(self, tab: str) -> str:
        preset = PRESETS.get(self.state.settings.options["preset"])
        if preset is None or tab != preset.values.get("tab", "overview"):
            return ""
        is_set_aside = self._last_own is not None and self.state.settings.own is None
        return (
            preset.look_at + " These channels are simulated; the Data tab brings yours back." * is_set_aside
        )

    def _send(self, message: Message, *buffers: bytes) -> None:
        with self._lock:
            if self._is_connected:
                self._send_to_page(message, list(buffers))


def _overridden(values: Mapping[str, Any], own: OwnChannels | None) -> list[str]:
    """Controls that have no effect at present."""
    overrides = {"tau": values["xi"] is not None, "chi": values["snr_min_db"] is not None}
    overrides["direct_loss_db"] = values["direct_blocked"]
    return [name for name, applies in overrides.items() if applies] + (
        sorted(DRAW_FIELDS - {"seed"}) if own else []
    )
