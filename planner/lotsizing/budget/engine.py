"""The questions that every algorithm answers, and the bisections that answer some from others."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.budget.case import NOISE, Case, Point
from planner.lotsizing.core.instance import Floats

Mask = NDArray[np.bool_]
QUICK_EFFORT = 1e7
"""With less effort an algorithm takes shortcuts; with this much it looks hard for a good plan."""


@dataclass(frozen=True, slots=True)
class Answer:
    """The best plan found, and a lower bound on the objective that was asked for.

    A `proven` answer is optimal or, without a plan, shows that none exists.
    """

    point: Point | None
    bound: float
    proven: bool


NO_PLAN = Answer(None, inf, True)


class Engine(ABC):
    """An algorithm, set up for one case."""

    method: str
    listed: list[Point] | None = None
    """The whole front by rising cost, if the algorithm finds it in one go."""

    def __init__(self, case: Case) -> None:
        self.case = case

    @abstractmethod
    def cheapest(self, limits: Floats, effort: float = inf) -> Answer:
        """The cheapest plan within each block's limit, and of those the one that spends least.

        An algorithm that can be slow may stop unproven after about `effort` elementary steps.
        """

    def any_within(self, limits: Floats) -> Point | None:
        """Some plan within the limits, if there is one."""
        return self.cheapest(limits).point

    def least(self, limits: Floats, blocks: Mask) -> Answer:
        """The plan whose largest expenditure in `blocks` is least, under the others' limits."""

        def attempt(limit: float) -> Point | None:
            return self.any_within(np.where(blocks, limit, limits))

        start = attempt(inf)
        return NO_PLAN if start is None else self._descend(start, attempt, blocks)

    def _descend(
        self, best: Point, attempt: Callable[[float], Point | None], blocks: Mask
    ) -> Answer:
        """Bisect for the least limit at which `attempt` succeeds (§3).

        A success moves the upper end to what the plan really spends, and every third attempt is
        just below that. So the result is exact, where the paper's is to a chosen precision.
        """
        case, low, attempts = self.case, 0.0, 0
        while low <= (top := case.below(float(best.blocks[blocks].max()))):
            if case.seconds_left <= 0:
                return Answer(best, low, False)
            limit = top if attempts % 3 == 0 else case.usable((low + top) / 2)
            limit = 0.0 if attempts == 1 else limit
            found, attempts = attempt(limit), attempts + 1
            if found is None:
                low = case.above(limit)
            elif found.blocks[blocks].max() >= best.blocks[blocks].max():
                break
            else:
                best = found
        return Answer(best, float(best.blocks[blocks].max()), True)


class GeneralEngine(Engine):
    """An algorithm for every key, which can also minimise a weighted sum."""

    is_quick = True
    """Whether a weighted sum takes so little time that hundreds may be asked for."""

    @abstractmethod
    def weighted(self, cost_weight: float, spend_weight: float) -> Answer:
        """The plan with the least weighted sum of cost and of all blocks' expenditure."""


class DirectEngine(Engine):
    """A polynomial algorithm that finds some cheapest plan within the limits."""

    @abstractmethod
    def any_within(self, limits: Floats) -> Point | None:
        """A cheapest plan within the limits, if there is one."""

    def cheapest(self, limits: Floats, effort: float = inf) -> Answer:
        first = self.any_within(limits)
        if first is None:
            return NO_PLAN

        def as_cheap(limit: float) -> Point | None:
            found = self.any_within(np.minimum(limits, limit))
            return found if found and found.cost <= first.cost * (1 + NOISE / 10) else None

        leanest = self._descend(first, as_cheap, np.ones(len(limits), np.bool_))
        assert leanest.point is not None
        # On a gentle slope of a fractional front, a step this small only hides in the cost's noise.
        is_noise = not self.case.whole and leanest.point.ties(first, 1e-6)
        return Answer(first if is_noise else leanest.point, first.cost, leanest.proven)
