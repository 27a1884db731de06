"""The dashboard as a Jupyter widget.

It is a single widget rather than a tree of stock ones: the page loads one model and one copy of Plotly,
its controls are native HTML that works from the keyboard, and B&B plays without the kernel.
"""

from collections.abc import Collection, Iterable
from typing import Any

import anywidget
import traitlets
from numpy.typing import ArrayLike

from irs_dash.app.page.layout import page_html
from irs_dash.app.session import Session
from irs_dash.app.settings import OwnChannels
from irs_dash.app.state import State
from irs_dash.app.views.catalogue import ANALYSIS_VIEWS
from irs_dash.model.channels import check_channels
from irs_dash.model.parameter import quoted
from irs_dash.model.scenario import PARAMETERS, Scenario, require_scenario
from irs_dash.model.units import Complexes
from irs_dash.resources import asset
from irs_dash.studies.sweeps import DEFAULT_DRAWS

# anywidget takes one module as text, so these share a scope. Each may use those before it.
_SCRIPTS = ("connection", "painter", "legend", "chart", "player", "controls", "transfer", "page")


class Dashboard(anywidget.AnyWidget):
    """The interactive dashboard. Display it as the last line of a cell.

    `channels` replaces the simulated ones, and sets N. `draws` is how many each curve averages.
    `views` and `controls` cut it down to a figure for a lesson; docs/interface.md lists their names.
    """

    _esm = "\n".join(asset(f"widget/{name}.js") for name in _SCRIPTS)
    _css = asset("widget/dashboard.css")
    _page = traitlets.Unicode().tag(sync=True)

    def __init__(
        self,
        scenario: Scenario | None = None,
        *,
        channels: ArrayLike | None = None,
        draws: int = DEFAULT_DRAWS,
        views: Iterable[str] | None = None,
        controls: Iterable[str] | None = None,
    ) -> None:
        scenario = Scenario() if scenario is None else scenario
        require_scenario(scenario)
        own = _own(channels)
        state = State({**vars(scenario), "draws": draws, **({"n": own.elements} if own else {})}, own)
        shown = _names("views", views, ANALYSIS_VIEWS)
        super().__init__(_page=page_html(shown, _names("controls", controls, (*PARAMETERS, "draws"))))
        self._session = Session(self._first_state(state), shown, self.send)
        self.on_msg(lambda _, request, buffers: self._session.receive(request, buffers))

    def _first_state(self, state: State) -> State:
        return state

    @property
    def scenario(self) -> Scenario:
        """The last valid setting of the controls. Assigning to it moves them."""
        return self._session.state.settings.scenario

    @scenario.setter
    def scenario(self, scenario: Scenario) -> None:
        require_scenario(scenario)
        with self._session.changing() as state:
            state.replace(
                state.settings.values | vars(scenario) | {"preset": "none"},
                state.settings.own,
                state.settings.pinned,
            )

    @property
    def channels(self) -> Complexes | None:
        """The uploaded or assigned channels, shape (draws, N + 1), or None while they are simulated."""
        own = self._session.state.settings.own
        return None if own is None else own.array.copy()

    @channels.setter
    def channels(self, channels: ArrayLike | None) -> None:
        with self._session.changing() as state:
            state.use_channels(_own(channels))

    def close(self) -> None:
        if hasattr(self, "_session"):
            self._session.close()
        widget: Any = super()
        widget.close()


def _own(channels: ArrayLike | None) -> OwnChannels | None:
    return None if channels is None else OwnChannels(check_channels("channels", channels).copy())


def _names(argument: str, given: Iterable[str] | None, known: Collection[str]) -> tuple[str, ...] | None:
    if given is None:
        return None
    names = tuple(dict.fromkeys([given] if isinstance(given, str) else given))
    if not all(name in known for name in names) or (argument == "views" and not names):
        raise ValueError(
            f"{argument} = {quoted(list(names))} is not allowed: choose from {', '.join(known)}."
        )
    return names
