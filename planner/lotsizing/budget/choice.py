"""The one plan that a problem's `limit`, `soft_limit` and `choose` ask for."""

from dataclasses import dataclass
from math import inf

import numpy as np

from planner.lotsizing.budget.case import NOISE, Point
from planner.lotsizing.budget.engine import QUICK_EFFORT, Answer
from planner.lotsizing.budget.front import Front
from planner.lotsizing.budget.problem import TradeOffProblem
from planner.lotsizing.budget.routing import general_engine
from planner.lotsizing.core.instance import Floats
from planner.lotsizing.core.result import Status

_CLOSE = 1e-3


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


def choose(front: Front, problem: TradeOffProblem, subject: str) -> Choice:
    """Apply the problem's rule. `subject` names the second objective in messages."""
    limit = inf if problem.limit is None else problem.limit
    within = front.probe(limit)
    if within.point is None:
        return _over_the_limit(front, problem, within.proven, subject)
    if problem.choose == "cheapest":
        return judged(within, within.point.cost)
    front.find_ends()
    if problem.choose == "least":
        leanest = front.points[-1]
        proven = front.least.proven and front.probe(leanest.peak, 0).proven
        return judged(Answer(leanest, front.least.bound, proven), leanest.peak)
    return _balanced(front, limit)


def _balanced(front: Front, limit: float) -> Choice:
    ideal, ranges = front.values.min(axis=0), np.maximum(np.ptp(front.values, axis=0), NOISE)

    def distance(costs: Floats, peaks: Floats) -> Floats:
        larger: Floats = np.maximum((costs - ideal[0]) / ranges[0], (peaks - ideal[1]) / ranges[1])
        return larger

    # The nearest plan is where the two shares cross. Plans that need no proof find that place.
    low, high = ideal[1], min(ideal[1] + ranges[1], limit)
    while high - low > ranges[1] * _CLOSE and front.case.seconds_left > 0:
        middle = (low + high) / 2
        found = front.probe(middle, QUICK_EFFORT).point
        is_dear = not found or (found.cost - ideal[0]) / ranges[0] > (middle - ideal[1]) / ranges[1]
        low, high = (middle, high) if is_dear else (low, middle)
    nearest = front.best(distance, limit)
    assert nearest.point is not None
    if not (front.least.proven and front.probe(inf, 0).proven):
        return Choice(nearest.point, 1.0)
    value = distance(np.array(nearest.point.cost), np.array(nearest.point.peak))
    return judged(nearest, float(value))


def judged(answer: Answer, value: float) -> Choice:
    """The choice of an answer's plan, whose objective is `value`."""
    if answer.proven:
        return Choice(answer.point)
    return Choice(answer.point, max(1 - answer.bound / value, 0.0) if value > 0 else 0.0)


def _over_the_limit(front: Front, problem: TradeOffProblem, proven: bool, subject: str) -> Choice:
    assert problem.limit is not None
    least = front.least
    assert least.point is not None
    if least.point.peak <= problem.limit:
        return judged(Answer(least.point, 0.0, False), least.point.cost)
    proven = proven or least.bound > problem.limit
    amount = f"{least.point.peak:.15g}"
    if proven:
        known = f"is {amount}" if least.proven else f"is between {least.bound:.15g} and {amount}"
        message = f"No plan keeps {subject} within {problem.limit:.15g}. "
        message += f"The least feasible limit {known}."
    else:
        message = (
            f"No plan that keeps {subject} within {problem.limit:.15g} was found in time. "
            f"Raise time_limit, or the limit to {amount}."
        )
    least_limit = least.point.peak if proven else None
    if not problem.soft_limit:
        return Choice(None, None if proven else 1.0, least_limit, message)
    eased = _eased(front, problem.limit, least)
    assert eased.point is not None
    return Choice(eased.point, judged(eased, eased.point.cost).gap, least_limit, message)


def _eased(front: Front, limit: float, least: Answer) -> Answer:
    """The cheapest plan once each block, in order of time, has the least limit that it needs.

    A block keeps `limit` if it can, given the limits of the blocks before it.
    """
    case, point, proven = front.case, least.point, least.proven
    assert point is not None
    if case.block_count == 1:
        answer = front.probe(point.peak)
    else:
        engine, limits = general_engine(case), case.limits(inf)
        for block in range(case.block_count):
            if point.blocks[block] > limit * (1 + NOISE):
                lowest = engine.least(limits, np.arange(case.block_count) == block)
                point, proven = lowest.point or point, proven and lowest.proven
            limits[block] = case.usable(max(limit, float(point.blocks[block])))
        answer = engine.cheapest(limits)
    if answer.point is None or not proven:
        return Answer(answer.point or point, 0.0, False)
    return answer
