"""Monte-Carlo sweeps: the mean of each scheme over common draws, as one scenario field varies."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor, Future
from contextlib import closing
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from irs_dash.model.channels import DRAWS, check_channels
from irs_dash.model.limits import MAX_BNB_ITERATIONS, MAX_SWEEP_VALUES
from irs_dash.model.parameter import quoted
from irs_dash.model.scenario import DRAW_FIELDS, PARAMETERS, Scenario, require_scenario
from irs_dash.model.tabular import Table
from irs_dash.model.units import Complexes, Floats
from irs_dash.solvers.exhaustive import check_enumerable
from irs_dash.solvers.methods import METHODS, SCHEMES, check_method
from irs_dash.studies.chunks import QUANTITIES, Chunk, batch_draws, solve_chunk
from irs_dash.studies.moments import Moments

DEFAULT_DRAWS = 200
SWEEPABLE = tuple(name for name, parameter in PARAMETERS.items() if parameter.kind is not bool)

_CHUNK_SAMPLES = 2**20
_SAMPLES_IN_FLIGHT = 2**23
_MAX_CHUNKS_IN_FLIGHT = 512


@dataclass(frozen=True, eq=False)
class Sweep:
    """Curves over `values` of `parameter`. `notes` warns of settings that do not do what they seem to.

    An infeasible draw counts as zero EE, and "infeasible" is the share of such draws. "power_w",
    "elements_on" and "snr" average the feasible draws; "gap" (percent below `exact`) averages those that
    `exact` can serve. Where there are none, these are NaN.
    """

    scenario: Scenario
    parameter: str
    values: tuple[Any, ...]
    methods: tuple[str, ...]
    draws: int
    own_channels: bool
    notes: tuple[str, ...]
    _means: Floats = field(repr=False)
    _half_widths: Floats = field(repr=False)

    def mean(self, method: str, quantity: str = "ee") -> Floats:
        """One mean per value, of ee, gap, power_w, elements_on, snr, iterations, q_max or infeasible."""
        return self._curve(self._means, method, quantity)

    def ci(self, method: str, quantity: str = "ee") -> Floats:
        """Half the width of each mean's 95 % confidence interval."""
        return self._curve(self._half_widths, method, quantity)

    def _curve(self, statistics: Floats, method: str, quantity: str) -> Floats:
        if method not in self.methods:
            raise ValueError(
                f"method = {quoted(method)} was not swept: use one of {', '.join(self.methods)}."
            )
        if quantity not in QUANTITIES:
            raise ValueError(
                f"quantity = {quoted(quantity)} is not allowed: use one of {', '.join(QUANTITIES)}."
            )
        return statistics[:, self.methods.index(method), list(QUANTITIES).index(quantity)].copy()

    def _repr_html_(self) -> str:
        return sweep_table(self).html()

    def __str__(self) -> str:
        return sweep_table(self).text()


