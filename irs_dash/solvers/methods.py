"""The solvers by name."""

from collections.abc import Callable
from dataclasses import dataclass

from irs_dash.model.parameter import quoted
from irs_dash.model.scenario import Scenario
from irs_dash.model.table import GainTable
from irs_dash.model.units import Complexes
from irs_dash.solvers.ao import ao
from irs_dash.solvers.baselines import mparea, no_irs, opa, oreo
from irs_dash.solvers.bnb import bnb
from irs_dash.solvers.designs import Designs
from irs_dash.solvers.exact import certified_table, exact
from irs_dash.solvers.exhaustive import enumerated_table, exhaustive


@dataclass(frozen=True)
class Method:
    label: str
    meaning: str
    run: Callable[[GainTable], Designs]
    run_traced: Callable[[GainTable], Designs] | None = None
    tabulate: Callable[[Scenario, Complexes], GainTable] = certified_table


METHODS = {
    "exact": Method("Exact", "the global optimum, from N + 1 candidates", exact),
    "bnb": Method("B&B", "branch-and-bound over the power", bnb, lambda table: bnb(table, traced=True)),
    "ao": Method("AO", "power and elements in turn", ao, lambda table: ao(table, traced=True)),
    "oreo": Method("OREO", "best elements at full power", oreo),
    "opa": Method("OPA", "best power with all elements on", opa),
    "mparea": Method("MPAREA", "full power, all elements on", mparea),
    "exhaustive": Method("Exhaustive", "every pattern in turn", exhaustive, tabulate=enumerated_table),
    "no_irs": Method("No IRS", "the direct link alone", no_irs),
}

SCHEMES = ("exact", "bnb", "ao", "oreo", "opa", "mparea")


def check_method(name: object) -> str:
    if not isinstance(name, str) or name not in METHODS:
        raise ValueError(f"method = {quoted(name)} is not allowed: use one of {', '.join(METHODS)}.")
    return name
