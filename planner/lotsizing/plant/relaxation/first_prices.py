"""Prices to start from, found on a group that is quicker to plan. No bound is taken from it.

The forward algorithm takes some fifty times as long as Wagner and Whitin's. Lot rules and an item's
own capacity change the prices little, so most of the climb is made without them. And a sample of a
crowd of items, on its share of the capacity, has about the prices of the whole crowd.
"""

from dataclasses import replace

import numpy as np

from planner.lotsizing.core.instance import CAPACITY, UNLIMITED, Floats
from planner.lotsizing.plant.effort import Effort
from planner.lotsizing.plant.group import Group, part_of, with_items
from planner.lotsizing.plant.relaxation.dual import raise_bound, relaxation_at, step_work
from planner.lotsizing.plant.relaxation.pricers import NETTED_WORK
from planner.lotsizing.plant.schedule import Schedule, schedule_of

_PASSES = 150
"""About as many as a climb from no prices takes."""
_SMALLEST_SAMPLE = 12
"""Items for each resource."""
_LARGEST_SAMPLE = 0.25
"""As a share of the items. A larger one saves too little."""
_USUAL_EFFORT = 0.35
_MOST_EFFORT = 0.8
_PRECISION = 1e-4


def first_prices(group: Group, alone: Schedule, scale: Floats, effort: Effort) -> Floats | None:
    """About the group's prices, or `None` if no quicker group can stand in for it."""
    item_work = _PASSES * NETTED_WORK * group.periods
    affordable = int(_USUAL_EFFORT * effort.work_left / item_work)
    count = max(affordable, _SMALLEST_SAMPLE * len(group.resources))
    if count <= _LARGEST_SAMPLE * len(group.items):
        group, alone = _sample(group, alone, count)
    elif not group.general_items:
        return None
    simpler = _without_lot_rules(group)
    start = relaxation_at(simpler, np.zeros(len(group.cells)), alone, effort.deadline)
    if start is None:
        return None
    # With little effort, a whole climb of the sample is worth more than a few passes of the group.
    work = max(_PASSES * step_work(simpler), _USUAL_EFFORT * effort.work_left)
    climb = effort.share(_MOST_EFFORT).part(work)
    return raise_bound(simpler, start, scale, climb, _PRECISION).prices


def _sample(group: Group, alone: Schedule, count: int) -> tuple[Group, Schedule]:
    """`count` of the items and their own plans. They get their share of each resource's load."""
    places = np.sort(np.random.default_rng(0).permutation(len(group.items))[:count])
    sample = part_of(group, places)
    own_plans = schedule_of(sample, alone.production[places])
    resources = group.cells["resource"]
    whole_load = np.bincount(resources, alone.load)
    own_load = np.bincount(resources, own_plans.load)
    shares = np.divide(own_load, whole_load, out=np.ones(len(own_load)), where=own_load > 0)
    cells = group.cells.copy()
    for limit in ("capacity", "allowed"):
        cells[limit] *= shares[resources]
    return replace(sample, cells=cells), own_plans


def _without_lot_rules(group: Group) -> Group:
    if not group.general_items:
        return group
    items = list(group.items)
    for place in group.general_items:
        instance = items[place].instance
        quantities = instance.quantities.copy()
        quantities[CAPACITY, quantities[CAPACITY] > 0] = UNLIMITED
        # Without features the item is netted, which reads no key that it does not support.
        simple = instance._replace(quantities=quantities)
        items[place] = replace(items[place], instance=simple, features=frozenset())
    return with_items(group, items)
