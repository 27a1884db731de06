"""Views of the current channel."""

from collections.abc import Iterator
from dataclasses import replace
from html import escape

from irs_dash.app.settings import Settings
from irs_dash.app.views.view import Clear, Click, Content, Player, View
from irs_dash.app.workbench import Workbench
from irs_dash.charts.exposure import exposure_chart
from irs_dash.charts.landscape import landscape_chart
from irs_dash.charts.search import bnb_trace, evolution_chart
from irs_dash.charts.surface import consumption_chart, elements_chart, geometry_chart
from irs_dash.charts.tree import explain_node, tree_chart
from irs_dash.model.table import meets_floor
from irs_dash.model.tabular import Table
from irs_dash.model.units import EE_UNIT, format_db
from irs_dash.solvers.ao import ao
from irs_dash.solvers.comparison import solution_table
from irs_dash.solvers.methods import METHODS, SCHEMES
from irs_dash.solvers.solving import describe
from irs_dash.studies.guarantee import robustness, robustness_table


def _answer(bench: Workbench, settings: Settings) -> Iterator[Content]:
    problem = bench.problem(settings)
    best, all_on = problem.solution("exact"), problem.solution("mparea")
    gain = f"{max(0, 100 * (best.ee / all_on.ee - 1)):.1f} %" if all_on.ee else "–"
    floor = f"floor {format_db(best.snr_min)}" if best.snr_min else "no floor"
    figures = [
        ("ee", "Best EE on this channel", f"{best.ee:#.4g}", EE_UNIT),
        ("power", "Transmit power", f"{best.power_w * 1000:.4g}", "mW"),
        ("on", "Elements on", str(best.elements_on), f"of {settings.scenario.n}"),
        ("snr", "Worst-case SNR", format_db(best.snr), floor),
        ("gain", "Beats all-on at full power by", gain, "" if all_on.ee else "that guarantees nothing"),
    ]
    html = "".join(
        f'<div><span>{label}</span><b data-figure="{name}">{value}</b> <small>{unit}</small></div>'
        for name, label, value, unit in figures
    )
    yield Content(html=html, extras={"feasible": best.feasible, "remark": best.message})


def _schemes(bench: Workbench, settings: Settings) -> Iterator[Content]:
    problem = bench.problem(settings)
    solutions = problem.schemes()
    table, optimum = solution_table(list(solutions.values())), solutions["exact"].ee
    rows = []
    for (method, solution), (label, ee, power, on, snr, _, iterations) in zip(
        solutions.items(), table.rows, strict=True
    ):
        gap = f"{max(0, 100 * (1 - solution.ee / optimum)):.2f} %" if solution.ee else "–"
        milliseconds = f"{problem.seconds[method] * 1000:.1f}"
        rows.append(
            (f"{label}: {METHODS[method].meaning}", ee, gap, power, on, snr, iterations, milliseconds)
        )
    header = (*table.header[:2], "Gap", *table.header[2:5], "Iterations", "Time (ms)")
    yield Content(html=Table(header, rows).html())


def _search_id(settings: Settings) -> str:
    """Tells the page whether two charts show the same search, and when a new one should start playing."""
    return str(hash((repr(settings.scenario), *settings.problem_key[1:])))


def _evolution(bench: Workbench, settings: Settings) -> Iterator[Content]:
    problem = bench.problem(settings)
    search = problem.solution("bnb")
    playback = {
        "search": _search_id(settings),
        "queue": [1, *bnb_trace(search).q.tolist()],
        "q_max": search.q_max,
    }
    yield Content(evolution_chart(search, problem.solution("exact")), extras=playback)


def _tree(bench: Workbench, settings: Settings) -> Iterator[Content]:
    search, node = bench.problem(settings).solution("bnb"), settings.options["node"]
    chart = tree_chart(search, node)
    verdict = "Select a node to see its bounds and its fate." if node is None else explain_node(search, node)
    yield Content(chart, html=escape(verdict), extras={"search": _search_id(settings)})


def _select_node(click: Click) -> dict[str, object]:
    in_row = [
        (abs(x - click.x), node)
        for bars in click.chart.figure["data"]
        for x, y, node in zip(bars["x"], bars["y"], bars["customdata"], strict=True)
        if x is not None and y == round(click.y)
    ]
    return {"node": min(in_row)[1]} if in_row else {}


