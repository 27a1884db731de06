"""Branch-and-bound over the transmit power, the letter's Algorithm 2.

Its queue is first-in-first-out, so it visits the tree level by level, and a node's bounds do not depend
on the incumbent. A whole level, of many draws, is therefore bounded at once, and a running maximum then
gives the incumbent that each node would have met. Iterations, Q and best EE are those of the letter.
"""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from irs_dash.model import limits
from irs_dash.model.cancellation import checkpoint
from irs_dash.model.table import GainTable
from irs_dash.model.units import EE_UNIT, Flags, Floats, Integers
from irs_dash.solvers.ao import Points, PreferredPowers, Subproblems, alternate
from irs_dash.solvers.designs import Designs
from irs_dash.solvers.method import Method
from irs_dash.solvers.steps import best_count, ee_rows, rates
from irs_dash.solvers.traces import FATES, BnbTrace

# Blocks of this many table entries stay in the processor's cache.
_BLOCK_ENTRIES = 2**15
# A wider level is split by draw, so that memory does not grow with the batch.
_MAX_LEVEL_NODES = 2**15
_UNKNOWN = -1


class _Level(NamedTuple):
    """The queued nodes of one depth, grouped by draw and in queue order within it."""

    draw: Integers
    low: Floats
    high: Floats
    parent_upper: Floats
    best_at_low: Integers

    def take(self, which: Flags | Integers) -> "_Level":
        columns: list[NDArray[Any]] = [column[which] for column in self]
        return _Level(*columns)


def bnb(table: GainTable, *, traced: bool = False) -> Designs:
    search = _Search(table, traced)
    draws = table.draws
    root = _Level(
        np.arange(draws),
        np.zeros(draws),
        np.full(draws, table.p_max),
        np.full(draws, np.inf),
        np.full(draws, _UNKNOWN),
    )
    pending = [root]
    while pending:
        level = pending.pop()
        if len(level.draw) > _MAX_LEVEL_NODES and level.draw[0] != level.draw[-1]:
            first_half = level.draw <= (level.draw[0] + level.draw[-1]) // 2
            pending += [level.take(~first_half), level.take(first_half)]
        elif len(level.draw):
            pending.append(search.visit(level))

    designs = Designs.at(table, search.best.power, search.best.on)
    bound = np.maximum(search.left_behind, designs.ee)
    trace = BnbTrace(*map(np.concatenate, zip(*search.log, strict=True))) if traced else None
    designs = replace(
        designs, upper_bound=bound, iterations=search.iterations, q_max=search.q_max, trace=trace
    )
    return replace(designs, remarks=_remarks(designs, table.scenario.tolerance))


def _remarks(designs: Designs, tolerance: float) -> dict[int, str]:
    remarks = dict.fromkeys(
        np.flatnonzero((designs.ee > 0) & (designs.ee < tolerance)).tolist(),
        f"The tolerance of {tolerance:g} is absolute and above the EE itself, so B&B proves nothing "
        "here: lower it.",
    )
    for draw in np.flatnonzero(designs.iterations >= limits.MAX_BNB_ITERATIONS).tolist():
        remarks[draw] = (
            f"B&B stopped at its limit of {limits.MAX_BNB_ITERATIONS:,} iterations, with a gap of "
            f"{designs.upper_bound[draw] - designs.ee[draw]:.3g} {EE_UNIT} left: raise the tolerance, or use "
            "the exact solver."
        )
    return remarks


