"""Which algorithm solves an instance.

One runs only if it supports every feature, and if the values fit its own assumptions.
"""

from planner.lotsizing.budget.algorithms import LABELS, WEIGHTED_SUMS
from planner.lotsizing.budget.instance import BudgetInstance
from planner.lotsizing.budget.limit_solver import GeneralSolver, LimitSolver
from planner.lotsizing.budget.polynomial.block_setups import BlockSetups
from planner.lotsizing.budget.polynomial.netting import net_instance
from planner.lotsizing.budget.polynomial.tight_blocks import TightBlocks, TightBlocksOfUnits
from planner.lotsizing.budget.polynomial.tight_periods import TightPeriods
from planner.lotsizing.budget.polynomial.whole_horizon import WholeHorizon

_POLYNOMIAL = (WholeHorizon, TightPeriods, BlockSetups, TightBlocksOfUnits, TightBlocks)
"""The fastest first."""


def best_solver(budget: BudgetInstance) -> LimitSolver:
    """The fastest exact algorithm whose assumptions the instance meets."""
    candidates = [kind for kind in _POLYNOMIAL if kind.algorithm.accepts(budget.features)]
    if candidates and (net := net_instance(budget)) is not None:
        for kind in candidates:
            if kind.fits(budget, net):
                return kind(budget, net, general_solver)
    return general_solver(budget)


def general_solver(budget: BudgetInstance) -> GeneralSolver:
    """The label recursion where its grid fits, and otherwise HiGHS."""
    # These load HiGHS, which takes a moment and which the polynomial classes do without.
    from planner.lotsizing.budget.labels.grid import build_grid
    from planner.lotsizing.budget.labels.search import LabelSolver
    from planner.lotsizing.budget.mip.search import MipSolver
    from planner.lotsizing.budget.mip.weighted_sums import WeightedSums

    if LABELS.accepts(budget.features) and (grid := build_grid(budget)) is not None:
        return LabelSolver(grid)
    return WeightedSums(budget) if WEIGHTED_SUMS.accepts(budget.features) else MipSolver(budget)
