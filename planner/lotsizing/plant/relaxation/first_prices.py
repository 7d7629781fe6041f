"""Prices to start from, found on a simpler group.

The forward algorithm takes some fifty times as long as Wagner and Whitin's. Lot rules and an item's
own capacity change the prices little, so most of the climb is made without them. No bound is taken
from it.
"""

from dataclasses import replace

import numpy as np

from planner.lotsizing.core.instance import CAPACITY, UNLIMITED, Floats
from planner.lotsizing.plant.effort import Effort
from planner.lotsizing.plant.group import Group, with_items
from planner.lotsizing.plant.relaxation.dual import raise_bound, relaxation_at
from planner.lotsizing.plant.schedule import Schedule


def first_prices(group: Group, any_schedule: Schedule, scale: Floats, effort: Effort) -> Floats:
    """About the prices that the group would have if its items had no lot rules."""
    items = list(group.items)
    for place in group.general_items:
        instance = items[place].instance
        quantities = instance.quantities.copy()
        quantities[CAPACITY, quantities[CAPACITY] > 0] = UNLIMITED
        # Without features the item is netted, which reads no key that it does not support.
        simple = instance._replace(quantities=quantities)
        items[place] = replace(items[place], instance=simple, features=frozenset())
    simpler = with_items(group, items)
    no_prices = np.zeros(len(group.cells))
    start = relaxation_at(simpler, no_prices, any_schedule, effort.deadline)
    return no_prices if start is None else raise_bound(simpler, start, scale, effort, 1e-4).prices
