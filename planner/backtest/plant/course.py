"""A group's orders and loads under one policy, as the trial's periods pass."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from planner.backtest.case import Case, Decision, Moment
from planner.backtest.course import Course
from planner.backtest.plant.case import GroupCase, seen_from
from planner.backtest.scores import Score
from planner.rolling.inputs.schedule import Schedule, schedule
from planner.rolling.sharing.resources import Loads, Resource


@dataclass(frozen=True, slots=True)
class GroupMoment:
    """All that a policy knows at the start of a period. The series are by period of the window."""

    items: Sequence[Moment]
    resources: dict[str, Resource]
    committed: Loads
    """What the orders of earlier periods take."""


@dataclass(slots=True)
class GroupScore:
    """Sums that add up over groups. `blocks_over_limit` counts each resource's apart."""

    items: Score
    overtime_cost: float = 0
    blocks_over_limit: int = 0

    @property
    def cost(self) -> float:
        return self.items.cost + self.overtime_cost

    def __iadd__(self, other: Self) -> Self:
        self.items += other.items
        self.overtime_cost += other.overtime_cost
        self.blocks_over_limit += other.blocks_over_limit
        return self


class GroupCourse:
    """`loads` has what the orders take, and what the stock really took in the past periods."""

    def __init__(self, group: GroupCase) -> None:
        self._group = group
        self._courses = [Course(case) for case in group.cases]
        self._now = 0
        self.loads: Loads = {name: np.zeros(group.reach) for name in group.resources}

    @property
    def moment(self) -> GroupMoment:
        now = self._now
        window = self._group.trial.rules.window
        return GroupMoment(
            items=[course.moment for course in self._courses],
            resources={
                name: seen_from(resource, now, window, self.loads[name])
                for name, resource in self._group.resources.items()
            },
            committed={name: load[now : now + window].copy() for name, load in self.loads.items()},
        )

    def follow(self, decisions: Sequence[Decision]) -> None:
        now = self._now
        for course, uses, decision in zip(self._courses, self._group.uses, decisions, strict=True):
            course.follow(decision)
            units = course.case.steps.units
            timing = timing_of(course.case, now)
            for use in uses:
                load = self.loads[use.resource]
                load[now] += use.holding * units(max(course.stock, 0))
                for offset, lot in decision.committed.items():
                    load[now + timing.release_period(offset)] += use.of_lot(units(lot))
        self._now += 1

    def score(self) -> GroupScore:
        """Load past a hard limit is counted, and costs no more than other overtime does."""
        total = GroupScore(Score())
        for course in self._courses:
            total.items += course.score()
        for name, resource in self._group.resources.items():
            overtime = resource.excess(self.loads[name], resource.capacity).sum()
            total.overtime_cost += float(overtime) * (resource.overtime_cost or 0)
            over_limit = resource.excess(self.loads[name], resource.allowed)
            total.blocks_over_limit += int(np.count_nonzero(over_limit))
        return total


def timing_of(case: Case, now: int) -> Schedule:
    """When the item's lots are released, as the cycle of that period sees it."""
    item = case.model.item
    return schedule(case.trial.cycles[now], tuple(item.data.plant.closed_days), item.lead_time_days)
