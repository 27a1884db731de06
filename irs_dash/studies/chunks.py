"""A sweep's unit of work: some consecutive draws, solved at every value by every method."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from irs_dash.model.cancellation import checkpoint
from irs_dash.model.channels import draw_range
from irs_dash.model.scenario import DRAW_FIELDS, Scenario
from irs_dash.model.units import EE_UNIT, Complexes, Floats
from irs_dash.solvers.designs import Designs
from irs_dash.solvers.exact import exact
from irs_dash.solvers.methods import METHODS

# Arrays of this many table entries stay in the processor's cache.
_BATCH_ENTRIES = 2**15


@dataclass(frozen=True)
class Quantity:
    label: str
    unit: str
    column: str


QUANTITIES = {
    "ee": Quantity("Worst-case EE", EE_UNIT, "ee_bit_per_j_per_hz"),
    "gap": Quantity("Gap to optimum", "%", "gap_percent"),
    "power_w": Quantity("Transmit power", "W", "power_w"),
    "elements_on": Quantity("Elements on", "", "elements_on"),
    "snr": Quantity("Worst-case SNR", "linear", "snr_linear"),
    "iterations": Quantity("Iterations", "", "iterations"),
    "q_max": Quantity("Longest B&B queue", "", "q_max"),
    "infeasible": Quantity("Share of infeasible draws", "", "infeasible_share"),
}


def batch_draws(largest_n: int) -> int:
    return max(1, _BATCH_ENTRIES // (largest_n + 1))


@dataclass(frozen=True, eq=False)
class Chunk:
    """Draws start … stop − 1. `channels` holds just those rows, or is None where they are to be drawn."""

    scenarios: tuple[Scenario, ...]
    parameter: str
    methods: tuple[str, ...]
    start: int
    stop: int
    channels: Complexes | None


def solve_chunk(chunk: Chunk, advance: Callable[[int], None] | None = None) -> Floats:
    """Samples of shape (values, methods, quantities, draws). `advance` hears of each solved batch."""
    draws = chunk.stop - chunk.start
    samples = np.empty((len(chunk.scenarios), len(chunk.methods), len(QUANTITIES), draws))
    widest = max(chunk.scenarios, key=lambda scenario: scenario.n)
    step = batch_draws(widest.n)
    for first in range(0, draws, step):
        last = min(first + step, draws)
        channels = None if chunk.channels is None else chunk.channels[first:last]
        for index, scenario in enumerate(chunk.scenarios):
            checkpoint()
            redraws = chunk.channels is None and chunk.parameter in DRAW_FIELDS
            if channels is None or redraws:
                channels = draw_range(
                    scenario if redraws else widest, chunk.start + first, chunk.start + last
                )
            samples[index, :, :, first:last] = _measure(
                scenario, channels[:, : scenario.n + 1], chunk.methods
            )
            if advance is not None:
                advance(last - first)
    return samples


def _measure(scenario: Scenario, channels: Complexes, methods: tuple[str, ...]) -> list[list[Floats]]:
    shared = METHODS["exact"].tabulate
    table = shared(scenario, channels)
    optimum = exact(table)
    measured = []
    for name in methods:
        method = METHODS[name]
        own_table = table if method.tabulate is shared else method.tabulate(scenario, channels)
        measured.append(_quantities(optimum if name == "exact" else method.run(own_table), optimum))
    return measured


def _quantities(designs: Designs, optimum: Designs) -> list[Floats]:
    """In the order of QUANTITIES. NaN keeps a draw out of a mean that it has no value for."""
    if_feasible = np.where(designs.feasible, 1.0, np.nan)
    share = np.divide(designs.ee, optimum.ee, out=np.ones_like(designs.ee), where=optimum.ee > 0)
    return [
        designs.ee,
        np.where(optimum.feasible, 100 * (1 - share), np.nan),
        designs.power * if_feasible,
        designs.count * if_feasible,
        designs.snr * if_feasible,
        designs.iterations.astype(float),
        designs.q_max.astype(float),
        (~designs.feasible).astype(float),
    ]
