"""What the polynomial classes share."""

from abc import abstractmethod
from collections.abc import Callable
from math import inf
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.budget.instance import BudgetInstance
from planner.lotsizing.budget.limit_solver import NO_PLAN, BlockMask, LimitAnswer, LimitSolver
from planner.lotsizing.budget.point import Point
from planner.lotsizing.budget.polynomial.netting import NetInstance
from planner.lotsizing.core.features import Algorithm
from planner.lotsizing.core.instance import Floats
from planner.lotsizing.core.tolerances import FRACTIONAL_LOT, ROUNDING

Fallback = Callable[[BudgetInstance], LimitSolver]

FOUND, INFEASIBLE, TOO_LARGE = range(3)
"""How a kernel ends."""


class TooManyStates(Exception):
    """A recursion needs more room or time than it may have."""


class PolynomialSolver(LimitSolver):
    """An algorithm that finds some cheapest plan within the limits, on the net instance.

    Bisection then finds the leanest of the cheapest plans, and the least limit (§3). If the states
    become too many, the `fallback` answers that question and all later ones.
    """

    algorithm: ClassVar[Algorithm]

    def __init__(self, budget: BudgetInstance, net: NetInstance, fallback: Fallback) -> None:
        super().__init__(budget)
        budget.record_run(self.algorithm)
        self.net = net
        self._fallback = fallback
        self._successor: LimitSolver | None = None

    @staticmethod
    @abstractmethod
    def fits(budget: BudgetInstance, net: NetInstance) -> bool:
        """Whether the values meet the class's assumptions. The features are known to."""

    @abstractmethod
    def any_within(self, limits: Floats) -> Point | None:
        """A cheapest plan within the limits, if there is one."""

    def cheapest(self, limits: Floats, effort: float = inf) -> LimitAnswer:
        if self._successor is None:
            try:
                return self._leanest_of_cheapest(limits)
            except TooManyStates:
                self._successor = self._fallback(self.budget)
        return self._successor.cheapest(limits, effort)

    def least(self, limits: Floats, blocks: BlockMask) -> LimitAnswer:
        if self._successor is None:
            try:
                return super().least(limits, blocks)
            except TooManyStates:
                self._successor = self._fallback(self.budget)
        return self._successor.least(limits, blocks)

    def _point(self, open_lots: NDArray[Any]) -> Point:
        """The whole plan, priced on the problem as it was given."""
        budget = self.budget
        production = open_lots + budget.fixed_lots if "fixed" in budget.features else open_lots
        if budget.whole_lots and production.dtype != np.int64:
            production = production.astype(np.int64)
        return budget.point(production)

    def _leanest_of_cheapest(self, limits: Floats) -> LimitAnswer:
        first = self.any_within(limits)
        if first is None:
            return NO_PLAN

        def as_cheap(limit: float) -> Point | None:
            found = self.any_within(np.minimum(limits, limit))
            return found if found and found.cost <= first.cost * (1 + ROUNDING) else None

        leanest = self._bisect(first, as_cheap, self.all_blocks)
        assert leanest.point is not None
        # On a gentle slope of a fractional front, a step this small only hides in the cost's noise.
        is_noise = not self.budget.whole_lots and leanest.point.ties(first, FRACTIONAL_LOT)
        return LimitAnswer(first if is_noise else leanest.point, first.cost, leanest.proven)