def _restart_ao(click: Click) -> dict[str, object]:
    return {"start_mw": max(float(f"{click.x:.4g}"), 0), "start_on": max(round(click.y), 0)}


def _landscape(bench: Workbench, settings: Settings) -> Iterator[Content]:
    problem = bench.problem(settings)
    table, solutions = problem.table, problem.schemes()
    milliwatts, count = settings.options["start_mw"], settings.options["start_on"]
    hint = "Click a feasible point to restart AO there." * solutions["exact"].feasible
    if (milliwatts, count) != (None, None):
        power = table.p_max if milliwatts is None else milliwatts / 1000
        count = int(table.strongest_count[0]) if count is None else count
        start = f"{power * 1000:.4g} mW with {count} on"
        # The chart's last column reaches a little past the limit.
        within_limits = power <= table.p_max * 1.005 and count <= settings.scenario.n
        power = min(power, table.p_max)
        if within_limits and meets_floor(power, table.floor_power[0, count]):
            solutions["ao"] = describe(table, METHODS["ao"], ao(table, traced=True, start=(power, count)))
            hint = f"AO started from {start}, and reached {solutions['ao'].ee:#.5g} {EE_UNIT}."
        else:
            hint = f"AO cannot start from {start}, which is infeasible, so it starts from its usual point."
    chart = landscape_chart(table, solutions)
    yield Content(replace(chart, caption=hint), html=escape(chart.caption))


def _elements(bench: Workbench, settings: Settings) -> Iterator[Content]:
    yield Content(elements_chart(bench.problem(settings).solution(settings.options["scheme"])))


def _geometry(bench: Workbench, settings: Settings) -> Iterator[Content]:
    chart = geometry_chart(settings.scenario)
    unused = "Your own channels are in use, so this geometry plays no part."
    yield Content(chart if settings.own is None else replace(chart, caption=unused))


def _consumption(bench: Workbench, settings: Settings) -> Iterator[Content]:
    yield Content(consumption_chart(bench.problem(settings).schemes().values()))


def _robustness(bench: Workbench, settings: Settings) -> Iterator[Content]:
    result = robustness(settings.scenario, settings.options["scheme"], settings.channel())
    yield Content(exposure_chart(result), html=robustness_table(result).html())


def _every_scheme(_: Settings) -> list[str]:
    return [f"for method in {list(SCHEMES)}:", "    print(irs.solve(scenario, method, channel))"]


def _chosen_design(settings: Settings) -> list[str]:
    return [
        f"design = irs.solve(scenario, {settings.options['scheme']!r}, channel)",
        "print(design.active, design.phases)",
    ]


CHANNEL_VIEWS = {
    "answer": View(
        "The answer",
        _answer,
        is_chart=False,
        python=lambda _: ["print(irs.solve(scenario, 'exact', channel))"],
    ),
    "schemes": View(
        "The schemes on this channel", _schemes, is_chart=False, python=_every_scheme, is_wide=True
    ),
    "evolution": View(
        "Branch-and-bound, live",
        _evolution,
        python=lambda _: ["trace = irs.solve(scenario, 'bnb', channel).trace"],
        tools=(Player(),),
        is_wide=True,
    ),
    "tree": View("The search tree", _tree, ("node",), on_click=_select_node, tools=("node",), is_wide=True),
    "landscape": View(
        "The EE landscape",
        _landscape,
        ("start_mw", "start_on"),
        python=_every_scheme,
        on_click=_restart_ao,
        tools=(
            "start_mw",
            "start_on",
            Clear("Usual start", "Start AO from full power again", ("start_mw", "start_on")),
        ),
        is_wide=True,
    ),
    "elements": View(
        "The elements", _elements, ("scheme",), python=_chosen_design, tools=("scheme",), is_wide=True
    ),
    "geometry": View("The geometry", _geometry),
    "consumption": View("Where the watts go", _consumption, python=_every_scheme),
    "robustness": View(
        "The guarantee under sampled errors",
        _robustness,
        ("scheme",),
        python=lambda settings: [f"print(irs.robustness(scenario, {settings.options['scheme']!r}, channel))"],
        tools=("scheme",),
        is_wide=True,
    ),
}
