"""How a chart of curves is computed in stages, captioned and reproduced."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from irs_dash.app.settings import Settings
from irs_dash.app.views import methods
from irs_dash.app.views.spacing import allowed
from irs_dash.app.views.view import Content, View
from irs_dash.app.workbench import Study, Workbench
from irs_dash.charts.curves import Layer, curves_chart, table_of
from irs_dash.charts.scales import scale_of
from irs_dash.charts.theme import Chart
from irs_dash.files.scenarios import spelled
from irs_dash.model.scenario import PARAMETERS, Scenario
from irs_dash.model.tabular import Columns
from irs_dash.solvers.methods import METHODS
from irs_dash.solvers.problem import notes_of
from irs_dash.studies.chunks import STEP_COUNTS
from irs_dash.studies.sweeps import Sweep


@dataclass(frozen=True)
class Plan:
    """One chart of curves. `overrides` replace fields of every layer's scenario, and `key` is HTML.

    `chart` draws the layers where plain curves will not do.
    """

    parameter: str
    values: tuple[Any, ...]
    methods: tuple[str, ...]
    quantity: str = "ee"
    perfect_csi: bool = False
    waives_floor: bool = False
    overrides: Mapping[str, Any] = field(default_factory=dict)
    remark: str = ""
    key: str = ""
    chart: Callable[[Sequence[Layer]], Chart] | None = None

    def scenarios(self, settings: Settings) -> dict[str, Scenario]:
        """The scenario of each layer, by its role. A pin that clashes with these values is left out."""
        scenario = settings.scenario
        layers = {"current": scenario}
        if self.perfect_csi:
            layers["perfect_csi"] = scenario.replace(tau=0, xi=None, nmse_db=None)
        if self.waives_floor:
            layers["no_floor"] = scenario.replace(chi=0, snr_min_db=None)
        pinned = settings.pinned
        if pinned is not None and allowed(pinned, self.parameter, self.values) == self.values:
            layers["pinned"] = pinned
        if not self.overrides:
            return layers
        return {role: layer.replace(**self.overrides) for role, layer in layers.items()}

    def study(self, settings: Settings, scenario: Scenario, stage: tuple[str, ...]) -> Study:
        can_skip = any(name in METHODS and METHODS[name].run_uncounted for name in stage)
        counts_steps = self.quantity in STEP_COUNTS or not can_skip
        return Study(scenario, self.parameter, self.values, stage, settings.options["draws"], counts_steps)


Planner = Callable[[Settings], Plan]


def draw_curves(plan: Plan, bench: Workbench, settings: Settings) -> Iterator[Content]:
    """Each stage of methods is drawn as soon as it is done."""
    scenarios, stages, late = (
        plan.scenarios(settings),
        methods.stages(plan.methods),
        methods.latecomers(plan.methods),
    )
    layers: list[Layer] = []
    failures = ""

    def swept(role: str, stage: tuple[str, ...]) -> Layer:
        return Layer(role, bench.sweep(settings, plan.study(settings, scenarios[role], stage)))

    def study_of(layer: Layer) -> Study:
        return plan.study(settings, scenarios[layer.role], layer.curves.methods)

    def counted(layer: Layer) -> Layer:
        if (study := study_of(layer)).counts_steps:
            return layer
        # This runs in another thread, which cannot share the bench.
        return Layer(layer.role, Workbench().sweep(settings, replace(study, counts_steps=True)))

    def counted_table(drawn: Sequence[Layer]) -> Columns:
        return table_of(list(map(counted, drawn)))

    def content(has_more: bool) -> Content:
        chart = _chart(plan, settings, layers, bench) if layers else None
        is_whole = all(study_of(layer).counts_steps for layer in layers)
        whole_table = None if is_whole else partial(counted_table, tuple(layers))
        return Content(chart, failures + plan.key, has_more, whole_table=whole_table)

    for index, stage in enumerate(stages):
        layers += [swept(role, stage) for role in ("current", "perfect_csi") if role in scenarios]
        if index == 0 and "no_floor" in scenarios:
            layers.append(swept("no_floor", ("no_irs",)))
        if index == 0 and "pinned" in scenarios:
            # These are already known, and should hold still while the others fill in.
            layers += [swept("pinned", known) for known in stages]
        # A chart with a verdict of its own must wait for all whom it judges.
        if plan.chart is None or not late:
            yield content(index + 1 < len(stages) or bool(late))
    if not stages:
        yield content(True)
    for name in late:
        try:
            layers += [swept(role, (name,)) for role in scenarios if role != "no_floor"]
        except ValueError as error:
            failures += methods.failure(error)
            plan = replace(plan, methods=tuple(other for other in plan.methods if other != name))
        yield content(name != late[-1])


def _chart(plan: Plan, settings: Settings, layers: list[Layer], bench: Workbench) -> Chart:
    if plan.chart is None:
        scale = scale_of(plan.parameter, plan.values)
        now = None if plan.overrides else scale.place_of(getattr(settings.scenario, plan.parameter))
        chart = curves_chart(layers, plan.quantity, plan.methods, scale, now)
    else:
        chart = plan.chart(layers)
    current = [layer.curves for layer in layers if layer.role == "current"]
    sentences = [chart.caption, averaged(settings, current, has_bands=True)]
    if plan.quantity == "gap" and "ao" in plan.methods:
        sentences.append("Zoomed in on AO: the baselines run off the top.")
    sentences += [_pin(plan, settings, layers), plan.remark, *further_notes(bench, settings, current)]
    return replace(chart, caption=" ".join(filter(None, sentences)))


def averaged(settings: Settings, sweeps: Sequence[Sweep], *, has_bands: bool) -> str:
    draws = sweeps[0].draws
    if settings.own is None:
        sentence = f"Mean of {draws:,} draws{', with 95 % confidence bands' if has_bands else ''}."
    else:
        rows = len(settings.own.array)
        which = "your channels" if draws == rows else f"{draws:,} of your {rows:,} channels"
        sentence = f"Mean of {which}, using their first N elements."
    if any(curves.mean(method, "infeasible").any() for curves in sweeps for method in curves.methods):
        sentence += " Infeasible draws count as zero EE."
    return sentence


def further_notes(bench: Workbench, settings: Settings, sweeps: Iterable[Sweep]) -> list[str]:
    """The sweeps' notes, but for those that already stand above the answer."""
    said = notes_of(bench.problem(settings).table)
    return list(dict.fromkeys(note for curves in sweeps for note in curves.notes if note not in said))


