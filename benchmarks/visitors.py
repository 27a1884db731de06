"""Timed changes by visitors who have no browser, and the check that each was shown the right numbers."""

import time
from dataclasses import dataclass
from functools import cache
from statistics import median

import irs_dash as irs


@dataclass(frozen=True)
class Changed:
    """Seconds to the answer, to the fast schemes of both charts, and to the end of every curve."""

    seed: int
    views: dict
    answer_s: float
    fast_s: float
    everything_s: float


def change(visitor, seed, started=None):
    """A new seed changes the answer and every curve."""
    began = time.perf_counter()
    late = began - (started or began)
    views = visitor.edit(seed=seed)
    first = visitor.first_shown_s
    fast_s = max(first["ee_vs_n"], first["ee_vs_chi"])
    return Changed(seed, views, late + first["answer"], late + fast_s, late + time.perf_counter() - began)


def change_together(pool, visitors, seeds):
    started = time.perf_counter()
    return list(pool.map(lambda visitor, seed: change(visitor, seed, started), visitors, seeds))


@cache
def expected_curves(seed, parameter, values):
    curves = irs.sweep(irs.Scenario(seed=seed), parameter, values)
    return [list(curves.mean(method)) for method in curves.methods]


def check(changes):
    """The answer and all six curves of both charts, against the library in this process."""
    for changed in changes:
        ee = irs.solve(irs.Scenario(seed=changed.seed)).ee
        assert f">{ee:#.4g}<" in changed.views["answer"]["html"], f"a wrong answer for seed {changed.seed}"
        for parameter in ("n", "chi"):
            traces = changed.views[f"ee_vs_{parameter}"]["figure"]["data"]
            values = next(trace["x"] for trace in traces if trace.get("mode") == "lines")
            drawn = [trace["y"] for trace in traces]
            for curve in expected_curves(changed.seed, parameter, tuple(values)):
                assert curve in drawn, f"a wrong curve against {parameter} for seed {changed.seed}"


def waits(name, changes):
    stages = {
        "answer": [changed.answer_s for changed in changes],
        "fast schemes": [changed.fast_s for changed in changes],
        "everything": [changed.everything_s for changed in changes],
    }
    return f"       {name}: " + ", ".join(
        f"{stage} {median(times):.3f} s (worst {max(times):.3f})" for stage, times in stages.items()
    )


def resident_mb(kernels):
    return median(kernel.memory_info().rss for kernel in kernels) / 1e6
