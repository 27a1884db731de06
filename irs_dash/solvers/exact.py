"""The exact solver, in O(N log N). It is ours, not the letter's; docs/algorithms.md has the proof.

Proposition 2 gives the best power for each count M, so the best of those N + 1 candidates is the global
optimum. Lambert W is the costly part, so a Dinkelbach test first discards the counts that cannot beat
a known design.
"""

from dataclasses import replace

import numpy as np

from irs_dash.model.quantised import QuantisedPhases
from irs_dash.model.scenario import Scenario
from irs_dash.model.table import LN2, GainTable, build_table, efficiency, meets_floor, worst_case_gain
from irs_dash.model.units import Complexes, Floats
from irs_dash.solvers.designs import Designs
from irs_dash.solvers.steps import preferred_power

# With few-bit phases, the upper bound is within this share of the EE.
PROMISED_GAP = 1e-4
_TIGHTER_SUM_GAPS = (1e-7, 1e-10, 1e-13)
# Rounding must never discard the winner, so counts this close to the known EE stay in.
_SCREEN_MARGIN = 1e-9


def exact(table: GainTable) -> Designs:
    designs = _optimum(table)
    has_exact_sums = table.combiner.bounds is table.combiner.sums
    bound = designs.ee if has_exact_sums else np.maximum(designs.ee, _optimum(_optimistic(table)).ee)
    return replace(designs, upper_bound=bound)


def certified_table(scenario: Scenario, channels: Complexes) -> GainTable:
    """The gain table, with few-bit sums searched finely enough for `exact` to keep its promised gap."""
    table = build_table(scenario, channels)
    combiner = table.combiner
    if not isinstance(combiner, QuantisedPhases):
        return table
    for sum_gap in _TIGHTER_SUM_GAPS:
        # An error that nearly cancels the sum, or a floor just in reach, magnifies the gap in F.
        target = _optimum(table).ee * (1 + PROMISED_GAP)
        doubtful = _dinkelbach_pass(_optimistic(table), target) > target[:, None]
        if not doubtful.any():
            break
        for draw in np.flatnonzero(doubtful.any(axis=1)):
            combiner.tighten(int(draw), np.where(doubtful[draw], sum_gap, 1.0))
        table = replace(table, gain=worst_case_gain(scenario, combiner.sums, table.xi))
    return table


def _optimistic(table: GainTable) -> GainTable:
    return replace(table, gain=worst_case_gain(table.scenario, table.combiner.bounds, table.xi))


def _dinkelbach_pass(table: GainTable, level: Floats) -> Floats:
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


def _optimum(table: GainTable) -> Designs:
    every_draw = np.arange(table.draws)
    count = table.strongest_count
    power = np.minimum(preferred_power(table, every_draw, count), table.p_max)
    level = _dinkelbach_pass(table, table.ee(every_draw, power, count)).max(axis=1, initial=0)
    draw, count = np.nonzero(_dinkelbach_pass(table, level) >= level[:, None] * (1 - _SCREEN_MARGIN))

    powers = np.zeros_like(table.gain)
    candidates = np.full_like(table.gain, -np.inf)
    powers[draw, count] = power = np.minimum(preferred_power(table, draw, count), table.p_max)
    candidates[draw, count] = table.ee(draw, power, count)
    best = candidates.argmax(axis=1)
    return Designs.at(table, powers[every_draw, best], best)
