"""Copies of a stored problem with something changed. They are not validated again."""

from collections.abc import Mapping, Sequence
from math import floor, inf
from typing import Any

from planner.lotsizing.core.continuation import lengthened
from planner.lotsizing.registry import solve
from planner.rolling.explaining.room import Room
from planner.rolling.explaining.subject import Subject
from planner.rolling.inputs.values import Steps, in_period
from planner.rolling.models.base import changed

AnyProblem = Any
"""The problem of any one item's model. Each has keys that the others lack."""


def prepared(subject: Subject, stored: AnyProblem, time_limit: float) -> AnyProblem:
    """The stored problem with the order's period open, and nothing asked for but one plan."""
    quiet = {"horizon": False, "compare": False, "alternatives": False, "max_plans": 1}
    known = {key: value for key, value in quiet.items() if key in type(stored).model_fields}
    problem = changed(stored, time_limit=time_limit, **known)
    if getattr(problem, "lacks_a_price", False):
        # Each trial would otherwise find a price of its own for the fill rate.
        problem = changed(problem, shortage_price=getattr(solve(problem), "shortage_price", None))
    if problem.model == "single":
        problem = changed(problem, start=None)
    if subject.is_joint:
        problem = _as_conceded(subject, changed(problem, continuation=None))
    if getattr(problem, "continuation", None):
        more = len(problem.continuation)
        problem = problem.joined()
        if problem.model == "chain":
            problem = changed(
                problem, levels=tuple(lengthened(each, more) for each in problem.levels)
            )
    for level, offset in subject.decided_since:
        problem = with_pins(problem, level, {offset: subject.levels[level - 1].production[offset]})
    return with_pins(problem, subject.level, {subject.offset: None})


def _as_conceded(subject: Subject, problem: AnyProblem) -> AnyProblem:
    """A joint plan is stored with the item's own problem. Take out what the group gave up."""
    series = subject.series
    floors = (in_period(problem.safety_stock, offset) or 0 for offset in range(problem.periods))
    if problem.safety_stock:
        problem = changed(problem, safety_stock=tuple(map(min, floors, series.stock)))
    if problem.has_shortage_cost or not any(series.shortage):
        return problem
    rows = zip(problem.demand, subject.planned_demand, series.shortage, strict=True)
    served = (round(max(solved, planned) - short, 9) for solved, planned, short in rows)
    return changed(problem, demand=tuple(served), demand_mean=None)


def capped(
    subject: Subject, problem: AnyProblem, rooms: Sequence[Room], *, with_overtime: bool
) -> AnyProblem:
    """The problem with no open lot larger than the resources have room for."""
    if not rooms or getattr(problem, "plan_set", "all") == "extreme":  # It takes no cap.
        return problem
    capacity = [in_period(problem.capacity, offset) for offset in range(problem.periods)]
    decided = decided_lots(problem, 1)
    steps = Steps(problem.unit_step)
    closed = {}
    for offset in range(subject.periods):
        most = min(room.largest_lot(offset, with_overtime=with_overtime) for room in rooms)
        if most == inf or offset in decided:
            continue
        lot = steps.units(floor(most / steps.size))
        own = capacity[offset]
        if not lot:  # A capacity of 0 would also change what forecast error costs.
            closed[offset] = 0.0
        elif own is None or lot < own:
            capacity[offset] = lot
    if any(each is not None for each in capacity):
        problem = changed(problem, capacity=tuple(capacity))
    return with_pins(problem, 1, closed)


def decided_lots(problem: AnyProblem, level: int) -> dict[int, float]:
    """A level's fixed lots, by period."""
    keys = problem.levels[level - 1] if problem.model == "chain" else problem
    return {offset: lot for offset, lot in enumerate(keys.fixed or ()) if lot is not None}


def with_pins(problem: AnyProblem, level: int, pins: Mapping[int, float | None]) -> AnyProblem:
    """The problem with these lots of a level fixed. `None` opens a period."""
    lots = {**decided_lots(problem, level), **pins}
    fixed = tuple(lots.get(offset) for offset in range(problem.periods))
    is_open = all(lot is None for lot in fixed)
    return with_level_keys(problem, level, fixed=None if is_open else fixed)


def with_level_keys(problem: AnyProblem, level: int, **changes: object) -> AnyProblem:
    """The problem with other values for keys that each level of a chain has for itself."""
    if problem.model != "chain":
        return changed(problem, **changes)
    levels = list(problem.levels)
    levels[level - 1] = changed(levels[level - 1], **changes)
    return changed(problem, levels=tuple(levels))