def sweep(
    scenario: Scenario,
    parameter: str,
    values: Iterable[Any],
    *,
    draws: int | None = None,
    methods: Iterable[str] | None = None,
    channels: ArrayLike | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Sweep:
    """Average `methods` (the six schemes by default) over the same draws at each value of a field.

    `draws` defaults to 200, or to every row of `channels`, of which it otherwise takes at most that many.
    Those set N, and a sweep over "n" uses their first N elements. `executor` spreads the work without
    changing a bit of the result. `progress(done, total)` counts pairs of draw and value.

    >>> curves = sweep(Scenario(), "n", [10, 40], draws=50, methods=["exact", "ao"])
    >>> bool((curves.mean("ao") <= curves.mean("exact") + 1e-12).all())
    True
    """
    require_scenario(scenario)
    draws = None if draws is None else DRAWS.check("draws", draws)
    given = None if channels is None else check_channels("channels", channels)[:draws]
    if given is not None:
        scenario, draws = scenario.replace(n=given.shape[1] - 1), len(given)
    draws = draws or DEFAULT_DRAWS
    names = _check_methods(methods)
    scenarios = _check_values(scenario, parameter, values, names, given)

    done = 0

    def advance(solved: int) -> None:
        nonlocal done
        done += solved
        if progress is not None:
            progress(done, draws * len(scenarios))

    size = _chunk_draws(scenarios, names, draws, spread=executor is not None)
    chunks = (
        Chunk(scenarios, parameter, names, start, stop, None if given is None else given[start:stop])
        for start in range(0, draws, size)
        for stop in [min(start + size, draws)]
    )
    if executor is None:
        results = (solve_chunk(chunk, advance) for chunk in chunks)
    else:
        window = _SAMPLES_IN_FLIGHT // (size * len(scenarios) * len(names) * len(QUANTITIES))
        results = _spread(executor, chunks, min(window, _MAX_CHUNKS_IN_FLIGHT), advance)

    moments, hit_limit = None, False
    with closing(results):
        for samples in results:
            moments = moments or Moments(samples[..., 0])
            moments.add(samples)
            if "bnb" in names:
                iterations = samples[:, names.index("bnb"), list(QUANTITIES).index("iterations")]
                hit_limit |= bool(iterations.max() >= MAX_BNB_ITERATIONS)
    assert moments is not None
    swept = tuple(getattr(point, parameter) for point in scenarios)
    own = given is not None
    notes = _notes(scenario, parameter, own, hit_limit)
    return Sweep(scenario, parameter, swept, names, draws, own, notes, moments.mean(), moments.half_width())


def check_parameter(parameter: str) -> str:
    if parameter not in SWEEPABLE:
        raise ValueError(
            f"parameter = {quoted(parameter)} cannot be swept: use one of {', '.join(SWEEPABLE)}."
        )
    return parameter


def _check_methods(methods: Iterable[str] | None) -> tuple[str, ...]:
    listed = SCHEMES if methods is None else [methods] if isinstance(methods, str) else methods
    names = tuple(dict.fromkeys(map(check_method, listed)))
    if not names:
        raise ValueError(f"methods is empty: name some of {', '.join(METHODS)}.")
    return names


def _check_values(
    scenario: Scenario,
    parameter: str,
    values: Iterable[Any],
    methods: tuple[str, ...],
    given: Complexes | None,
) -> tuple[Scenario, ...]:
    check_parameter(parameter)
    listed = list(islice(values, MAX_SWEEP_VALUES + 1)) if np.iterable(values) else []
    if not 1 <= len(listed) <= MAX_SWEEP_VALUES:
        raise ValueError(f"values = {quoted(values)} is not allowed: list 1 to {MAX_SWEEP_VALUES:,} values.")
    scenarios = tuple(scenario.replace(**{parameter: value}) for value in listed)
    for point in scenarios:
        if given is not None and point.n > scenario.n:
            raise ValueError(f"n = {point.n} is not allowed: the channels have only {scenario.n} elements.")
        if "exhaustive" in methods:
            check_enumerable(point)
    return scenarios


def _chunk_draws(scenarios: tuple[Scenario, ...], methods: tuple[str, ...], draws: int, spread: bool) -> int:
    size = batch_draws(max(point.n for point in scenarios))
    if spread:
        # Enough chunks to keep the workers busy, each long enough to be worth sending.
        size = min(max(draws // 64, 50), size if "bnb" in methods else 8 * size)
    return max(1, min(size, _CHUNK_SAMPLES // (len(scenarios) * len(methods) * len(QUANTITIES))))


def _spread(
    executor: Executor, chunks: Iterator[Chunk], window: int, advance: Callable[[int], None]
) -> Generator[Floats, None, None]:
    """Results in order, with a bounded number in flight. Leaving early cancels the rest."""
    in_flight: deque[Future[Floats]] = deque()
    try:
        while True:
            for chunk in islice(chunks, window - len(in_flight)):
                in_flight.append(executor.submit(solve_chunk, chunk))
            if not in_flight:
                return
            samples = in_flight[0].result()
            in_flight.popleft()
            advance(samples.shape[0] * samples.shape[-1])
            yield samples
    finally:
        for future in in_flight:
            future.cancel()


def _notes(scenario: Scenario, parameter: str, own_channels: bool, hit_limit: bool) -> tuple[str, ...]:
    uses_tau = scenario.xi is None and parameter != "xi" and (scenario.tau > 0 or parameter == "tau")
    notes = {
        "The absolute error radius ξ overrides τ, so these curves are flat.": (
            parameter == "tau" and scenario.xi is not None
        ),
        "The absolute SNR floor overrides χ, so these curves are flat.": (
            parameter == "chi" and scenario.snr_min_db is not None
        ),
        "τ has no effect on a blocked direct path: set an absolute error radius ξ (xi) instead.": (
            scenario.direct_blocked and uses_tau
        ),
        f"{parameter} only shapes drawn channels, so with your own these curves are flat.": (
            own_channels and parameter in DRAW_FIELDS
        ),
        "B&B stopped at its iteration limit on some draws, and gave its best design so far.": hit_limit,
    }
    return tuple(note for note, applies in notes.items() if applies)


def sweep_table(curves: Sweep, quantity: str = "ee") -> Table:
    """One row per value and one column per method, for people to read."""

    def cell(mean: float, half_width: float, infeasible: float) -> str:
        text = (
            "–"
            if np.isnan(mean)
            else f"{mean:.4g}" + ("" if np.isnan(half_width) else f" ± {half_width:.2g}")
        )
        return text + (f" ({100 * infeasible:.3g} % infeasible)" if infeasible else "")

    columns = [
        map(
            cell,
            curves.mean(method, quantity),
            curves.ci(method, quantity),
            curves.mean(method, "infeasible"),
        )
        for method in curves.methods
    ]
    labels = [
        PARAMETERS[curves.parameter].unset if value is None else f"{value:.12g}" for value in curves.values
    ]
    shown = QUANTITIES[quantity]
    unit = f" ({shown.unit})" if shown.unit else ""
    return Table(
        (curves.parameter, *(METHODS[method].label for method in curves.methods)),
        list(zip(labels, *columns, strict=True)),
        (f"{shown.label}{unit}: mean ± 95 % confidence interval over {curves.draws:,} draws.", *curves.notes),
    )
