"""The guarantee made visible: a design's SNR under sampled errors, and under the worst one.

The true channel is the estimate plus an error of norm at most ξ. With weights w = [1, xn·exp(jφn)] the
received amplitude is w·(h + e), and by Cauchy–Schwarz e can shorten it by at most ξ·‖w‖ = ξ·sqrt(1 + M).
"""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from irs_dash.model.cancellation import checkpoint
from irs_dash.model.limits import MAX_ERROR_SAMPLES
from irs_dash.model.parameter import Parameter
from irs_dash.model.scenario import Scenario
from irs_dash.model.table import meets_floor
from irs_dash.model.tabular import Table
from irs_dash.model.units import EE_UNIT, Complexes, Floats, format_db, watts
from irs_dash.solvers.solution import Solution, solve

_SAMPLES = Parameter(label="Error samples", help="Errors to draw.", kind=int, low=1, high=MAX_ERROR_SAMPLES)
_BLOCK_ENTRIES = 2**17
# Keeps the errors' random stream apart from the channels' streams of the same seed.
_ERROR_STREAM = 1


@dataclass(frozen=True, eq=False)
class Exposure:
    """How one design fares: its SNR under each sampled error, and under `worst_error` [e0, e1 … eN]."""

    design: Solution
    worst_snr: float
    miss_share: float
    sampled_snr: Floats = field(repr=False)
    worst_error: Complexes = field(repr=False)


@dataclass(frozen=True, eq=False)
class Robustness:
    """The `robust` design beside the `trusting` one, which takes the estimate for the truth (ξ = 0).

    Both face the same floor and the same errors.
    """

    robust: Exposure
    trusting: Exposure

    @property
    def ee_cost(self) -> float:
        """The share of the trusting design's promised EE that the guarantee gives up."""
        promised = self.trusting.design.ee
        return 1 - self.robust.design.ee / promised if promised else 0.0

    def _repr_html_(self) -> str:
        return robustness_table(self).html()

    def __str__(self) -> str:
        return robustness_table(self).text()


def robustness(
    scenario: Scenario, method: str = "exact", channel: ArrayLike | None = None, *, samples: int = 2000
) -> Robustness:
    """Solve as `solve` does, then expose the design to `samples` errors drawn uniformly from the ball."""
    samples = _SAMPLES.check("samples", samples)
    designs = solve(scenario, method, channel), solve(scenario.replace(xi=0.0), method, channel)
    xi, paths = designs[0].xi, len(designs[0].channel)

    generator = np.random.default_rng([scenario.seed, _ERROR_STREAM])
    block = max(1, _BLOCK_ENTRIES // paths)
    blocks = []
    for start in range(0, samples, block):
        checkpoint()
        errors = _errors_in_ball(generator, min(block, samples - start), paths, xi)
        blocks.append([_snr(design, errors) for design in designs])
    robust, trusting = (
        _expose(design, xi, sampled) for design, sampled in zip(designs, np.hstack(blocks), strict=True)
    )
    return Robustness(robust, trusting)


def _errors_in_ball(generator: np.random.Generator, count: int, paths: int, xi: float) -> Complexes:
    parts = generator.standard_normal((count, 2 * paths))
    radii = xi * generator.random(count) ** (1 / (2 * paths))
    errors: Complexes = (parts * (radii / np.linalg.norm(parts, axis=1))[:, None]).view(np.complex128)
    return errors


def _weights(design: Solution) -> Complexes:
    return np.concatenate([[1], design.active * np.exp(1j * design.phases)])


def _snr(design: Solution, errors: Complexes) -> Floats:
    received = ((design.channel + errors) * _weights(design)).sum(axis=-1)
    snr: Floats = design.power_w * np.abs(received) ** 2 / watts(design.scenario.noise_dbm)
    return snr


def _expose(design: Solution, xi: float, sampled_snr: Floats) -> Exposure:
    """The worst error opposes the sum equally on every path in use, and stops once nothing is left."""
    weights, paths_in_use = _weights(design), 1 + design.elements_on
    total = (design.channel * weights).sum()
    size = min(xi / np.sqrt(paths_in_use), abs(total) / paths_in_use)
    worst_error = -size * np.exp(1j * np.angle(total)) * weights.conj()
    misses = ~meets_floor(sampled_snr, np.array(design.snr_min))
    return Exposure(design, float(_snr(design, worst_error)), float(misses.mean()), sampled_snr, worst_error)


def robustness_table(result: Robustness) -> Table:
    rows = [
        (
            name,
            f"{100 * side.miss_share:.1f} %",
            f"{side.design.ee:#.5g}" if side.design.feasible else "infeasible",
            f"{side.design.power_w * 1000:.4g}",
            str(side.design.elements_on),
            format_db(side.design.snr),
            format_db(side.worst_snr),
        )
        for name, side in (("Robust", result.robust), ("Trusting", result.trusting))
    ]
    header = (
        "Design",
        "Misses the floor",
        f"Promised EE ({EE_UNIT})",
        "Power (mW)",
        "Elements on",
        "Promised SNR",
        "Under the worst error",
    )
    cost = f"Robustness costs {100 * result.ee_cost:.2g} % of the EE that the trusting design promises."
    return Table(header, rows, (cost,) if result.robust.design.feasible else (result.robust.design.message,))
