"""The step-by-step records of AO and B&B on one channel."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from irs_dash.model.units import Floats, Integers

FATES = ("branched", "pruned", "infeasible")


@dataclass(frozen=True, eq=False)
class AoTrace:
    """The points that AO visits: for each loop its start, then one entry per half-step.

    `loop` is 1 (power first) or 2 (elements first). `step` is "start", "power" or "elements".
    """

    loop: Integers
    step: NDArray[np.str_]
    power_w: Floats
    elements_on: Integers
    ee: Floats

    def __len__(self) -> int:
        return len(self.ee)


@dataclass(frozen=True, eq=False)
class BnbTrace:
    """One entry per iteration of Algorithm 2.

    The node is the power interval [`p_low`, `p_high`] in watts, with bounds `lower` and `upper` on its EE
    (NaN if infeasible) and a `fate` of "branched", "pruned" or "infeasible". `q`, `best_ee` (−∞ until a
    design is known) and `global_upper` are the queue length, incumbent and proven bound after it.
    """

    depth: Integers
    p_low: Floats
    p_high: Floats
    lower: Floats
    upper: Floats
    fate: NDArray[np.str_]
    q: Integers
    best_ee: Floats
    global_upper: Floats

    def __len__(self) -> int:
        return len(self.q)


Trace = AoTrace | BnbTrace
