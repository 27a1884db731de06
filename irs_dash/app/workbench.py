"""What the views compute from, with recent results kept so that no view repeats another's work."""

import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

from irs_dash.app.settings import Settings
from irs_dash.model.scenario import Scenario
from irs_dash.solvers.methods import METHODS, SCHEMES
from irs_dash.solvers.problem import single_table
from irs_dash.solvers.solution import Solution
from irs_dash.solvers.solving import solve_table
from irs_dash.studies.monte_carlo import sweep
from irs_dash.studies.sweeps import Sweep

_SWEEPS_KEPT = 48


class Problem:
    """The current channel, solved by each scheme when first asked."""

    def __init__(self, settings: Settings) -> None:
        started = time.perf_counter()
        self.key = settings.problem_key
        self.table = single_table(settings.scenario, None if settings.own is None else settings.channel())
        self._table_seconds = time.perf_counter() - started
        self._solutions: dict[str, Solution] = {}
        self.seconds: dict[str, float] = {}

    def solution(self, method: str) -> Solution:
        if method not in self._solutions:
            started = time.perf_counter()
            self._solutions[method] = solve_table(self.table, METHODS[method])
            self.seconds[method] = self._table_seconds + time.perf_counter() - started
        return self._solutions[method]

    def schemes(self) -> dict[str, Solution]:
        return {method: self.solution(method) for method in SCHEMES}


@dataclass(frozen=True)
class Study:
    """The arguments of one sweep. The draws and channels are those of the settings."""

    scenario: Scenario
    parameter: str
    values: tuple[Any, ...]
    methods: tuple[str, ...]


class Workbench:
    """Belongs to one worker thread. `progress` hears the share that is done of the running sweep."""

    def __init__(self, progress: Callable[[float], None]) -> None:
        self._progress = progress
        self._problem: Problem | None = None
        self._sweeps: OrderedDict[Hashable, Sweep] = OrderedDict()
        self._own: object = None

    def problem(self, settings: Settings) -> Problem:
        if self._problem is None or self._problem.key != settings.problem_key:
            self._problem = Problem(settings)
        return self._problem

    def sweep(self, settings: Settings, study: Study) -> Sweep:
        if settings.own is not self._own:
            self._own = settings.own
            self._sweeps.clear()
        draws = settings.options["draws"]
        # The swept field's own slider does not change the curves, so it stays out of the key.
        others = tuple(value for name, value in vars(study.scenario).items() if name != study.parameter)
        key = others, study.parameter, study.values, study.methods, draws
        if key not in self._sweeps:
            paths = None if study.parameter == "n" else study.scenario.n + 1
            self._sweeps[key] = sweep(
                study.scenario,
                study.parameter,
                study.values,
                draws=draws,
                methods=study.methods,
                channels=None if settings.own is None else settings.own.array[:draws, :paths],
                progress=lambda done, total: self._progress(done / total),
            )
            if len(self._sweeps) > _SWEEPS_KEPT:
                self._sweeps.popitem(last=False)
        self._sweeps.move_to_end(key)
        return self._sweeps[key]
