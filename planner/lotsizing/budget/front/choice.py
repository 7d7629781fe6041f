"""The one plan that a problem's `limit`, `soft_limit` and `choose` ask for."""

from dataclasses import dataclass, replace
from math import inf

import numpy as np

from planner.lotsizing.budget.front.gaps import KnownFront
from planner.lotsizing.budget.front.scoring import best_for
from planner.lotsizing.budget.limit_solver import THOROUGH_EFFORT, LimitAnswer
from planner.lotsizing.budget.point import Point
from planner.lotsizing.budget.problem import TradeOffProblem
from planner.lotsizing.core.instance import Floats
from planner.lotsizing.core.result import Status
from planner.lotsizing.core.tolerances import EQUAL_OBJECTIVES

CHOICE_SHARE = 0.8
"""The most of the time limit that the chosen plan may take, if the front is wanted too."""
_NEAR_CROSSING = 1e-3
"""As a share of the front's width."""


@dataclass(frozen=True, slots=True)
class Choice:
    """The chosen plan, or why there is none. `gap` is `None` once the choice is proven."""

    point: Point | None
    gap: float | None = None
    least_limit: float | None = None
    message: str | None = None

    def status(self, complete: bool = True) -> Status:
        """The result's status, given whether the list of plans is all that was asked for."""
        if self.point is None and self.gap is None:
            return "infeasible"
        return "optimal" if complete and self.gap is None else "approximate"


def choose(front: KnownFront, problem: TradeOffProblem, subject: str) -> Choice:
    """Apply the problem's rule. `subject` names the second objective in messages."""
    limit = inf if problem.limit is None else problem.limit
    cheapest = front.probe(limit)
    if cheapest.point is None:
        return _none_within(front, limit, problem.soft_limit, cheapest.proven, subject)
    if problem.choose == "cheapest":
        return choice_of(cheapest, cheapest.point.cost)
    front.find_ends()
    if problem.choose == "least":
        leanest = front.points[-1]
        proven = front.least.proven and front.is_proven(leanest.peak)
        return choice_of(LimitAnswer(leanest, front.least.bound, proven), leanest.peak)
    return _balanced(front, limit)


def choice_of(answer: LimitAnswer, value: float) -> Choice:
    """The choice of an answer's plan, whose objective is `value`."""
    if answer.proven:
        return Choice(answer.point)
    return Choice(answer.point, gap=max(1 - answer.bound / value, 0.0) if value > 0 else 0.0)


def _balanced(front: KnownFront, limit: float) -> Choice:
    """The plan whose larger share of an objective's range is least."""
    least_cost, least_peak = front.objectives.min(axis=0)
    cost_range, peak_range = np.maximum(np.ptp(front.objectives, axis=0), EQUAL_OBJECTIVES)

    def larger_share(costs: Floats, peaks: Floats) -> Floats:
        cost_shares = (costs - least_cost) / cost_range
        shares: Floats = np.maximum(cost_shares, (peaks - least_peak) / peak_range)
        return shares

    # The best plan is where the two shares cross. Plans that need no proof find that place.
    low = least_peak
    high = min(least_peak + peak_range, limit)
    while high - low > peak_range * _NEAR_CROSSING and not front.budget.deadline.passed:
        middle = (low + high) / 2
        found = front.probe(middle, THOROUGH_EFFORT).point
        cost_share = inf if found is None else (found.cost - least_cost) / cost_range
        if cost_share > (middle - least_peak) / peak_range:
            low = middle
        else:
            high = middle
    best = best_for(front, larger_share, limit)
    assert best.point is not None
    if not (front.least.proven and front.is_proven(inf)):
        return Choice(best.point, gap=1.0)  # Without the ends, not even the score is known.
    value = larger_share(np.array(best.point.cost), np.array(best.point.peak))
    return choice_of(best, float(value))


def _none_within(
    front: KnownFront, limit: float, is_soft: bool, proven: bool, subject: str
) -> Choice:
    """What to return when no plan within the limit was found, or it is `proven` that none is."""
    least = front.least
    assert least.point is not None
    if least.point.peak <= limit:  # The search for the cheapest had only run out of time.
        return choice_of(LimitAnswer(least.point, 0.0, proven=False), least.point.cost)
    reached = f"{least.point.peak:.15g}"
    if proven or least.bound > limit:
        known = reached if least.proven else f"between {least.bound:.15g} and {reached}"
        message = (
            f"No plan keeps {subject} within {limit:.15g}. The least feasible limit is {known}."
        )
        refusal = Choice(None, least_limit=least.point.peak, message=message)
    else:
        message = (
            f"No plan that keeps {subject} within {limit:.15g} was found in time. "
            f"Raise time_limit, or the limit to {reached}."
        )
        refusal = Choice(None, gap=1.0, message=message)
    if not is_soft:
        return refusal
    eased = _eased(front, limit, least)
    assert eased.point is not None
    return replace(refusal, point=eased.point, gap=choice_of(eased, eased.point.cost).gap)


def _eased(front: KnownFront, limit: float, least: LimitAnswer) -> LimitAnswer:
    """The cheapest plan once each block, in order of time, has the least limit that it needs.

    A block keeps `limit` if it can, given the limits of the blocks before it.
    """
    budget = front.budget
    point = least.point
    proven = least.proven
    assert point is not None
    if budget.block_count == 1:
        answer = front.probe(point.peak)
    else:
        solver = front.solver
        limits = budget.in_every_block(inf)
        for block in range(budget.block_count):
            is_over = point.expenditures[block] > limit * (1 + EQUAL_OBJECTIVES)
            if is_over and budget.deadline.passed:
                proven = False
            elif is_over:
                lowest = solver.least(limits, np.arange(budget.block_count) == block)
                point = lowest.point or point
                proven = proven and lowest.proven
            needed = max(limit, float(point.expenditures[block]))
            limits[block] = budget.limit_steps.rounded_down(needed)
        answer = solver.cheapest(limits)
    if answer.point is None or not proven:
        return LimitAnswer(answer.point or point, 0.0, proven=False)
    return answer
