"""Keeps the visible views up to date in the background. An old result never replaces a newer one."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from irs_dash.app.settings import Settings
from irs_dash.app.views.catalogue import VIEWS
from irs_dash.app.views.view import Content
from irs_dash.app.workbench import Workbench
from irs_dash.app.worker import Worker, explain
from irs_dash.model.cancellation import Cancelled, checkpoint

Message = dict[str, Any]

# An unthrottled stream of messages stalls the page's sliders.
_PROGRESS_INTERVAL_S = 0.1
# A pause before the slow work leaves the cores to the browser while it paints. In a drag, the next
# change arrives within it.
_BREATHER_STEPS, _BREATHER_STEP_S = 40, 0.003


@dataclass(frozen=True, eq=False)
class Shown:
    settings: Settings
    content: Content


def contents(name: str, bench: Workbench, settings: Settings) -> Iterator[Content]:
    """A view's contents, ending in a sentence instead of an exception."""
    try:
        yield from VIEWS[name].draw(bench, settings)
    except Cancelled:
        raise
    except Exception as error:
        yield Content(html=f'<p class="irs-problem">{escape(explain(error))}</p>')


class Refresher:
    """Call its methods with `lock` held, which the worker also takes to publish."""

    def __init__(self, lock: threading.RLock, send: Callable[[Message], None]) -> None:
        self._lock, self._send = lock, send
        self._bench = Workbench(self._report_progress)
        self._working_on = ""
        self._last_progress = 0.0
        self.worker = Worker()
        self.shown: dict[str, Shown] = {}

    def outdated(self, settings: Settings) -> list[str]:
        """The views, visible or not, whose content is missing or belongs to other settings."""
        return [
            name
            for name, view in VIEWS.items()
            if name not in self.shown or view.key(self.shown[name].settings) != view.key(settings)
        ]

    def refresh(self, settings: Settings, visible: Sequence[str]) -> None:
        outdated = self.outdated(settings)
        wanted = [name for name in visible if name in outdated or self.shown[name].content.partial]
        self.worker.submit(lambda: self._compute(settings, wanted))

    def replay(self, settings: Settings) -> None:
        """Send what is already known to a page that has just connected."""
        outdated = self.outdated(settings)
        for name, shown in self.shown.items():
            if name not in outdated:
                self._send(_message(name, shown.content))

    def _compute(self, settings: Settings, names: list[str]) -> None:
        running = {name: contents(name, self._bench, settings) for name in names}
        self._last_progress = time.monotonic()

        def advance(name: str) -> bool:
            """Publish a view's next content, and say whether more will follow."""
            self._working_on = VIEWS[name].title
            content = next(running[name])
            if not content.partial:
                del running[name]
            with self._lock:
                checkpoint()
                self.shown[name] = Shown(settings, content)
                self._send(_message(name, content))
            return content.partial

        # The answer and every chart's fast schemes come before anything slow.
        if sum(advance(name) for name in names if name == "answer" or VIEWS[name].has_curves):
            for _ in range(_BREATHER_STEPS):
                time.sleep(_BREATHER_STEP_S)
                checkpoint()
        while running:
            advance(min(running, key=lambda name: VIEWS[name].has_curves))
        with self._lock:
            checkpoint()
            self._send({"type": "progress", "share": None})

    def _report_progress(self, share: float) -> None:
        if time.monotonic() - self._last_progress >= _PROGRESS_INTERVAL_S:
            self._last_progress = time.monotonic()
            with self._lock:
                checkpoint()
                self._send({"type": "progress", "share": share, "label": self._working_on})


def _message(name: str, content: Content) -> Message:
    chart = (
        {} if content.chart is None else {"figure": content.chart.figure, "caption": content.chart.caption}
    )
    return {
        "type": "view",
        "name": name,
        "html": content.html,
        "partial": content.partial,
        **chart,
        **content.extras,
    }
