"""A plan for a group, and the load that it puts on the cells."""

from typing import NamedTuple

import numpy as np

from planner.lotsizing.core.compiled import borrowing_kernel, kernel, kernel_step
from planner.lotsizing.core.instance import FIXED, Floats, Instance, InstanceFields, Ints
from planner.lotsizing.core.pricing import STOCK, play
from planner.lotsizing.core.tolerances import EQUAL_OBJECTIVES
from planner.lotsizing.plant.group import Group, Usage, overtime_cost


class Schedule(NamedTuple):
    """Lots and end stocks by item and period, each item's cost, and each cell's load."""

    production: Ints
    stock: Ints
    costs: Floats
    load: Floats

    def copy(self) -> "Schedule":
        return Schedule(
            self.production.copy(), self.stock.copy(), self.costs.copy(), self.load.copy()
        )


def schedule_of(group: Group, production: Ints) -> Schedule:
    """Price each item's lots. An item whose lots break one of its rules costs infinitely much."""
    schedule, broken = _played(group, production)
    schedule.costs[broken] = np.inf
    return schedule


def total_cost(group: Group, schedule: Schedule) -> float:
    """The items' costs and the overtime's."""
    return float(schedule.costs.sum()) + overtime_cost(group.cells, schedule.load)


def overloads(group: Group, schedule: Schedule) -> Floats:
    """By cell, the load past what is allowed."""
    allowed = group.cells["allowed"]
    excess: Floats = (schedule.load - allowed * (1 + EQUAL_OBJECTIVES)).clip(0)
    return excess


def fits(group: Group, schedule: Schedule) -> bool:
    """Whether the schedule keeps every item's rules and every resource's limit."""
    return bool(schedule.costs.sum() < np.inf and not overloads(group, schedule).any())


def idle_schedule(group: Group) -> Schedule:
    """No new lots at all. That fits if every item may lose its sales."""
    return schedule_of(group, _fixed_lots(group))


def _fixed_lots(group: Group) -> Ints:
    return np.array([item.instance.quantities[FIXED] for item in group.items]).clip(0)


def given_load(group: Group) -> Floats:
    """The load of the fixed lots, and of the stock that is there without any new lot."""
    return _played(group, _fixed_lots(group))[0].load


def _played(group: Group, production: Ints) -> tuple[Schedule, list[int]]:
    count = len(group.items)
    schedule = Schedule(
        production, np.empty_like(production), np.empty(count), np.empty(len(group.cells))
    )
    flows = np.empty((2, group.periods), np.int64)
    broken = []
    for place, item in enumerate(group.items):
        cost, broken_rule = replay(item.instance.fields(), item.reach, production[place], flows)
        schedule.costs[place] = cost
        schedule.stock[place] = flows[STOCK]
        if broken_rule:
            broken.append(place)
    count_load(group.usage, schedule)
    return schedule, broken


@kernel
def replay(fields: InstanceFields, reach: Ints, lots: Ints, flows: Ints) -> tuple[float, bool]:
    """Price an item's lots and fill in `flows`. Return the cost, and whether a rule is broken."""
    setup, unit, holding, shortage, error, broken, _ = play(
        Instance(*fields), reach, lots, 0.0, flows
    )
    return setup + unit + holding + shortage + error, broken > 0


@borrowing_kernel
def count_load(usage: Usage, schedule: Schedule) -> None:
    """Add up `schedule.load` from its lots and stocks."""
    for cell in range(len(schedule.load)):
        schedule.load[cell] = 0.0
    for item in range(len(schedule.costs)):
        add_load(usage, item, schedule.production[item], schedule.stock[item], 1.0, schedule.load)


@kernel_step
def add_load(usage: Usage, item: int, lots: Ints, stock: Ints, sign: float, load: Floats) -> None:
    """Add an item's load, or with a sign of −1 take it off."""
    for row in range(usage.first_use[item], usage.first_use[item + 1]):
        use = usage.uses[row]
        for t in range(len(lots)):
            taken = use.unit * lots[t] + use.holding * stock[t] + (use.setup if lots[t] else 0.0)
            load[usage.cell_of[use.resource, t]] += sign * taken
