"""The dashboard's charts for use in notebooks and scripts."""

from typing import Any

from irs_dash.charts.curves import Layer, curves_chart
from irs_dash.charts.exposure import exposure_chart
from irs_dash.charts.search import evolution_chart
from irs_dash.charts.surface import elements_chart
from irs_dash.model.parameter import quoted
from irs_dash.solvers.solution import Solution
from irs_dash.solvers.solving import solve
from irs_dash.studies.guarantee import Robustness
from irs_dash.studies.sweeps import Sweep


def plot(
    result: Sweep | Solution | Robustness, quantity: str = "ee", *, perfect_csi: Sweep | None = None
) -> Any:
    """A `plotly.graph_objects.Figure` of a result.

    A sweep gives the curves of `quantity`, and `perfect_csi` adds a sweep over the same values, dashed.
    A B&B solution gives its evolution, any other solution its elements, and a robustness check its SNRs.
    """
    from plotly.graph_objects import Figure

    if isinstance(result, Sweep):
        result.mean(result.methods[0], quantity)  # Refuses an unknown quantity by name.
        layers = [Layer("current", result)]
        if perfect_csi is not None:
            if (perfect_csi.parameter, perfect_csi.values) != (result.parameter, result.values):
                raise ValueError(
                    "perfect_csi must be a sweep over the same parameter and values as the result."
                )
            layers.append(Layer("perfect_csi", perfect_csi))
        chart = curves_chart(layers, quantity)
    elif isinstance(result, Solution) and result.method == "bnb" and result.trace is not None:
        # The solution's channel already has the direct-path loss in it.
        chart = evolution_chart(
            result, solve(result.scenario.replace(direct_loss_db=0), channel=result.channel)
        )
    elif isinstance(result, Solution):
        chart = elements_chart(result)
    elif isinstance(result, Robustness):
        chart = exposure_chart(result)
    else:
        raise ValueError(
            f"result = {quoted(result)} cannot be plotted: pass a Sweep, Solution or Robustness."
        )
    return Figure(chart.figure).update_layout(template="none", height=440)
