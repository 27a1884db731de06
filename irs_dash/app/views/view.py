"""The shape that every view has."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from irs_dash.app.settings import Settings
from irs_dash.app.workbench import Workbench
from irs_dash.charts.theme import Chart


@dataclass(frozen=True, eq=False)
class Content:
    """A chart or some HTML. It is `partial` while slower schemes are still to come."""

    chart: Chart | None = None
    html: str = ""
    partial: bool = False
    extras: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class View:
    """`draw` yields ever more complete contents, and reads no view option outside `options`.

    `python` gives the lines that reproduce its numbers.
    """

    title: str
    draw: Callable[[Workbench, Settings], Iterator[Content]]
    options: tuple[str, ...] = ()
    is_chart: bool = True
    has_curves: bool = False
    python: Callable[[Settings], list[str]] = lambda _: []

    def key(self, settings: Settings) -> tuple[object, ...]:
        """Settings with equal keys look the same in this view."""
        pinned = settings.pinned if self.has_curves else None
        return *settings.problem_key, pinned, *(settings.options[name] for name in self.options)
