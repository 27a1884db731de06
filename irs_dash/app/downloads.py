"""Answers the page's download buttons."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager

from irs_dash.app import exports
from irs_dash.app.messages import Delivery, Download, Send
from irs_dash.app.refresh import Shown
from irs_dash.app.settings import Settings
from irs_dash.app.state import State
from irs_dash.app.workbench import Workbench
from irs_dash.app.worker import Worker, explain
from irs_dash.model.cancellation import Cancelled
from irs_dash.resources import LESSONS, NOTEBOOKS


class Downloads:
    """The report takes seconds, so it is written in the background, which enters `changing` when done."""

    def __init__(self, send: Send, changing: Callable[[], AbstractContextManager[State]]) -> None:
        self._send, self._changing = send, changing
        self.is_reporting = False
        self.worker = Worker()

    def obey(self, request: Download, image: bytes, settings: Settings, shown: Mapping[str, Shown]) -> None:
        name = request.name
        if name == "report" and not self.is_reporting:
            self.is_reporting = True
            self.worker.submit(lambda: self._report(request, settings))
        elif name == "scenario":
            self._deliver(request, exports.scenario_file(settings))
        elif name == "configuration":
            self._deliver(request, exports.configuration_file(settings, request.suffix))
        elif name in LESSONS:
            self._deliver(request, (NOTEBOOKS / "lessons" / f"{name}.ipynb").read_bytes())
        elif name in shown and shown[name].content.chart:
            self._deliver(request, exports.chart_file(shown[name], request.suffix, image))

    def _report(self, request: Download, settings: Settings) -> None:
        failure = ""
        try:
            self._deliver(request, exports.report(settings, Workbench(lambda _: None)))
        except Cancelled:
            raise
        except Exception as error:
            failure = f"The report was not written. {explain(error)}"
        with self._changing() as state:
            self.is_reporting = False
            state.notice = failure or state.notice

    def _deliver(self, request: Download, data: bytes) -> None:
        file_name = f"irs-dash-{request.name.replace('_', '-')}.{request.suffix}"
        self._send(Delivery(request.page, file_name), data)
