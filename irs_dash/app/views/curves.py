"""Views that average over many draws."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from irs_dash.app.settings import CONTROLS, Settings
from irs_dash.app.views.view import Content, View
from irs_dash.app.workbench import Study, Workbench
from irs_dash.charts.curves import Layer, curves_chart, position_of
from irs_dash.files.scenarios import spelled
from irs_dash.model.scenario import PARAMETERS, Scenario
from irs_dash.model.units import EE_UNIT
from irs_dash.solvers.methods import SCHEMES
from irs_dash.studies.monte_carlo import sweep

_FAST_THEN_SLOW = (("exact", "oreo", "opa", "mparea"), ("bnb", "ao"))
_WITH_AND_WITHOUT_SURFACE = (("exact", "no_irs"),)


@dataclass(frozen=True)
class Plan:
    """One chart of curves. Each stage of methods is drawn as soon as it is done."""

    parameter: str
    values: tuple[Any, ...]
    quantity: str = "ee"
    stages: tuple[tuple[str, ...], ...] = _FAST_THEN_SLOW
    perfect_csi: bool = False
    remark: str = ""

    @property
    def methods(self) -> list[str]:
        return [method for method in (*SCHEMES, "no_irs") if any(method in stage for stage in self.stages)]

    def scenarios(self, settings: Settings) -> dict[str, Scenario]:
        """The scenario of each layer, by its role. A pin that clashes with these values is left out."""
        scenario = settings.scenario
        layers = {"current": scenario}
        if self.perfect_csi:
            layers["perfect_csi"] = scenario.replace(tau=0, xi=None)
        if "no_irs" in self.methods:
            layers["no_floor"] = scenario.replace(chi=0, snr_min_db=None)
        pinned = settings.pinned
        if pinned is not None and _allowed(pinned, self.parameter, self.values) == self.values:
            layers["pinned"] = pinned
        return layers


def _draw(plan_for: Callable[[Settings], Plan], bench: Workbench, settings: Settings) -> Iterator[Content]:
    plan = plan_for(settings)
    layers: list[Layer] = []
    for index, stage in enumerate(plan.stages):
        for role, scenario in plan.scenarios(settings).items():
            # Pinned curves are already known, and should hold still while the others fill in.
            stages = {"pinned": plan.stages if index == 0 else (), "no_floor": [("no_irs",)]}.get(
                role, [stage]
            )
            studies = (Study(scenario, plan.parameter, plan.values, methods) for methods in stages)
            layers += [Layer(role, bench.sweep(settings, study)) for study in studies]
        now = position_of(layers[0].curves, getattr(settings.scenario, plan.parameter))
        chart = curves_chart(layers, plan.quantity, plan.methods, now)
        caption = _caption(plan, settings, layers)
        yield Content(replace(chart, caption=caption), partial=index + 1 < len(plan.stages))


def _allowed(scenario: Scenario, parameter: str, values: tuple[Any, ...]) -> tuple[Any, ...]:
    """Leaves out values that clash with another field, such as a P_on below P_off."""
    if PARAMETERS[parameter].group not in ("power", "geometry"):
        return values

    def fits(value: Any) -> bool:
        try:
            scenario.replace(**{parameter: value})
        except ValueError:
            return False
        return True

    return tuple(filter(fits, values))


def _caption(plan: Plan, settings: Settings, layers: list[Layer]) -> str:
    draws = layers[0].curves.draws
    current = [layer.curves for layer in layers if layer.role == "current"]
    if settings.own is None:
        sentences = [f"Mean of {draws:,} draws, with 95 % confidence bands."]
    else:
        rows = len(settings.own.array)
        which = "your channels" if draws == rows else f"{draws:,} of your {rows:,} channels"
        sentences = [f"Mean of {which}, using their first N elements."]
    if any(curves.mean(method, "infeasible").any() for curves in current for method in curves.methods):
        sentences.append("Infeasible draws count as zero EE.")
    follows_chi = settings.scenario.snr_min_db is None and settings.scenario.chi > 0
    if follows_chi and (plan.parameter == "p_max_dbm" or (plan.parameter == "n" and plan.values[-1] > 80)):
        sentences.append(
            "The SNR floor rises along this axis too, because χ is a share of what is reachable."
        )
    if plan.quantity == "gap":
        sentences.append("Zoomed in on AO: the baselines run off the top.")
    if settings.pinned is not None:
        then, now = vars(settings.pinned), vars(settings.scenario)
        changed = [
            f"{parameter.symbol or parameter.label} = {spelled(then[name]) or parameter.unset}"
            for name, parameter in PARAMETERS.items()
            if then[name] != now[name] and name != plan.parameter
        ]
        is_drawn = any(layer.role == "pinned" for layer in layers)
        sentences += [
            f"Pinned: {', '.join(changed)}{'' if is_drawn else ', which does not fit this range'}."
        ] * bool(changed)
    notes = dict.fromkeys(note for curves in current for note in curves.notes)
    return " ".join(filter(None, [*sentences, plan.remark, *notes]))


def _python(plan_for: Callable[[Settings], Plan], settings: Settings) -> list[str]:
    plan = plan_for(settings)
    arguments = f"{plan.parameter!r}, {list(plan.values)}, draws={settings.options['draws']}"
    if settings.own is not None:
        arguments += ", channels=channels" + (
            "" if plan.parameter == "n" else f"[:, :{settings.scenario.n + 1}]"
        )
    lines = []
    for role, scenario in plan.scenarios(settings).items():
        methods = ["no_irs"] if role == "no_floor" else plan.methods
        named = "scenario" if role == "current" else f"irs.{scenario!r}"
        lines += [
            f"curves = irs.sweep({named}, {arguments}, methods={methods})",
            f"print({{method: curves.mean(method, {plan.quantity!r}) for method in curves.methods}})",
        ]
    return lines


def _overview(settings: Settings, parameter: str, values: tuple[Any, ...]) -> Plan:
    quantity = "gap" if settings.options["gap"] else "ee"
    return Plan(parameter, values, quantity, perfect_csi=settings.options["perfect_csi"])


def _against_n(settings: Settings) -> Plan:
    if settings.own is not None:
        return _overview(settings, "n", _spaced("n", 1, settings.own.elements, 8))
    step = next(step for step in (10, 20, 25, 50, 100, 128) if 8 * step >= settings.scenario.n)
    return _overview(settings, "n", tuple(range(step, 9 * step, step)))


def _against_floor(settings: Settings) -> Plan:
    floor_db = settings.scenario.snr_min_db
    if floor_db is None:
        return _overview(settings, "chi", _spaced("chi", 0, 1))
    # An absolute floor overrides χ, so a sweep over χ would be flat.
    centre = min(max(10 * round(floor_db / 10), -290), 290)
    return _overview(settings, "snr_min_db", _spaced("snr_min_db", centre - 10, centre + 10))


def _against_anything(settings: Settings) -> Plan:
    name, options = settings.options["axis"], settings.options
    parameter = CONTROLS[name]
    assert parameter.slider is not None
    first, last, _ = parameter.slider
    if name == "n" and settings.own is not None:
        last = settings.own.elements
    first = first if options["axis_from"] is None else parameter.check(name, options["axis_from"])
    last = last if options["axis_to"] is None else parameter.check(name, options["axis_to"])
    wanted = _spaced(name, first, last)
    values = _allowed(settings.scenario, name, wanted) or wanted
    remark = "" if values == wanted else "Values that clash with another setting are left out."
    settings.scenario.replace(**{name: values[0]})  # Says why, if every value clashes.
    return Plan(name, values, options["quantity"], remark=remark)


def _against_bits(_: Settings) -> Plan:
    return Plan("phase_bits", (*range(1, 9), None), stages=_WITH_AND_WITHOUT_SURFACE)


def _against_xi(settings: Settings) -> Plan:
    # An error as long as the channel itself can cancel any signal.
    everything = float(f"{np.linalg.norm(settings.channel()):.1g}") or 1e-6
    values = _spaced("xi", 0, min(everything, PARAMETERS["xi"].high), 20)
    return Plan("xi", values, stages=_WITH_AND_WITHOUT_SURFACE)


def _spaced(name: str, first: float, last: float, most_steps: int = 15) -> tuple[Any, ...]:
    """Both ends, and round numbers between them."""
    parameter, (first, last) = PARAMETERS[name], sorted((first, last))
    between: Iterable[float] = ()
    if parameter.logarithmic and first > 0:
        between = (float(f"{value:.2g}") for value in np.geomspace(first, last, 9))
    elif last - first > 1e-300:
        least = max((last - first) / most_steps, parameter.kind is int)
        decade = 10.0 ** math.floor(math.log10(least))
        step = next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= least * (1 - 1e-9))
        between = (
            float(f"{(math.floor(first / step) + index) * step:.12g}") for index in range(most_steps + 2)
        )
    values = {first, last, *(value for value in between if first < value < last)}
    return tuple(sorted(map(parameter.kind, values)))


def _every_draw(bench: Workbench, settings: Settings) -> Iterator[Content]:
    if settings.own is None or len(settings.own.array) == 1:
        yield Content()
        return
    n = settings.scenario.n
    curves = sweep(settings.scenario, "n", [n], methods=["exact"], channels=settings.own.array)
    ee, on, infeasible = (
        curves.mean("exact", quantity)[0] for quantity in ("ee", "elements_on", "infeasible")
    )
    served = f", with {on:.2f} of {n} elements on" if infeasible < 1 else ""
    unserved = f" {100 * infeasible:.3g} % are infeasible and count as zero." if infeasible else ""
    yield Content(
        html=(
            f"Over all {curves.draws:,} channels, the optimal EE averages <b>{ee:.7g} "
            f"{EE_UNIT}</b>{served}.{unserved}"
        )
    )


def _view(
    title: str,
    plan_for: Callable[[Settings], Plan],
    *,
    tools: tuple[str, ...] = (),
    shared: tuple[str, ...] = (),
) -> View:
    return View(
        title,
        partial(_draw, plan_for),
        ("draws", *tools, *shared),
        has_curves=True,
        python=partial(_python, plan_for),
        tools=tools,
        shared_tools=shared,
        is_wide=bool(tools),
    )


CURVE_VIEWS = {
    "ee_vs_n": _view("EE against surface size", _against_n, shared=("perfect_csi", "gap")),
    "ee_vs_chi": _view("EE against SNR demand", _against_floor, shared=("perfect_csi", "gap")),
    "sweep": _view(
        "Sweep any parameter", _against_anything, tools=("axis", "axis_from", "axis_to", "quantity")
    ),
    "ee_vs_bits": _view("EE against phase resolution", _against_bits),
    "ee_vs_xi": _view("EE against error radius", _against_xi),
    "every_draw": View("All of your channels", _every_draw, is_chart=False),
}
