"""A plant's plan as the user sees it: in the items' units, with each resource's load and price."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from planner.lotsizing.core.instance import Floats
from planner.lotsizing.core.pricing import price, tidy
from planner.lotsizing.core.result import CostSplit, in_units
from planner.lotsizing.core.tolerances import EQUAL_OBJECTIVES
from planner.lotsizing.core.uncertainty.service import service_of
from planner.lotsizing.plant.group import Group, overtime_cost
from planner.lotsizing.plant.problem import PlantProblem
from planner.lotsizing.plant.result import ItemPlan, PlantPlan, ResourcePlan
from planner.lotsizing.plant.schedule import Schedule


class GroupPlan(NamedTuple):
    """A group's schedule, and its cells' prices."""

    group: Group
    schedule: Schedule
    prices: Floats


def plant_plan(problem: PlantProblem, parts: Sequence[GroupPlan]) -> PlantPlan:
    """The groups' plans as one. Every item's is priced and checked once more."""
    items = {plan.name: plan for part in parts for plan in _item_plans(part)}
    used = {plan.name: plan for part in parts for plan in _resource_plans(part)}
    idle = (0.0,) * problem.periods
    resources = [
        used.get(resource.name)
        or ResourcePlan(name=resource.name, load=idle, overtime=idle, price=idle)
        for resource in problem.resources
    ]
    splits = [plan.cost_split for plan in items.values()]
    overtime = sum(overtime_cost(part.group.cells, part.schedule.load) for part in parts)
    expected_cost = None
    if any(part.group.has_curves for part in parts):
        expected_cost = tidy(sum(plan.objective for plan in items.values()) + overtime)
    return PlantPlan(
        expected_cost=expected_cost,
        cost=tidy(sum(plan.cost for plan in items.values()) + overtime),
        cost_split=CostSplit(
            setup=tidy(sum(split.setup for split in splits)),
            unit=tidy(sum(split.unit for split in splits)),
            holding=tidy(sum(split.holding for split in splits)),
            shortage=tidy(sum(split.shortage for split in splits)),
        ),
        overtime_cost=tidy(overtime),
        items=tuple(items[item.name] for item in problem.items),
        resources=tuple(resources),
    )


def _item_plans(part: GroupPlan) -> list[ItemPlan]:
    plans = []
    for item, lots in zip(part.group.items, part.schedule.production, strict=True):
        priced = price(item.instance, lots)
        plan = ItemPlan(
            name=item.keys.name,
            production=priced.production,
            stock=priced.stock,
            shortage=priced.shortage,
            cost=priced.cost,
            cost_split=priced.cost_split,
            expected_cost=priced.expected_cost,
        )
        if item.keys.has_error:
            service = service_of(item.keys, item.instance, priced)
            plan = replace(plan, fill_rate=service.fill_rate, buffer=service.buffer)
        step = item.keys.unit_step
        plans.append(plan if step == 1 else in_units(plan, Decimal(str(step))))
    return plans


def _resource_plans(part: GroupPlan) -> list[ResourcePlan]:
    group = part.group
    loads = np.zeros(group.usage.cell_of.shape)
    uses = group.usage.uses
    users = np.repeat(np.arange(len(group.items)), np.diff(group.usage.first_use))
    lots = part.schedule.production[users]
    taken = uses["setup"][:, None] * (lots > 0) + uses["unit"][:, None] * lots
    np.add.at(
        loads, uses["resource"], taken + uses["holding"][:, None] * part.schedule.stock[users]
    )
    prices = _shown_prices(part)
    return [
        ResourcePlan(
            name=resource.name,
            load=_tidied(load),
            overtime=_tidied(_overtime(load, group.cells["capacity"][cells], cells)),
            price=tuple(float(f"{each:.4g}") for each in prices[cells]),
        )
        for resource, load, cells in zip(group.resources, loads, group.usage.cell_of, strict=True)
    ]


def _overtime(load: Floats, capacity: Floats, cells: Floats) -> list[float]:
    overtime = []
    in_block = 0.0
    for t, taken in enumerate(load.tolist()):
        in_block = taken + (in_block if t and cells[t] == cells[t - 1] else 0.0)
        is_over = in_block > capacity[t] * (1 + EQUAL_OBJECTIVES)
        overtime.append(min(taken, round(in_block - float(capacity[t]), 9)) if is_over else 0.0)
    return overtime


def _shown_prices(part: GroupPlan) -> Floats:
    """The relaxation's prices, except where the plan itself says what a unit is worth."""
    cells = part.group.cells
    load = part.schedule.load
    buys_overtime = load > cells["capacity"] * (1 + EQUAL_OBJECTIVES)
    return np.where(buys_overtime, np.maximum(part.prices, cells["overtime_cost"]), part.prices)


def _tidied(amounts: Floats | Sequence[float]) -> tuple[float, ...]:
    return tuple(tidy(float(amount)) for amount in amounts)
