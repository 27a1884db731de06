"""Everything that decides what the dashboard shows: a scenario, view options, and perhaps own channels."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from irs_dash.app.presets import PRESETS
from irs_dash.model import limits
from irs_dash.model.channels import DRAWS, draw_range
from irs_dash.model.parameter import Parameter, quoted
from irs_dash.model.scenario import PARAMETERS, Scenario
from irs_dash.model.units import Complexes
from irs_dash.solvers.methods import METHODS, SCHEMES
from irs_dash.studies.chunks import QUANTITIES
from irs_dash.studies.sweeps import DEFAULT_DRAWS, SWEEPABLE

TABS = {
    "overview": "Overview",
    "landscape": "AO landscape",
    "search": "B&B tree",
    "surface": "Surface",
    "sweep": "Sweep",
    "robustness": "Robustness",
    "design": "Design",
    "data": "Data",
    "learn": "Learn",
}

_AXES = {
    name: f"{PARAMETERS[name].label} {PARAMETERS[name].symbol}".strip()
    for name in SWEEPABLE
    if name != "seed"
}


def _choice(label: str, help: str, choices: Mapping[str, str]) -> Parameter:
    return Parameter(label=label, help=help, kind=str, choices=tuple(choices.items()))


def _switch(label: str, help: str) -> tuple[Parameter, bool]:
    return Parameter(label=label, help=help, kind=bool), False


# Each view option with its default. Links and saved files hold these names, so they stay as they are.
_OPTIONS: dict[str, tuple[Parameter, Any]] = {
    "draws": (
        dataclasses.replace(DRAWS, high=limits.DASHBOARD_MAX_DRAWS, slider=(10, 2000, 10)),
        DEFAULT_DRAWS,
    ),
    "draw": (
        Parameter(
            label="Draw",
            help="Which of your channels to solve.",
            kind=int,
            low=1,
            high=limits.MAX_DRAWS,
            slider=(1, 2, 1),
        ),
        1,
    ),
    "tab": (_choice("Tab", "The tab in view.", TABS), "overview"),
    "preset": (
        _choice(
            "Preset",
            "Settings that each make one point.",
            {"none": "Choose…"} | {name: preset.title for name, preset in PRESETS.items()},
        ),
        "none",
    ),
    "presenting": _switch("Present", "Large type and few controls, for a projector."),
    "perfect_csi": _switch(
        "Overlay perfect CSI", "Add the same curves with no channel error (τ = 0), dashed."
    ),
    "gap": _switch("Gap to optimum", "Show how many percent each scheme falls short of the exact optimum."),
    "axis": (_choice("Vary", "The parameter along the horizontal axis.", _AXES), "p_on_mw"),
    "axis_from": (Parameter(label="From", help="The first value.", unset="auto"), None),
    "axis_to": (Parameter(label="To", help="The last value.", unset="auto"), None),
    "quantity": (
        _choice("Plot", "What to average.", {name: quantity.label for name, quantity in QUANTITIES.items()}),
        "ee",
    ),
    "scheme": (
        _choice("Design", "Whose answer to show.", {name: METHODS[name].label for name in SCHEMES}),
        "exact",
    ),
    "start_mw": (
        Parameter(
            label="Start AO at",
            help="The power that AO starts from.",
            unit="mW",
            low=0,
            high=1e10,
            unset="full",
        ),
        None,
    ),
    "start_on": (
        Parameter(
            label="Elements on",
            help="The count of active elements that AO starts from.",
            kind=int,
            low=0,
            high=limits.DASHBOARD_MAX_ELEMENTS,
            unset="all",
        ),
        None,
    ),
    "node": (
        Parameter(
            label="Node",
            help="The iteration to explain.",
            kind=int,
            low=1,
            high=limits.MAX_BNB_ITERATIONS,
            unset="none",
        ),
        None,
    ),
}

CONTROLS: dict[str, Parameter] = {
    **PARAMETERS,
    "n": dataclasses.replace(PARAMETERS["n"], high=limits.DASHBOARD_MAX_ELEMENTS),
    "tolerance": dataclasses.replace(PARAMETERS["tolerance"], low=limits.DASHBOARD_MIN_TOLERANCE),
    **{name: parameter for name, (parameter, _) in _OPTIONS.items()},
}
DEFAULT_OPTIONS = {name: default for name, (_, default) in _OPTIONS.items()}
DEFAULTS = dataclasses.asdict(Scenario()) | DEFAULT_OPTIONS


@dataclass(frozen=True, eq=False)
class OwnChannels:
    """A user's channels. `file_name` is empty for an array from Python, and `options` say how it was read."""

    array: Complexes
    file_name: str = ""
    options: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.elements > limits.DASHBOARD_MAX_ELEMENTS:
            raise ValueError(
                f"These channels have N = {self.elements:,} elements, and the dashboard takes up to "
                f"{limits.DASHBOARD_MAX_ELEMENTS:,}. Check the element axis, or use the "
                "library or command line."
            )

    @property
    def elements(self) -> int:
        return int(self.array.shape[1]) - 1


@dataclass(frozen=True, eq=False)
class Settings:
    scenario: Scenario
    options: Mapping[str, Any]
    own: OwnChannels | None = None
    pinned: Scenario | None = None

    @property
    def values(self) -> dict[str, Any]:
        return {**vars(self.scenario), **self.options}

    @property
    def source(self) -> dict[str, str]:
        """Where own channels came from, for links and exports."""
        return {} if self.own is None else {"channels": self.own.file_name or "own", **self.own.options}

    @property
    def changed_options(self) -> dict[str, Any]:
        """Always with the draws, which the numbers depend on."""
        changed = {name: value for name, value in self.options.items() if value != DEFAULT_OPTIONS[name]}
        return {"draws": self.options["draws"], **changed}

    @property
    def problem_key(self) -> tuple[object, ...]:
        """Equal for two settings that pose the same problem on the same channel."""
        return self.scenario, self.own, self.options["draw"]

    def channel(self) -> Complexes:
        """The current channel, as a batch of one."""
        if self.own is None:
            return draw_range(self.scenario, 0, 1)
        draw = self.options["draw"]
        return self.own.array[draw - 1 : draw, : self.scenario.n + 1]


def settle(values: Mapping[str, object], own: OwnChannels | None, pinned: Scenario | None) -> Settings:
    """Check typed, linked or saved values. The ValueError names every one that is wrong."""
    checked, problems = {}, []
    for name, value in values.items():
        if name not in CONTROLS:
            problems.append(f"{quoted(name)} is not a known setting.")
            continue
        try:
            checked[name] = CONTROLS[name].parse(name, value)
        except ValueError as error:
            problems.append(str(error))
    if problems:
        raise ValueError(" ".join(problems[:5]) + f" And {len(problems) - 5} more." * (len(problems) > 5))

    scenario = Scenario(**{name: checked[name] for name in PARAMETERS})
    if own is not None and scenario.n > own.elements:
        raise ValueError(f"n = {scenario.n} is not allowed: your channels have only {own.elements} elements.")
    if own is not None and checked["draw"] > len(own.array):
        raise ValueError(
            f"draw = {checked['draw']} is not allowed: you have only {len(own.array):,} channels."
        )
    return Settings(scenario, {name: checked[name] for name in _OPTIONS}, own, pinned)
