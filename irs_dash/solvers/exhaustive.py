"""Exhaustive search: add up every on/off pattern, and every phase level where there are levels."""

from dataclasses import replace

import numpy as np

from irs_dash.model.cancellation import checkpoint
from irs_dash.model.combining import aligning_phases
from irs_dash.model.limits import MAX_EXHAUSTIVE_PATTERNS
from irs_dash.model.scenario import Scenario
from irs_dash.model.table import GainTable, build_table
from irs_dash.model.units import Complexes, Flags, Floats
from irs_dash.solvers.designs import Designs
from irs_dash.solvers.exact import exact


def _states(scenario: Scenario) -> int:
    """Off, and each way of being on."""
    return 2 if scenario.phase_bits is None else 1 + (1 << scenario.phase_bits)


def check_enumerable(scenario: Scenario) -> None:
    largest = int(np.log(MAX_EXHAUSTIVE_PATTERNS) / np.log(_states(scenario)))
    if scenario.n > largest:
        raise ValueError(
            f"n = {scenario.n} is too large for the method 'exhaustive', which takes N up to {largest} "
            "at this phase resolution: 'exact' finds the same optimum at any N."
        )


class _Enumeration:
    """The longest sum for each M over all patterns. A pattern's digit n is element n's state; 0 is off."""

    def __init__(self, scenario: Scenario, channels: Complexes) -> None:
        self._channels = channels
        self._is_continuous = scenario.phase_bits is None
        self._states = _states(scenario)
        is_on = np.arange(self._states) > 0
        counts = np.zeros(1, dtype=np.int8)
        for _ in range(scenario.n):
            counts = (counts[:, None] + is_on).ravel()
        groups = [np.flatnonzero(counts == count) for count in range(scenario.n + 1)]

        self.sums = self.bounds = np.empty(channels.shape)
        self._patterns = np.empty(channels.shape, dtype=np.intp)
        for draw, channel in enumerate(channels):
            checkpoint()
            totals = channel[:1]
            for terms in is_on * channel[1:, None] * np.exp(1j * self._phases(channel)):
                totals = (totals[:, None] + terms).ravel()
            lengths = np.abs(totals)
            self._patterns[draw] = [group[lengths[group].argmax()] for group in groups]
            self.sums[draw] = lengths[self._patterns[draw]]

    def _phases(self, channel: Complexes) -> Floats:
        """The phase of each element in each state."""
        if self._is_continuous:
            return np.outer(aligning_phases(channel), [1.0, 1.0])
        levels = np.maximum(np.arange(self._states) - 1, 0)
        return np.tile(levels * (2 * np.pi / (self._states - 1)), (len(channel) - 1, 1))

    def configuration(self, draw: int, count: int) -> tuple[Flags, Floats]:
        phases = self._phases(self._channels[draw])
        states = np.array(np.unravel_index(self._patterns[draw, count], (self._states,) * len(phases)))
        return states > 0, phases[np.arange(len(phases)), states]


def enumerated_table(scenario: Scenario, channels: Complexes) -> GainTable:
    check_enumerable(scenario)
    return build_table(scenario, channels, lambda weakened: _Enumeration(scenario, weakened))


def exhaustive(table: GainTable) -> Designs:
    """The optimum of an `enumerated_table`; its iterations are the patterns that were tried."""
    return replace(exact(table), iterations=np.full(table.draws, _states(table.scenario) ** table.scenario.n))
