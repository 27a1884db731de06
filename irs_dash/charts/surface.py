"""The hardware: each element, the geometry, and where the watts go."""

import math
from collections.abc import Iterable

import numpy as np

from irs_dash.charts import theme
from irs_dash.charts.theme import Chart, Json
from irs_dash.files.tables import configuration_columns
from irs_dash.model.consumption import consumers_mw
from irs_dash.model.scenario import Scenario, position
from irs_dash.model.tabular import stacked
from irs_dash.solvers.methods import style_of
from irs_dash.solvers.solution import Solution

_NODES = {"tx": "Tx", "irs": "IRS", "rx": "Rx"}
_CONSUMERS = {
    "amplifier_mw": ("Amplifier", "#33415c"),
    "elements_on_mw": ("Elements on", theme.BLUE),
    "elements_off_mw": ("Elements off", theme.FAINT),
    "static_mw": ("Static", theme.SKY),
}


def elements_chart(solution: Solution) -> Chart:
    seen = solution.channel.reshape(len(solution.channel), -1) @ solution.beamformer
    numbers, strengths = np.arange(1, len(seen)), np.abs(seen[1:])
    exponent = math.floor(math.log10(strengths.max())) if strengths.max() > 1e-300 else 0
    on = solution.active
    traces: list[Json] = [
        {
            "type": "bar",
            "name": name,
            "legendgroup": name,
            "x": numbers[which].tolist(),
            "y": theme.listed(strengths[which] / 10.0**exponent),
            "marker": {"color": colour},
            "width": 0.8,
            "hovertemplate": "Element %{x}: %{y:.3g}",
        }
        for name, which, colour in (("On", on, theme.BLUE), ("Off", ~on, theme.FAINT))
    ]
    traces.append(
        theme.scatter(
            "On",
            numbers[on],
            np.degrees(solution.phases[on]),
            "markers",
            yaxis="y2",
            showlegend=False,
            marker={"color": theme.BLUE, "size": 8 if len(on) <= 128 else 4},
            hovertemplate="Element %{x}: %{y:.1f}°",
        )
    )
    power_of_ten = f"10<sup>{exponent}</sup>".replace("-", "−")
    layout: Json = {
        "xaxis": theme.axis(
            "Element <i>n</i>", anchor="y2", range=[0.3, len(on) + 0.7], showgrid=False, tickformat="d"
        ),
        "yaxis": theme.axis(f"|<i>h<sub>n</sub></i>| / {power_of_ten}", domain=[0.4, 1]),
        "yaxis2": theme.axis(
            "Phase",
            domain=[0, 0.32],
            range=[-25, 385],
            tickvals=[0, 180, 360],
            ticktext=["0°", "180°", "360°"],
        ),
        "barmode": "overlay",
    }
    layout["xaxis"] |= theme.whole_ticks(len(on))
    caption = (
        f"{style_of(solution.method).label}: {solution.elements_on} of {len(on)} on. "
        f"Direct path |h₀| = {abs(seen[0]):.3g}, error radius ξ = {solution.xi:.3g}."
    )
    columns = stacked([configuration_columns(solution)])
    return Chart(theme.figure(traces, **layout), columns, caption if solution.feasible else solution.message)


def geometry_chart(scenario: Scenario) -> Chart:
    places = {node: position(scenario, node) for node in _NODES}
    x, y, z = np.array(list(places.values())).T
    direct = "Direct path" + (", blocked" if scenario.direct_blocked else "")
    if scenario.direct_loss_db and not scenario.direct_blocked:
        direct += f", {scenario.direct_loss_db:g} dB down"
    direct_line = (
        {"color": theme.FAINT, "dash": "dot"}
        if scenario.direct_blocked
        else {"color": theme.MUTED, "dash": "dash"}
    )
    traces = [
        theme.scatter("By the surface", x, y, line={"color": theme.BLUE, "width": 2.5}, hoverinfo="skip"),
        theme.scatter(direct, x[::2], y[::2], line=direct_line, hoverinfo="skip"),
        theme.scatter(
            "Nodes",
            x,
            y,
            "markers+text",
            text=[f"<b>{name}</b>" for name in _NODES.values()],
            textposition="top center",
            showlegend=False,
            cliponaxis=False,
            customdata=z.tolist(),
            marker={
                "color": [theme.INK, theme.BLUE, theme.INK],
                "size": 15,
                "symbol": ["triangle-up", "square", "circle"],
            },
            hovertemplate="(%{x}, %{y}, %{customdata}) m<extra></extra>",
        ),
    ]
    distances = [
        theme.note(
            f"{math.dist(places[first], places[second]):.3g} m",
            (places[first][0] + places[second][0]) / 2,
            (places[first][1] + places[second][1]) / 2,
            yshift=shift,
        )
        for first, second, shift in (("tx", "irs", 14), ("irs", "rx", 14), ("tx", "rx", -12))
    ]
    layout: Json = {
        "xaxis": theme.axis("<i>x</i> (m)"),
        "yaxis": theme.axis("<i>y</i> (m)", scaleanchor="x"),
        "annotations": distances,
    }
    columns = {"node": list(_NODES), "x_m": x, "y_m": y, "z_m": z}
    return Chart(theme.figure(traces, **layout), columns, "Seen from above; distances include height.")


def consumption_chart(solutions: Iterable[Solution]) -> Chart:
    listed = list(solutions)
    shares = np.array([_consumption_mw(solution) for solution in listed]).T
    labels = [style_of(solution.method).label for solution in listed]
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "legendgroup": name,
            "x": theme.listed(share),
            "y": labels,
            "marker": {"color": colour},
            "hovertemplate": "%{x:.4g} mW",
        }
        for (name, colour), share in zip(_CONSUMERS.values(), shares, strict=True)
    ]
    layout: Json = {
        "xaxis": theme.axis("Consumption (mW)", rangemode="tozero"),
        "yaxis": theme.axis("", range=[len(labels) - 0.5, -0.5], showgrid=False, type="category"),
        "barmode": "stack",
        "margin": {"l": 72, "r": 14, "t": 8, "b": 44},
        "annotations": [
            theme.note("infeasible", 0, row, xanchor="left")
            for row, solution in enumerate(listed)
            if not solution.feasible
        ],
    }
    columns = {
        "scheme": [solution.method for solution in listed],
        **dict(zip(_CONSUMERS, shares, strict=True)),
    }
    return Chart(
        theme.figure(traces, **layout), columns, "The amplifier draws the transmit power divided by η."
    )


def _consumption_mw(solution: Solution) -> list[float]:
    if not solution.feasible:
        return [np.nan] * len(_CONSUMERS)
    link = style_of(solution.method).link
    consumers = consumers_mw(solution.scenario, link, solution.power_w, solution.elements_on)
    return [consumers[name.removesuffix("_mw")] for name in _CONSUMERS]
