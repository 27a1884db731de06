"""What every solver returns for a batch of draws."""

from dataclasses import dataclass

import numpy as np

from irs_dash.model.table import GainTable, meets_floor
from irs_dash.model.units import Flags, Floats, Integers
from irs_dash.solvers.traces import Trace


@dataclass(frozen=True, eq=False)
class Designs:
    """One entry per draw. An infeasible draw stays silent: no power, no elements, zero EE."""

    feasible: Flags
    power: Floats
    count: Integers
    ee: Floats
    snr: Floats
    upper_bound: Floats
    iterations: Integers
    q_max: Integers
    trace: Trace | None = None

    @classmethod
    def at(cls, table: GainTable, power: Floats, count: Integers) -> "Designs":
        """Evaluate one choice per draw, as a one-step method that proves no bound."""
        draw = np.arange(table.draws)
        feasible = meets_floor(power, table.floor_power[draw, count])
        power, count = np.where(feasible, power, 0.0), np.where(feasible, count, 0)
        return cls(
            feasible=feasible,
            power=power,
            count=count,
            ee=table.ee(draw, power, count),
            snr=power * table.gain[draw, count],
            upper_bound=np.full(table.draws, np.inf),
            iterations=np.ones_like(count),
            q_max=np.zeros_like(count),
        )
