"""Each item's own cheapest plan, as if it had the plant to itself."""

from typing import NamedTuple

import numpy as np

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.feasibility import infeasibility
from planner.lotsizing.plant.group import Group
from planner.lotsizing.plant.schedule import Schedule, schedule_of
from planner.lotsizing.single import solver as single
from planner.lotsizing.single.forward.plan import exact_plan


class ItemHasNoPlan(Exception):
    """An item is infeasible whatever the resources allow."""


class Alone(NamedTuple):
    """The items' own plans, and a lower bound on their costs. It is met unless one is too hard."""

    schedule: Schedule
    bound: float


def plan_alone(group: Group, deadline: Deadline) -> Alone:
    """The same plans as the single model's. Raise `ItemHasNoPlan` if an item has none."""
    production = np.empty((len(group.items), group.periods), np.int64)
    unproven = 0.0
    for place, item in enumerate(group.items):
        message = infeasibility(item.instance, item.keys.unit_step)
        item_deadline = deadline.share(0.5 / (len(group.items) - place))
        lots = None if message else exact_plan(item.instance, item_deadline)
        if lots is not None:
            production[place] = lots
            continue
        # The single model explains why there is no plan, or finds a good one with a gap.
        result = single.solve(item.keys.as_single(item_deadline.seconds_left))
        if not result.plans:
            raise ItemHasNoPlan(f'item "{item.keys.name}": {result.message}')
        production[place] = result.plan.production
        unproven += (result.plan.objective + (result.continuation_cost or 0)) * (result.gap or 0.0)
    schedule = schedule_of(group, production)
    return Alone(schedule, float(schedule.costs.sum()) - unproven)