def _pin(plan: Plan, settings: Settings, layers: list[Layer]) -> str:
    if settings.pinned is None:
        return ""
    then, now = vars(settings.pinned), vars(settings.scenario)
    changed = [
        f"{parameter.symbol or parameter.label} = {spelled(then[name]) or parameter.unset}"
        for name, parameter in PARAMETERS.items()
        if then[name] != now[name] and name != plan.parameter
    ]
    is_drawn = any(layer.role == "pinned" for layer in layers)
    ending = "." if is_drawn else ", which does not fit this range."
    return f"Pinned: {', '.join(changed)}{ending}" if changed else ""


def study_lines(settings: Settings, study: Study, quantity: str = "ee") -> list[str]:
    """Python that prints a study's means."""
    values = list(study.values) if isinstance(study.parameter, str) else tuple(map(list, study.values))
    arguments = f"{study.parameter!r}, {values}, draws={study.draws}"
    if settings.own is not None:
        sizes = study.sizes_within(settings.own.sizes)
        picks = [":", f":{sizes['n'] + 1}"]
        if settings.own.array.ndim == 3:
            picks.append(f":{sizes['antennas']}")
        arguments += f", channels=channels[{', '.join(picks)}]"
    named = "scenario" if study.scenario == settings.scenario else f"irs.{study.scenario!r}"
    return [
        f"curves = irs.sweep({named}, {arguments}, methods={methods.as_python(study.methods)})",
        f"print({{method: curves.mean(method, {quantity!r}) for method in curves.methods}})",
    ]


def plan_lines(plan: Plan, settings: Settings) -> list[str]:
    studies = [
        plan.study(settings, scenario, ("no_irs",) if role == "no_floor" else plan.methods)
        for role, scenario in plan.scenarios(settings).items()
    ]
    return [line for study in studies for line in study_lines(settings, study, plan.quantity)]


def curve_view(title: str, plan_for: Planner, shared_tools: tuple[str, ...] = ()) -> View:
    return View(
        title,
        lambda bench, settings: draw_curves(plan_for(settings), bench, settings),
        ("draws", *shared_tools),
        has_curves=True,
        python=lambda settings: plan_lines(plan_for(settings), settings),
        shared_tools=shared_tools,
    )
