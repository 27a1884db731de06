"""The B&B search over its iterations: the queue, the incumbent and the proven bound.

A trace with `meta.grows` has each point's iteration in `customdata`, so that the page can play it.
"""

import numpy as np

from irs_dash.charts import theme
from irs_dash.charts.theme import Chart, Json
from irs_dash.files.tables import EE_COLUMN
from irs_dash.model.tabular import Columns
from irs_dash.model.units import EE_UNIT, Floats, Integers
from irs_dash.solvers.solution import Solution
from irs_dash.solvers.traces import BnbTrace

_MAX_CURVE_POINTS = 2_000


def bnb_trace(solution: Solution) -> BnbTrace:
    assert isinstance(solution.trace, BnbTrace)
    return solution.trace


def trace_columns(trace: BnbTrace) -> Columns:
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
        "xaxis": theme.axis("Iteration", domain=[0, 0.45], range=span, **theme.whole_ticks(total)),
        "xaxis2": theme.axis(
            "Iteration", domain=[0.56, 1], range=span, **theme.whole_ticks(total), anchor="y2"
        ),
        "yaxis": theme.axis(
            "Queue length <i>Q</i>", range=[0, solution.q_max * 1.08], **theme.whole_ticks(solution.q_max)
        ),
        "yaxis2": theme.axis(f"EE ({EE_UNIT})", anchor="x2", **_ee_range(trace)),
        "margin": {"l": 64, "r": 14, "t": 8, "b": 44},
        "meta": {"stacks": True},
    }
    return Chart(theme.figure(traces, **layout), trace_columns(trace), solution.message)


def _ee_range(trace: BnbTrace) -> Json:
    """The first upper bounds are several times the optimum, and would flatten the incumbent's climb."""
    first, last = trace.best_ee[0], trace.best_ee[-1]
    if not last > 0:
        return {"range": [0, 1]}
    top = last + max(trace.global_upper[len(trace) // 3] - last, 1.5 * (last - first), 1e-6 * last)
    return {"range": [float(first - 0.12 * (top - first)), float(top)]}
