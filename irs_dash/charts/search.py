"""The B&B search: its queue and incumbent over the iterations, and its tree of power intervals.

A trace with `meta.grows` has each point's iteration in `customdata`, so that the page can play it.
"""

import numpy as np

from irs_dash.charts import theme
from irs_dash.charts.theme import Chart, Json
from irs_dash.files.results import EE_COLUMN, Columns
from irs_dash.model.units import EE_UNIT, Floats, Integers, format_db
from irs_dash.solvers.solution import Solution
from irs_dash.solvers.traces import BnbTrace

_MAX_CURVE_POINTS = 2_000
_MAX_TREE_NODES = 20_000
_MAX_NODES_WITH_MARKERS = 1_000
_POINTS_ACROSS = 64
_FATES = {
    "branched": ("Branched", theme.BLUE, "circle"),
    "pruned": ("Pruned by bound", theme.ORANGE, "square"),
    "infeasible": ("Infeasible", theme.MUTED, "x"),
}


def bnb_trace(solution: Solution) -> BnbTrace:
    assert isinstance(solution.trace, BnbTrace)
    return solution.trace


def _columns(trace: BnbTrace) -> Columns:
    return {
        "iteration": np.arange(1, len(trace) + 1),
        "depth": trace.depth,
        "p_low_w": trace.p_low,
        "p_high_w": trace.p_high,
        f"lower_{EE_COLUMN}": trace.lower,
        f"upper_{EE_COLUMN}": trace.upper,
        "fate": trace.fate,
        "q": trace.q,
        f"best_{EE_COLUMN}": trace.best_ee,
        f"global_upper_{EE_COLUMN}": trace.global_upper,
    }


def evolution_chart(solution: Solution, optimum: Solution) -> Chart:
    trace, total = bnb_trace(solution), solution.iterations
    kept = np.unique(np.append(np.linspace(0, total, _MAX_CURVE_POINTS).astype(int), trace.q.argmax() + 1))

    def growing(name: str, at_start: float, values: Floats | Integers, colour: str, **axes: str) -> Json:
        line = {"color": colour, "width": 2.6, "shape": "hv"}
        y = np.append(at_start, values)[kept]
        return theme.scatter(name, kept, y, line=line, customdata=kept.tolist(), meta={"grows": True}, **axes)

    right = {"xaxis": "x2", "yaxis": "y2"}
    queue = growing("Queue length Q", 1, trace.q, theme.BLUE)
    level = [optimum.ee if optimum.feasible else np.nan] * 2
    traces = [
        queue | {"fill": "tozeroy", "fillcolor": theme.translucent(theme.BLUE, 0.12)},
        growing("Best EE so far", np.nan, trace.best_ee, theme.RED, **right),
        growing("Global upper bound", np.nan, trace.global_upper, theme.SKY, **right),
        theme.scatter(
            "Exact optimum",
            [0, total],
            level,
            line={"color": theme.INK, "dash": "dot", "width": 1.6},
            **right,
        ),
    ]
    span = [0, total * 1.01]
    layout: Json = {
        "xaxis": theme.axis("Iteration", domain=[0, 0.45], range=span),
        "xaxis2": theme.axis("Iteration", domain=[0.56, 1], range=span, anchor="y2"),
        "yaxis": theme.axis("Queue length <i>Q</i>", range=[0, solution.q_max * 1.08]),
        "yaxis2": theme.axis(f"EE ({EE_UNIT})", anchor="x2", **_ee_range(trace)),
        "margin": {"l": 64, "r": 14, "t": 8, "b": 44},
        "meta": {"stacks": True},
    }
    return Chart(theme.figure(traces, **layout), _columns(trace), solution.message)


