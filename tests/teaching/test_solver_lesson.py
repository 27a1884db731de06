"""Lesson 5's own code, against its answers and against the library's solvers."""

from contextlib import redirect_stdout
from io import StringIO
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import irs_dash as irs
from tests.teaching.lesson import Lesson, milliwatts

LESSON = Lesson(5)


@pytest.fixture(scope="module")
def code():
    """What its cells define, and the `gaps` that they print, by solver and SNR demand."""
    names = {}
    with redirect_stdout(StringIO()) as printed:
        for source in LESSON.code:
            if source is not LESSON.figure:
                exec(source, names)
    rows = [line.split() for line in printed.getvalue().splitlines()]
    demands = [float(chi) for chi in rows[0][3:]]
    gaps = {row[2]: dict(zip(demands, map(float, row[5:]), strict=True)) for row in rows if row[0] == "Gap"}
    return SimpleNamespace(**names, gaps=gaps, verdicts=[row[-1] for row in rows if row[0] == "χ"])


def test_the_gap_closes_as_the_answers_say(code):
    greedy, tuned = code.gaps["greedy"], dict(code.gaps["tuned"])
    assert greedy[0] == max(greedy.values())
    LESSON.says(1, f"{greedy[0]:.1f} % at χ = 0, against {greedy[0.8]:.1f} % at χ = 0.8")
    LESSON.says(2, f"at χ = 0.6, where {tuned.pop(0.6):.1f} %", "under 0.5 %")
    assert max(tuned.values()) < 0.5
    assert set(code.gaps["every_count"].values()) == {0}
    LESSON.says(3, f"these {LESSON.scenario.n + 1} designs")


def test_a_design_below_the_floor_has_the_whole_gap(code):
    def silent(problem):
        return irs.Design(0, np.ones(problem.scenario.n))

    assert irs.sweep(LESSON.scenario, "n", [9], methods=[silent], draws=2).mean(silent, "gap") == 100
    assert "a gap of 100 %" in LESSON.text


def test_where_the_solvers_end(code):
    greedy, tuned, best = map(LESSON.solve, (code.greedy, code.tuned, "exact"))
    one_fewer = greedy.active & (abs(greedy.channel[1:]) > abs(greedy.channel[1:])[greedy.active].min())
    assert not irs.Problem(LESSON.scenario).evaluate(irs.Design(greedy.power_w, one_fewer)).feasible
    assert tuned.power_w > 0.95 * greedy.power_w
    assert (best.elements_on > tuned.elements_on, best.power_w < tuned.power_w) == (True, True)
    assert tuned.ee == pytest.approx(LESSON.solve("ao").ee)

    greedy, tuned, best = (LESSON.solve(method, chi=0.2) for method in (code.greedy, code.tuned, "exact"))
    assert LESSON.solve("ao", chi=0.2).ee == pytest.approx(best.ee)
    LESSON.says(
        4,
        f"greedy's {tuned.elements_on} elements",
        f"from {milliwatts(greedy, 0)} to {milliwatts(tuned, 0)} mW",
        f"the optimum has {best.elements_on}",
    )


def test_the_page_finds_that_the_algorithms_agree(code):
    assert code.verdicts == ["agree"] * 4


def test_taking_the_newest_range_changes_only_the_work(code):
    (source,) = (source for source in LESSON.code if "def algorithm_2" in source)
    changed = vars(code).copy()
    exec(source.replace("queue.pop(0)", "queue.pop()"), changed)
    (ee, _, _), iterations = changed["algorithm_2"](code.Counts(irs.Problem(LESSON.scenario)))
    assert ee == pytest.approx(LESSON.solve().ee, abs=LESSON.scenario.tolerance)
    LESSON.says(5, f"{iterations} iterations instead of {LESSON.solve('bnb').iterations}")


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    st.builds(
        irs.Scenario,
        n=st.integers(1, 60),
        tau=st.floats(0, 1),
        chi=st.floats(0, 1),
        p_on_mw=st.floats(0.5, 150),
        seed=st.integers(0, 1000),
    )
)
def test_the_lessons_solvers_are_the_librarys(code, scenario):
    for own, built_in in ((code.greedy, "oreo"), (code.every_count, "exact")):
        assert irs.solve(scenario, own).ee == pytest.approx(irs.solve(scenario, built_in).ee)
    counts, ao, bnb = (
        code.Counts(irs.Problem(scenario)),
        irs.solve(scenario, "ao"),
        irs.solve(scenario, "bnb"),
    )
    assert code.algorithm_1(counts, 0, counts.problem.p_max_w) == pytest.approx(
        (ao.ee, ao.power_w, ao.elements_on)
    )
    best, iterations = code.algorithm_2(counts)
    assert best == pytest.approx((bnb.ee, bnb.power_w, bnb.elements_on))
    assert iterations == bnb.iterations
