"""The gain table, which every solver works on.

Consumption depends only on the count M of active elements, and for each M one choice of elements gives
the highest worst-case SNR. So a draw reduces to two rows over M = 0 … N:

    gain[M]     = max(0, F[M] − ξ·sqrt(1 + M))² / σ²          the letter's u, SNR per watt
    overhead[M] = (P_on − P_off)·M + P_static + N·P_off       the letter's v, in watts

and EE(p, M) = log2(1 + p·gain[M]) / (p/η + overhead[M]).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from irs_dash.model.channels import with_direct_loss
from irs_dash.model.combining import Combiner, ContinuousPhases, aligned_sums
from irs_dash.model.quantised import QuantisedPhases
from irs_dash.model.scenario import Scenario
from irs_dash.model.units import Complexes, Flags, Floats, Integers, from_db, watts

LN2 = math.log(2)

# The power γ_min/u can miss p·u ≥ γ_min by one rounding, and τ = χ = 1 leaves a single feasible point.
_FLOOR_SLACK = 1e-12


def meets_floor(power: Floats | float, floor_power: Floats) -> Flags:
    """The one feasibility rule: does `power` reach the SNR floor, for which `floor_power` is needed?"""
    return power * (1 + _FLOOR_SLACK) >= floor_power


def efficiency(power: Floats | float, gain: Floats, overhead: Floats, eta: float) -> Floats:
    """EE in bit/J/Hz."""
    ee: Floats = np.log1p(power * gain) / (LN2 * (power / eta + overhead))
    return ee


@dataclass(frozen=True, eq=False)
class GainTable:
    """Arrays are (draws, N + 1), apart from `overhead` (N + 1), and `xi` and `snr_floor` (draws)."""

    scenario: Scenario
    channels: Complexes
    combiner: Combiner
    xi: Floats
    snr_floor: Floats
    gain: Floats
    overhead: Floats

    @property
    def draws(self) -> int:
        return len(self.gain)

    @cached_property
    def p_max(self) -> float:
        return watts(self.scenario.p_max_dbm)

    @cached_property
    def floor_power(self) -> Floats:
        """The least power that meets the SNR floor; infinite where none does."""
        floor = self.snr_floor[:, None]
        with np.errstate(divide="ignore", over="ignore"):
            needed: Floats = np.divide(floor, self.gain, out=np.zeros_like(self.gain), where=floor > 0)
        return needed

    @cached_property
    def strongest_count(self) -> Integers:
        """The M with the highest gain. It is N, all on, whenever the letter's assumptions hold."""
        counts: Integers = self.gain.shape[1] - 1 - self.gain[:, ::-1].argmax(axis=1)
        return counts

    def ee(self, draw: Integers, power: Floats | float, count: Integers) -> Floats:
        return efficiency(power, self.gain[draw, count], self.overhead[count], self.scenario.eta)

    def is_feasible(self, draw: Integers, power: Floats | float) -> Flags:
        """The letter's Proposition 1: can any choice of elements meet the floor within this power?"""
        return meets_floor(power, self.floor_power[draw, self.strongest_count[draw]])


def worst_case_gain(scenario: Scenario, sums: Floats, xi: Floats, counts: Floats | None = None) -> Floats:
    """u for amplitudes `sums` of shape (draws, K), reached with `counts` (0 … K − 1 by default) elements."""
    paths = 1 + (np.arange(sums.shape[1]) if counts is None else counts)
    margin: Floats = np.maximum(sums - xi[:, None] * np.sqrt(paths), 0)
    return margin * margin / watts(scenario.noise_dbm)


def build_table(
    scenario: Scenario, channels: Complexes, combine: Callable[[Complexes], Combiner] | None = None
) -> GainTable:
    """Tabulate channels of shape (draws, N + 1). `combine` replaces the usual search for F[M]."""
    channels = with_direct_loss(scenario, channels)
    amplitudes = np.abs(channels)
    aligned = aligned_sums(amplitudes)
    weakest = amplitudes.min(axis=1)
    xi = scenario.tau * weakest if scenario.xi is None else np.full(len(channels), scenario.xi)

    if scenario.snr_min_db is None:
        # Always from continuous phases, so that surfaces of any resolution face the same requirement.
        all_on = worst_case_gain(scenario, aligned[:, -1:], weakest, np.array([float(scenario.n)]))
        snr_floor = scenario.chi * watts(scenario.p_max_dbm) * all_on[:, 0]
    else:
        snr_floor = np.full(len(channels), from_db(scenario.snr_min_db))

    combiner: Combiner
    if combine is not None:
        combiner = combine(channels)
    elif scenario.phase_bits is None:
        combiner = ContinuousPhases(channels, aligned)
    else:
        combiner = QuantisedPhases(channels, scenario.phase_bits)

    counts = np.arange(scenario.n + 1)
    overhead_mw = scenario.p_static_mw + scenario.p_on_mw * counts + scenario.p_off_mw * (scenario.n - counts)
    gain = worst_case_gain(scenario, combiner.sums, xi)
    return GainTable(scenario, channels, combiner, xi, snr_floor, gain, overhead_mw / 1000)