def _ee_range(trace: BnbTrace) -> Json:
    """The first upper bounds are several times the optimum, and would flatten the incumbent's climb."""
    first, last = trace.best_ee[0], trace.best_ee[-1]
    if not last > 0:
        return {}
    top = last + max(trace.global_upper[len(trace) // 3] - last, 1.5 * (last - first), 1e-6 * last)
    return {"range": [float(first - 0.12 * (top - first)), float(top)]}


def tree_chart(solution: Solution, selected: int | None) -> Chart:
    """Intervals by depth. `selected` is an iteration, counted from 1."""
    trace = bnb_trace(solution)
    shown = min(len(trace), _MAX_TREE_NODES)
    traces = [_nodes(trace, np.flatnonzero(trace.fate[:shown] == fate), fate, shown) for fate in _FATES]
    deepest = int(trace.depth[shown - 1])
    layout: Json = {
        "xaxis": theme.axis("Transmit power <i>p</i> (mW)", range=[0, trace.p_high[0] * 1005]),
        "yaxis": theme.axis("Depth", range=[deepest + 0.8, -0.8], dtick=1 + deepest // 14),
        "clickanywhere": True,
        "shapes": [],
    }
    if solution.feasible:
        layout["shapes"].append(theme.upright(solution.power_w * 1000, theme.INK, "dot") | {"layer": "below"})
        layout["annotations"] = [
            theme.note(
                "best power", solution.power_w * 1000, 1, yref="paper", yanchor="bottom", xanchor="right"
            )
        ]
    if selected is not None and selected <= len(trace):
        node = selected - 1
        box = {
            "x0": trace.p_low[node] * 1000,
            "x1": trace.p_high[node] * 1000,
            "line": {"color": theme.RED, "width": 3},
        }
        depth = int(trace.depth[node])
        layout["shapes"].append({"type": "rect", "y0": depth - 0.45, "y1": depth + 0.45, **box})
    caption = "Each bar is one power interval. Click one to see why it was split or dropped; drag to zoom."
    if shown < len(trace):
        caption += f" The first {shown:,} of {len(trace):,} nodes are drawn; the CSV has them all."
    return Chart(theme.figure(traces, **layout), _columns(trace), caption)


def _nodes(trace: BnbTrace, nodes: Integers, fate: str, shown: int) -> Json:
    """All nodes of one fate as a single broken line, which stays quick at ten thousand of them."""
    name, colour, symbol = _FATES[fate]
    # Plotly reports a click at the nearest point, so a wide bar needs points all along it.
    halves = np.maximum(_POINTS_ACROSS >> (trace.depth[nodes] + 1), 1)
    lengths = 2 * halves + 2
    node, half = np.repeat(nodes, lengths), np.repeat(halves, lengths)
    offset = np.arange(len(node)) - np.repeat(np.cumsum(lengths) - lengths, lengths) - half
    low, high = trace.p_low[node] * 1000, trace.p_high[node] * 1000
    reach = (high - low) / 2 - np.minimum(0.04 * (high - low), 1.5 * trace.p_high[0])
    x = np.where(offset > half, np.nan, (low + high) / 2 + reach * offset / half)

    style: Json = {"mode": "lines"}
    if shown <= _MAX_NODES_WITH_MARKERS:
        # Deep intervals are narrower than a pixel, so each also gets a marker.
        marker = {
            "symbol": symbol,
            "size": (9 * (offset == 0)).tolist(),
            "opacity": 1,
            "line": {"width": 0.6},
        }
        style = {"mode": "lines+markers", "marker": marker}
    return theme.scatter(
        name,
        x,
        trace.depth[node],
        line={"color": colour, "width": 5},
        customdata=(node + 1).tolist(),
        meta={"grows": True},
        hovertemplate="Node %{customdata}",
        **style,
    )


def explain_node(solution: Solution, iteration: int) -> str:
    """A node's bounds, and one sentence on why it was split or dropped."""
    trace, node, tolerance = bnb_trace(solution), iteration - 1, solution.scenario.tolerance
    if iteration > len(trace):
        return f"This search has only {len(trace):,} nodes."
    power_digits = 4 + int(trace.depth[node]) // 4
    low, high = (f"{end[node] * 1000:.{power_digits}g}" for end in (trace.p_low, trace.p_high))
    where = f"Node {iteration:,}: {low} to {high} mW"
    if trace.fate[node] == "infeasible":
        floor = format_db(solution.snr_min)
        return f"{where}. Dropped: even at {high} mW, no choice of elements reaches the SNR floor of {floor}."
    digits = max(4, 1 - int(np.floor(np.log10(tolerance))))
    lower, upper, best = (
        f"{values[node]:.{digits}f}" for values in (trace.lower, trace.upper, trace.best_ee)
    )
    bounds = f"{where}, lower bound {lower}, upper bound {upper}."
    if trace.fate[node] == "pruned":
        return (
            f"{bounds} Dropped: nothing in it can beat the best EE so far, {best}, by more than ε "
            f"= {tolerance:g}."
        )
    return f"{bounds} Split: it might still beat the best EE so far, {best}, by more than ε = {tolerance:g}."
