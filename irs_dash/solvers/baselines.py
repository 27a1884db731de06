"""The letter's three baselines, and the link without a surface."""

from dataclasses import replace

import numpy as np

from irs_dash.model.table import GainTable
from irs_dash.solvers.designs import Designs
from irs_dash.solvers.steps import best_count, preferred_power


def oreo(table: GainTable) -> Designs:
    """Only reflecting-element optimisation: full power."""
    power = np.full(table.draws, table.p_max)
    return Designs.at(table, power, best_count(table, np.arange(table.draws), power))


def opa(table: GainTable) -> Designs:
    """Only power allocation: every element on."""
    count = np.full(table.draws, len(table.overhead) - 1)
    power = np.minimum(preferred_power(table, np.arange(table.draws), count), table.p_max)
    return Designs.at(table, power, count)


def mparea(table: GainTable) -> Designs:
    """Maximum power, all reflecting elements active."""
    return Designs.at(table, np.full(table.draws, table.p_max), np.full(table.draws, table.scenario.n))


def no_irs(table: GainTable) -> Designs:
    """The direct link at its best power, under the same error and floor, paying for no elements."""
    static = np.array([table.scenario.p_static_mw / 1000])
    return opa(replace(table, gain=table.gain[:, :1], overhead=static))
