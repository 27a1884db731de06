"""One channel's answer, and `solve`, which finds it."""

from dataclasses import dataclass, field

from numpy.typing import ArrayLike

from irs_dash.model import limits
from irs_dash.model.channels import check_channels, draw_range
from irs_dash.model.scenario import Scenario, require_scenario
from irs_dash.model.table import GainTable
from irs_dash.model.tabular import Table
from irs_dash.model.units import EE_UNIT, Complexes, Flags, Floats, format_db
from irs_dash.solvers.designs import Designs
from irs_dash.solvers.methods import METHODS, check_method
from irs_dash.solvers.traces import Trace


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution:
    """A design and what it guarantees. SNRs are linear, powers in watts, EE in bit/J/Hz.

    `active` and `phases` follow the channel's element order; element n contributes hn·exp(j·phases[n]).
    `channel` is the one that was solved, after any direct-path loss. No design has a higher EE than
    `upper_bound`, which is infinite for methods that prove nothing. An infeasible result sends nothing,
    so its EE, power and SNR are zero; `message` says why, and `reachable_snr` what the method could offer.
    """

    method: str
    feasible: bool
    ee: float
    power_w: float
    snr: float
    snr_min: float
    reachable_snr: float
    xi: float
    upper_bound: float
    iterations: int
    q_max: int
    message: str
    scenario: Scenario
    active: Flags = field(repr=False)
    phases: Floats = field(repr=False)
    channel: Complexes = field(repr=False)
    trace: Trace | None = field(repr=False)

    @property
    def elements_on(self) -> int:
        return int(self.active.sum())

    def _repr_html_(self) -> str:
        return solution_table([self]).html()

    def __str__(self) -> str:
        return solution_table([self]).text()


def solve(scenario: Scenario, method: str = "exact", channel: ArrayLike | None = None) -> Solution:
    """Choose the transmit power and the active elements for one channel.

    `channel` is [h0, h1 … hN], complex or amplitudes, and sets N. Without it, one is drawn from the seed.

    >>> best = solve(Scenario(n=20))
    >>> best.feasible and best.ee >= solve(Scenario(n=20), "mparea").ee
    True
    """
    require_scenario(scenario)
    tabulate = METHODS[check_method(method)].tabulate
    channels = draw_range(scenario, 0, 1) if channel is None else check_channels("channel", channel)
    if len(channels) != 1:
        raise ValueError(
            f"channel has shape {channels.shape}, but solve takes one channel: pass a row, such as "
            "channel[0], or give them all to sweep as channels."
        )
    return solve_table(tabulate(scenario.replace(n=channels.shape[1] - 1), channels), method)


def solve_table(table: GainTable, method: str) -> Solution:
    """Run a method, with its trace, on a table of one draw."""
    return describe(table, method, (METHODS[method].run_traced or METHODS[method].run)(table))


def describe(table: GainTable, method: str, designs: Designs) -> Solution:
    active, phases = table.combiner.configuration(0, int(designs.count[0]))
    gains = table.gain[0]
    reachable = table.p_max * {"opa": gains[-1], "mparea": gains[-1], "no_irs": gains[0]}.get(
        method, gains.max()
    )
    return Solution(
        method=method,
        feasible=bool(designs.feasible[0]),
        ee=float(designs.ee[0]),
        power_w=float(designs.power[0]),
        snr=float(designs.snr[0]),
        snr_min=float(table.snr_floor[0]),
        reachable_snr=float(reachable),
        xi=float(table.xi[0]),
        upper_bound=float(designs.upper_bound[0]),
        iterations=int(designs.iterations[0]),
        q_max=int(designs.q_max[0]),
        message=" ".join(_remarks(table, method, designs, reachable)),
        scenario=table.scenario,
        active=active,
        phases=phases,
        channel=table.channels[0].copy(),
        trace=designs.trace,
    )


def _remarks(table: GainTable, method: str, designs: Designs, reachable: float) -> list[str]:
    scenario, ee = table.scenario, designs.ee[0]
    remarks = []
    if not designs.feasible[0]:
        offer = f"at most {format_db(reachable)} is reachable" if reachable else "no signal can be guaranteed"
        remedy = "Lower the floor or the uncertainty" if reachable else "Lower the uncertainty"
        remedy += ", or add phase bits" * (scenario.phase_bits is not None)
        remarks.append(
            f"Infeasible: the SNR floor is {format_db(table.snr_floor[0])}, but {offer}. {remedy}."
        )
    elif ee == 0:
        remarks.append("The worst error cancels the whole signal, so no rate can be guaranteed.")
    if scenario.xi is None and scenario.tau > 0 and table.xi[0] == 0:
        remarks.append(
            "τ has no effect, because the weakest path is zero (as a blocked direct path is): "
            "set an absolute error radius ξ (xi) instead."
        )
    if method == "bnb" and designs.iterations[0] >= limits.MAX_BNB_ITERATIONS:
        remarks.append(
            f"B&B stopped at its limit of {limits.MAX_BNB_ITERATIONS:,} iterations, with a gap of "
            f"{designs.upper_bound[0] - ee:.3g} {EE_UNIT} left: raise the tolerance, or use the exact solver."
        )
    if method == "bnb" and 0 < ee < scenario.tolerance:
        remarks.append(
            f"The tolerance of {scenario.tolerance:g} is absolute and above the EE itself, "
            "so B&B proves nothing here: lower it."
        )
    return remarks


def solution_table(solutions: list[Solution]) -> Table:
    """Solutions side by side, for people to read."""
    rows = [
        (
            METHODS[solution.method].label,
            *(
                (
                    f"{solution.ee:#.5g}",
                    f"{solution.power_w * 1000:.4g}",
                    f"{solution.elements_on} of {solution.scenario.n}",
                    format_db(solution.snr),
                )
                if solution.feasible
                else ("infeasible", "–", "–", "–")
            ),
            format_db(solution.snr_min) if solution.snr_min else "none",
            f"{solution.iterations:,}",
        )
        for solution in solutions
    ]
    header = (
        "Scheme",
        f"EE ({EE_UNIT})",
        "Power (mW)",
        "Elements on",
        "Worst SNR",
        "SNR floor",
        "Iterations",
    )
    notes = dict.fromkeys(solution.message for solution in solutions if solution.message)
    return Table(header, rows, tuple(notes))
