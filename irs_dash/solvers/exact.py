"""The exact solver, in O(N log N). It is ours, not the letter's; docs/algorithms.md has the proof.

Proposition 2 gives the best power for each count M, so the best of those N + 1 candidates is the global
optimum. Lambert W is the costly part, so a Dinkelbach test first discards the counts that cannot beat
a known design.
"""

from dataclasses import replace

import numpy as np

from irs_dash.model.table import LN2, GainTable, efficiency, meets_floor
from irs_dash.model.units import Floats, Integers
from irs_dash.solvers.designs import Designs
from irs_dash.solvers.method import Method
from irs_dash.solvers.steps import preferred_power

# Rounding must never discard the winner, so counts this close to the known EE stay in.
_SCREEN_MARGIN = 1e-9


def dinkelbach_pass(table: GainTable, level: Floats) -> Floats:
    """EE of each M at the power that maximises rate − level·consumption; −∞ where M is infeasible.

    It reaches `level` exactly when that M's best EE does.
    """
    eta = table.scenario.eta
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        water_filling = (eta / (LN2 * level))[:, None] - 1 / table.gain
    # fmax, because a zero level with a zero gain gives ∞ − ∞.
    power = np.minimum(np.fmax(water_filling, table.floor_power), table.p_max)
    ee = efficiency(power, table.gain, table.overhead, eta)
    np.copyto(ee, -np.inf, where=~meets_floor(table.p_max, table.floor_power))
    return ee


def counts_reaching(table: GainTable, level: Floats) -> tuple[Integers, Integers]:
    """The (draw, M) pairs whose best EE may reach the draw's level."""
    cells = np.flatnonzero(dinkelbach_pass(table, level) >= level[:, None] * (1 - _SCREEN_MARGIN))
    return np.divmod(cells, len(table.overhead))


def exact(table: GainTable) -> Designs:
    every_draw = np.arange(table.draws)
    count = table.strongest_count
    power = np.minimum(preferred_power(table, every_draw, count), table.p_max)
    level = dinkelbach_pass(table, table.ee(every_draw, power, count)).max(axis=1, initial=0)
    draw, count = counts_reaching(table, level)

    powers = np.zeros_like(table.gain)
    candidates = np.full_like(table.gain, -np.inf)
    powers[draw, count] = power = np.minimum(preferred_power(table, draw, count), table.p_max)
    candidates[draw, count] = table.ee(draw, power, count)
    best = candidates.argmax(axis=1)
    designs = Designs.at(table, powers[every_draw, best], best)
    return replace(designs, upper_bound=designs.ee)


EXACT = Method(
    name="exact",
    label="Exact",
    meaning="the global optimum, from N + 1 candidates",
    colour="#1b2430",
    marker=("star", 13),
    run=exact,
)
