"""The questions that every algorithm answers, and the bisection that answers some from others.

Source: §3. `cheapest` is the problem P(b̂), and `least` finds the least feasible limit.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from math import inf

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.budget.instance import BudgetInstance
from planner.lotsizing.budget.point import Point
from planner.lotsizing.core.instance import Floats

BlockMask = NDArray[np.bool_]

THOROUGH_EFFORT = 1e7
"""Effort counts elementary steps, so that unlike a time limit it always stops at the same place.
With less than this an algorithm takes shortcuts; with this much it looks hard for a good plan."""


@dataclass(frozen=True, slots=True)
class LimitAnswer:
    """The best plan found, and a lower bound on the objective that was asked for.

    A `proven` answer is optimal or, without a plan, shows that none exists.
    """

    point: Point | None
    bound: float
    proven: bool


NO_PLAN = LimitAnswer(None, inf, proven=True)


class LimitSolver(ABC):
    """An algorithm, set up for one instance. `limits` always has one limit for each block."""

    whole_front: list[Point] | None = None
    """The efficient plans by rising cost, if the algorithm finds them all in one go."""

    def __init__(self, budget: BudgetInstance) -> None:
        self.budget = budget

    @property
    def all_blocks(self) -> BlockMask:
        return np.ones(self.budget.block_count, np.bool_)

    @abstractmethod
    def cheapest(self, limits: Floats, effort: float = inf) -> LimitAnswer:
        """The cheapest plan within the limits, and of those the leanest.

        An algorithm that can be slow may stop unproven after about `effort` elementary steps.
        """

    def any_within(self, limits: Floats) -> Point | None:
        """Some plan within the limits, if there is one."""
        return self.cheapest(limits).point

    def least(self, limits: Floats, blocks: BlockMask) -> LimitAnswer:
        """The plan whose largest expenditure in `blocks` is least, under the others' limits."""

        def attempt(limit: float) -> Point | None:
            return self.any_within(np.where(blocks, limit, limits))

        start = attempt(inf)
        return NO_PLAN if start is None else self._bisect(start, attempt, blocks)

    def _bisect(
        self, best: Point, attempt: Callable[[float], Point | None], blocks: BlockMask
    ) -> LimitAnswer:
        """Find the least limit on `blocks` at which `attempt` succeeds, as it does at `best`.

        A success moves the upper end to what the plan really spends, and every third attempt is
        just below that. So the result is exact, where the paper's is to a chosen precision.
        """
        steps = self.budget.limit_steps
        low = 0.0
        reached = float(best.expenditures[blocks].max())
        for turn in count():
            high = steps.below(reached)
            if high < low:
                break
            if self.budget.deadline.passed:
                return LimitAnswer(best, low, proven=False)
            if turn % 3 == 0:
                limit = high
            elif turn == 1:
                limit = 0.0  # Halving never gets there, and it is the answer if sales may be lost.
            else:
                limit = steps.rounded_down((low + high) / 2)
            found = attempt(limit)
            if found is None:
                low = steps.above(limit)
                continue
            spent = float(found.expenditures[blocks].max())
            if spent >= reached:  # The limit was lower only by noise.
                break
            best = found
            reached = spent
        return LimitAnswer(best, reached, proven=True)


class GeneralSolver(LimitSolver):
    """An algorithm for the NP-hard cases, which can also minimise a weighted sum."""

    has_quick_sums = True
    """Whether a weighted sum takes so little time that hundreds may be asked for."""

    @abstractmethod
    def weighted(self, cost_weight: float, expenditure_weight: float) -> LimitAnswer:
        """The plan with the least `Point.weighted_sum`."""
