"""What a cell's load costs while the search may still overload it: an augmented Lagrangian.

A load at capacity pays the cell's price for one more unit. That marginal cost rises by `stiffness`
for each unit of overload, and falls likewise for each unit to spare, but not below 0. Within the
overtime it stays at the overtime cost. With a price of 0 and great stiffness, this is the true cost
with a wall at the allowed load.
"""

from typing import Any, NamedTuple

import numpy as np

from planner.lotsizing.core.compiled import borrowing_kernel, inline_step
from planner.lotsizing.core.instance import SETUP, Floats
from planner.lotsizing.plant.group import Group, Records
from planner.lotsizing.plant.schedule import Schedule

PENALTY = np.dtype(
    [
        ("capacity", np.float64),
        ("allowed", np.float64),
        ("overtime_cost", np.float64),
        ("price", np.float64),
        ("stiffness", np.float64),
    ]
)
Penalty = Any


class Scales(NamedTuple):
    """The sizes in which the search's settings are stated, so that they suit any units."""

    lot_cost: float
    """What a typical lot costs, apart from its units."""
    lot_loads: Floats
    """By cell, the load of a typical item that uses it."""

    @property
    def prices(self) -> Floats:
        return self.lot_cost / self.lot_loads


def scales_of(group: Group, alone: Schedule) -> Scales:
    """The scales, from the items' plans without prices."""
    rates = np.array([item.instance.rates for item in group.items])
    made = alone.production > 0
    lots = np.maximum(made.sum(axis=1), 1)
    lot_sizes = np.maximum(alone.production.sum(axis=1) / lots, 1)
    setup_cost = float((rates[:, SETUP] * made).sum() / lots.sum())
    # Without setup costs, what counts is the cost of making a lot a period early or late.
    other_rates = np.where(rates[:, SETUP + 1 :] > 0, rates[:, SETUP + 1 :], np.inf).min(
        axis=(1, 2)
    )
    known = other_rates < np.inf
    moving_cost = float(np.median(other_rates[known] * lot_sizes[known])) if known.any() else 1.0
    uses = group.usage.uses
    sizes = np.repeat(lot_sizes, np.diff(group.usage.first_use))
    loads = uses["setup"] + (uses["unit"] + uses["holding"]) * sizes
    users = np.bincount(uses["resource"], loads > 0)
    mean_loads = np.bincount(uses["resource"], loads) / np.maximum(users, 1)
    mean_loads[users == 0] = 1.0
    return Scales(max(setup_cost, moving_cost / 4), mean_loads[group.cells["resource"]])


def penalties_for(group: Group, prices: Floats, scales: Scales, stiffness: float) -> Records:
    """At a `stiffness` of 1, one lot of overload raises the next lot's price by a lot's cost."""
    penalties = np.empty(len(group.cells), PENALTY)
    for key in ("capacity", "allowed", "overtime_cost"):
        penalties[key] = group.cells[key]
    penalties["price"] = prices
    penalties["stiffness"] = stiffness * scales.prices / scales.lot_loads
    return penalties


@inline_step
def cost_of(cell: Penalty, load: float) -> float:
    """The penalty, up to a constant."""
    pushed = load + cell.price / cell.stiffness
    if pushed <= cell.capacity:
        return 0.0
    at_overtime_cost = cell.overtime_cost / cell.stiffness
    if pushed <= cell.capacity + at_overtime_cost:
        return float(cell.stiffness * (pushed - cell.capacity) ** 2 / 2)
    overtime = min(pushed - at_overtime_cost, cell.allowed) - cell.capacity
    rest = pushed - cell.capacity - overtime
    return float(cell.overtime_cost * overtime + cell.stiffness * rest**2 / 2)


@borrowing_kernel
def follow_load(penalties: Records, load: Floats, share: float) -> None:
    """Move each price by `share` of the way to the marginal cost at `load`."""
    for place in range(len(penalties)):
        cell = penalties[place]
        over_capacity = cell.price + cell.stiffness * (load[place] - cell.capacity)
        over_allowed = cell.price + cell.stiffness * (load[place] - cell.allowed)
        marginal = max(min(over_capacity, cell.overtime_cost), over_allowed, 0.0)
        cell.price += share * (marginal - cell.price)
