import multiprocessing
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import irs_dash as irs
from irs_dash.studies import chunks


def everything(curves):
    return np.array(
        [
            statistic(method, quantity)
            for statistic in (curves.mean, curves.ci)
            for method in curves.methods
            for quantity in chunks.QUANTITIES
        ]
    ).tobytes()


@pytest.mark.parametrize(
    ("parameter", "values"),
    [("n", [3, 20]), ("irs_x_m", [5, 40]), ("phase_bits", [1, None]), ("xi", [0, 2e-7])],
)
def test_a_sweep_is_the_mean_of_single_solves(parameter, values):
    scenario = irs.Scenario(n=12, chi=0.2, direct_loss_db=3)
    curves = irs.sweep(scenario, parameter, values, draws=12)
    for index, value in enumerate(values):
        point = scenario.replace(**{parameter: value})
        for method in curves.methods:
            solved = [irs.solve(point, method, channel) for channel in irs.draw_channels(point, 12)]
            ee = [solution.ee for solution in solved]
            assert curves.mean(method)[index] == pytest.approx(np.mean(ee))
            assert curves.ci(method)[index] == pytest.approx(stats.sem(ee) * stats.t.ppf(0.975, 11))
            assert curves.mean(method, "iterations")[index] == pytest.approx(
                np.mean([s.iterations for s in solved])
            )


def test_infeasible_draws_are_counted_and_shown():
    scenario = irs.Scenario(n=20)
    curves = irs.sweep(scenario, "snr_min_db", [7.5, 60], draws=100, methods=["exact"])
    solved = [
        irs.solve(scenario.replace(snr_min_db=7.5), channel=row) for row in irs.draw_channels(scenario, 100)
    ]
    served = [solution for solution in solved if solution.feasible]
    assert 0 < len(served) < 100
    assert curves.mean("exact", "infeasible") == pytest.approx([1 - len(served) / 100, 1])
    assert curves.mean("exact") == pytest.approx([sum(solution.ee for solution in served) / 100, 0])
    power = np.mean([solution.power_w for solution in served])
    assert curves.mean("exact", "power_w") == pytest.approx([power, np.nan], nan_ok=True)
    assert "100 % infeasible" in str(curves)


def test_own_channels_use_their_first_elements():
    channels = irs.draw_channels(irs.Scenario(n=9, seed=3), 300)
    curves = irs.sweep(irs.Scenario(), "n", [4], channels=channels, methods=["exact"])
    assert (curves.draws, curves.scenario.n) == (300, 9)
    assert curves.mean("exact") == pytest.approx(
        np.mean([irs.solve(irs.Scenario(), channel=r[:5]).ee for r in channels])
    )


@pytest.mark.parametrize("fields", [{}, {"phase_bits": 2, "xi": 1e-7, "snr_min_db": 0}])
def test_results_are_identical_however_the_work_is_spread(fields, monkeypatch):
    def run(executor=None):
        return everything(irs.sweep(irs.Scenario(**fields), "n", [7, 30], draws=130, executor=executor))

    alone = run()
    with ThreadPoolExecutor(3) as threads:
        assert run(threads) == alone
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as processes:
        assert run(processes) == alone
    monkeypatch.setattr(chunks, "_BATCH_ENTRIES", 100)
    assert run() == alone


def test_progress_counts_up_to_its_total():
    calls = []
    irs.sweep(
        irs.Scenario(), "chi", [0, 1], draws=1500, methods=["opa"], progress=lambda *call: calls.append(call)
    )
    assert len(calls) > 2
    assert calls == sorted(calls)
    assert calls[-1] == (3000, 3000)


def test_an_interruption_cancels_queued_work():
    class Counting(ThreadPoolExecutor):
        def submit(self, *arguments):
            futures.append(super().submit(*arguments))
            return futures[-1]

    def interrupt(done, total):
        raise KeyboardInterrupt

    futures = []
    with Counting(1) as pool, pytest.raises(KeyboardInterrupt):
        irs.sweep(irs.Scenario(), "chi", [0.4], draws=10**7, executor=pool, progress=interrupt)
    assert len(futures) <= 512
    assert sum(not future.cancelled() for future in futures) < 10


def test_memory_is_flat_in_draws():
    def peak(draws):
        tracemalloc.start()
        irs.sweep(irs.Scenario(), "chi", [0.4], draws=draws, methods=["exact"])
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    assert peak(30_000) < 1.05 * peak(3_000)


def test_an_overridden_parameter_is_pointed_out():
    assert "overrides τ" in str(irs.sweep(irs.Scenario(xi=0), "tau", [0, 1], draws=2, methods=["opa"]))


@pytest.mark.parametrize(
    ("parameter", "values", "options", "cause"),
    [
        ("size", [1], {}, "'size' cannot be swept"),
        ("n", [], {}, "values"),
        ("n", 5, {}, "values = 5"),
        ("n", range(1, 10**12), {}, "1 to 1,000 values"),
        ("tau", [0, 2], {}, "tau = 2"),
        ("n", [5], {"draws": 10**8}, "draws = 100000000"),
        ("n", [5], {"methods": []}, "methods is empty"),
        ("n", [5, 21], {"methods": ["exhaustive"]}, "n = 21"),
        ("n", [5], {"channels": np.ones((2, 4))}, "only 3 elements"),
    ],
)
def test_bad_input_names_the_cause(parameter, values, options, cause):
    with pytest.raises(ValueError, match=cause):
        irs.sweep(irs.Scenario(), parameter, values, **options)