class _Search:
    """The state of Algorithm 2 for every draw."""

    def __init__(self, table: GainTable, traced: bool) -> None:
        self._table = table
        self._traced = traced
        self._preferred = PreferredPowers(table)
        self.best = Points(
            np.zeros(table.draws), np.zeros(table.draws, np.intp), np.full(table.draws, -np.inf)
        )
        self.iterations = np.zeros(table.draws, np.intp)
        self.q_max = np.ones(table.draws, np.intp)
        self._q = np.ones(table.draws, np.intp)
        # The highest bound among nodes that were pruned, or cut off by the iteration limit.
        self.left_behind = np.full(table.draws, -np.inf)
        self.log: list[tuple[NDArray[Any], ...]] = []

    def visit(self, queued: _Level) -> _Level:
        """Pop every node of a level, and return the next level."""
        place = np.arange(len(queued.draw)) - _group_starts(queued.draw)
        in_budget = self.iterations[queued.draw] + place < limits.MAX_BNB_ITERATIONS
        level = queued
        if not in_budget.all():
            np.maximum.at(self.left_behind, queued.draw[~in_budget], queued.parent_upper[~in_budget])
            level = queued.take(in_budget)
            if not len(level.draw):
                return level

        upper, found = self._bound(level)
        incumbent = np.maximum(_running_maximum(level.draw, found.ee), self.best.ee[level.draw])
        middle = (level.low + level.high) / 2
        # The letter also prunes when the two bounds meet, which this test already covers.
        branched = upper > incumbent + self._table.scenario.tolerance
        branched &= (level.low < middle) & (middle < level.high)

        q = self._count_queue(level.draw, branched)
        if self._traced:
            self._record(level, upper, found.ee, branched, q, incumbent)
        self._keep_best(level.draw, found)
        np.maximum.at(self.left_behind, level.draw, np.where(branched, -np.inf, upper))

        children = level._replace(parent_upper=upper).take(np.repeat(np.flatnonzero(branched), 2))
        children.high[0::2] = children.low[1::2] = middle[branched]
        children.best_at_low[1::2] = _UNKNOWN
        return children

    def _bound(self, level: _Level) -> tuple[Floats, Points]:
        """Each node's upper bound and AO point, both −∞ if it is infeasible."""
        table, size = self._table, len(level.draw)
        upper = np.full(size, -np.inf)
        best_at_high = np.full(size, _UNKNOWN)
        found = Points(np.zeros(size), np.zeros(size, np.intp), np.full(size, -np.inf))
        feasible = np.flatnonzero(table.is_feasible(level.draw, level.high))
        if not len(feasible):
            return upper, found

        block = max(1, _BLOCK_ENTRIES // len(table.overhead))
        for start in range(0, len(feasible), block):
            checkpoint()
            nodes = feasible[start : start + block]
            rate = rates(table, level.draw[nodes], level.high[nodes])
            optimistic = ee_rows(table, rate, level.low[nodes])
            upper[nodes] = optimistic[np.arange(len(nodes)), optimistic.argmax(axis=1)]
            best_at_high[nodes] = ee_rows(table, rate, level.high[nodes]).argmax(axis=1)

        # A right child starts where its sibling ends. AO spends most passes on those ends of the interval.
        after_sibling = np.arange(1, size, 2)[level.low[1::2] == level.high[0:-1:2]]
        level.best_at_low[after_sibling] = best_at_high[after_sibling - 1]
        draw, low, high = level.draw[feasible], level.low[feasible], level.high[feasible]
        at_low, at_high = level.best_at_low[feasible], best_at_high[feasible]

        def dp_step(entries: Integers, power: Floats) -> Integers:
            count = np.where(power == low[entries], at_low[entries], _UNKNOWN)
            count = np.where(power == high[entries], at_high[entries], count)
            unknown = np.flatnonzero(count == _UNKNOWN)
            for start in range(0, len(unknown), block):
                rest = unknown[start : start + block]
                count[rest] = best_count(table, draw[entries[rest]], power[rest])
            return count

        problems = Subproblems(table, draw, low, high, self._preferred, dp_step)
        (found.power[feasible], found.on[feasible], found.ee[feasible]), _ = alternate(
            problems, high, table.strongest_count[draw]
        )
        return upper, found

    def _count_queue(self, draw: Integers, branched: Flags) -> Integers:
        """Q after each pop: one fewer, and two more if the node branched."""
        change = np.where(branched, 1, -1)
        total = np.cumsum(change)
        q: Integers = self._q[draw] + total - (total - change)[_group_starts(draw)]
        np.maximum.at(self.q_max, draw, q)
        np.add.at(self._q, draw, change)
        self.iterations += np.bincount(draw, minlength=len(self.iterations))
        return q

    def _keep_best(self, draw: Integers, found: Points) -> None:
        """Only a strictly better point replaces the incumbent, so of equal nodes the first wins."""
        better = np.flatnonzero(found.ee > self.best.ee[draw])
        np.maximum.at(self.best.ee, draw[better], found.ee[better])
        winners = better[found.ee[better] == self.best.ee[draw[better]]]
        improved, first = np.unique(draw[winners], return_index=True)
        self.best.power[improved] = found.power[winners[first]]
        self.best.on[improved] = found.on[winners[first]]

    def _record(
        self, level: _Level, upper: Floats, lower: Floats, branched: Flags, q: Integers, incumbent: Floats
    ) -> None:
        """Log a level of a single draw, in the order of BnbTrace's fields."""
        feasible = upper > -np.inf
        still_queued = np.append(np.maximum.accumulate(level.parent_upper[::-1])[-2::-1], -np.inf)
        proven = np.maximum(np.maximum.accumulate(upper), np.maximum(still_queued, self.left_behind[0]))
        self.log.append(
            (
                np.full(len(q), len(self.log)),
                level.low,
                level.high,
                np.where(feasible, lower, np.nan),
                np.where(feasible, upper, np.nan),
                np.array(FATES)[np.select([branched, feasible], [0, 1], 2)],
                q,
                incumbent,
                np.maximum(proven, incumbent),
            )
        )


def _group_starts(draw: Integers) -> Integers:
    """For each node, the index of its draw's first node."""
    sizes = np.bincount(draw)
    starts: Integers = (np.cumsum(sizes) - sizes)[draw]
    return starts


def _running_maximum(draw: Integers, values: Floats) -> Floats:
    """A running maximum that restarts at each draw: NumPy orders complex numbers by real part first."""
    keyed = np.empty(len(draw), dtype=np.complex128)
    keyed.real, keyed.imag = draw, values
    return np.maximum.accumulate(keyed).imag


BNB = Method(
    name="bnb",
    label="B&B",
    meaning="branch-and-bound over the power",
    colour="#0072b2",
    marker=("circle-open", 13),
    run=bnb,
    run_traced=partial(bnb, traced=True),
)
