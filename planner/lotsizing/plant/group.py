"""Items that are linked through resources, as the arrays that the kernels read.

A cell is one resource in one block of periods. It has a capacity, a load and a price.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.core.feasibility import best_reach
from planner.lotsizing.core.features import Features, features_of
from planner.lotsizing.core.instance import NO_CURVES, Floats, Instance, Ints, build_instance
from planner.lotsizing.core.uncertainty.curves import with_curves, with_salvage
from planner.lotsizing.plant.net_demand import NET_PERIOD, NETTING, NOT_NETTED, NetPeriods, net_out
from planner.lotsizing.plant.problem import PlantItem, PlantProblem, Resource
from planner.lotsizing.single import solver as single
from planner.lotsizing.single.forward.plan import FORWARD

USE = np.dtype(
    [("resource", np.int64), ("setup", np.float64), ("unit", np.float64), ("holding", np.float64)]
)
CELL = np.dtype(
    [
        ("capacity", np.float64),
        ("allowed", np.float64),  # The largest load: with all overtime, or what is already given.
        ("overtime_cost", np.float64),
        ("resource", np.int64),
    ]
)
Records = NDArray[Any]
_PRICE_SECONDS = 1.0


@dataclass(frozen=True, slots=True)
class Item:
    """An item in whole steps."""

    keys: PlantItem
    instance: Instance
    reach: Ints
    """Its `best_reach`, which pricing needs."""
    features: Features


class Usage(NamedTuple):
    """Who uses what. Item i has the rows `first_use[i]` up to `first_use[i + 1]` of `uses`."""

    uses: Records
    first_use: Ints
    cell_of: Ints
    """By resource and period."""


class Netted(NamedTuple):
    """Each item's `net_demand` form."""

    net: NetPeriods
    rules: Ints
    """The shortage rule, or `NOT_NETTED` for an item without that form."""
    lead_times: Ints


@dataclass(frozen=True)
class Group:
    """Items and the resources that they use. No other item uses those."""

    items: Sequence[Item]
    resources: Sequence[Resource]
    cells: Records
    usage: Usage
    netted: Netted

    @property
    def periods(self) -> int:
        return int(self.usage.cell_of.shape[1])

    @property
    def size(self) -> int:
        """Items times periods."""
        return len(self.items) * self.periods

    @cached_property
    def general_items(self) -> list[int]:
        """The items that have no net form, and so need the forward algorithm."""
        places: list[int] = np.flatnonzero(self.netted.rules == NOT_NETTED).tolist()
        return places

    @property
    def has_curves(self) -> bool:
        """Whether any item pays for forecast error."""
        return any(len(item.instance.curves) for item in self.items)

    def uses_of(self, item: int) -> Records:
        return self.usage.uses[self.usage.first_use[item] : self.usage.first_use[item + 1]]

    def describe(self, cell: int) -> tuple[Resource, str]:
        """A cell's resource, and its periods in words."""
        resource = int(self.cells[cell]["resource"])
        periods = np.flatnonzero(self.usage.cell_of[resource] == cell) + 1
        span = (
            f"periods {periods[0]} to {periods[-1]}" if len(periods) > 1 else f"period {periods[0]}"
        )
        return self.resources[resource], span


def build_item(keys: PlantItem) -> Item:
    """An item's arrays. A key that the forward algorithm does not support is refused."""
    features = features_of(keys)
    FORWARD.require(features, "plant")
    if keys.unit_step != 1:
        keys = keys.in_steps(keys.unit_step)
    instance = build_instance(keys, keys.demand)
    if keys.has_error:
        if keys.lacks_a_price:  # The price at which the item would meet its fill rate alone.
            price = single.solve(keys.as_single(_PRICE_SECONDS)).shortage_price or 0
            keys = keys.model_copy(update={"shortage_price": price * keys.unit_step})
        instance = with_salvage(with_curves(keys, instance), keys.buffer_value)
    return Item(keys, instance, best_reach(instance), features)


def linked_items(problem: PlantProblem) -> list[list[int]]:
    """The items' places, group by group. An item that uses nothing is a group of its own."""
    leader = {resource.name: resource.name for resource in problem.resources}

    def find(name: str) -> str:
        while leader[name] != name:
            leader[name] = leader[leader[name]]
            name = leader[name]
        return name

    for item in problem.items:
        for use in item.uses[1:]:
            leader[find(use.resource)] = find(item.uses[0].resource)
    groups: dict[str | int, list[int]] = {}
    for place, item in enumerate(problem.items):
        groups.setdefault(find(item.uses[0].resource) if item.uses else place, []).append(place)
    return list(groups.values())


def build_group(items: Sequence[Item], resources: dict[str, Resource]) -> Group:
    """The group of `items`, with those of the plant's `resources` that they use."""
    periods = items[0].instance.periods
    places: dict[str, int] = {}
    uses = [
        (places.setdefault(use.resource, len(places)), use.setup, use.unit, use.holding)
        for item in items
        for use in item.keys.uses
    ]
    used = [resources[name] for name in places]
    cells, cell_of = build_cells(used, periods)
    first_use = np.cumsum([0, *(len(item.keys.uses) for item in items)])
    return Group(items, used, cells, Usage(np.array(uses, USE), first_use, cell_of), _netted(items))


def with_items(group: Group, items: Sequence[Item]) -> Group:
    """The same group, for items that differ only in their costs."""
    return replace(group, items=items, netted=_netted(items))


def part_of(group: Group, places: Ints) -> Group:
    """Some of the group's items, with all of its resources."""
    uses = [group.uses_of(place) for place in places]
    usage = Usage(np.concatenate(uses), np.cumsum([0, *map(len, uses)]), group.usage.cell_of)
    netted = Netted(*(by_item[places] for by_item in group.netted))
    return replace(group, items=[group.items[at] for at in places], usage=usage, netted=netted)


def without_curves(group: Group) -> Group:
    """The same group if its forecasts were right. It has the same feasible plans."""
    items = [
        replace(item, instance=item.instance._replace(curves=NO_CURVES)) for item in group.items
    ]
    return with_items(group, items)


def build_cells(resources: Sequence[Resource], periods: int) -> tuple[Records, Ints]:
    """The resources' cells, and the cell of each resource and period."""
    lengths = [resource.block_lengths(periods) for resource in resources]
    cells = np.zeros(sum(map(len, lengths)), CELL)
    cell_of = np.empty((len(resources), periods), np.int64)
    first = 0
    for place, resource in enumerate(resources):
        blocks = len(lengths[place])
        own = cells[first : first + blocks]
        own["resource"] = place
        own["capacity"] = resource.capacity
        own["allowed"] = resource.capacity
        if resource.overtime_cost is not None:
            own["overtime_cost"] = resource.overtime_cost
            limit = resource.overtime_limit
            own["allowed"] += np.inf if limit is None else np.asarray(limit)
        cell_of[place] = first + np.repeat(np.arange(blocks), lengths[place])
        first += blocks
    return cells, cell_of


def overtime_cost(cells: Records, load: Floats) -> float:
    """What the load above capacity costs."""
    return float(cells["overtime_cost"] @ (load - cells["capacity"]).clip(0))


def _netted(items: Sequence[Item]) -> Netted:
    net = np.zeros((len(items), items[0].instance.periods + 1), NET_PERIOD)
    rules = [
        net_out(item.instance.fields(), item.reach, net[place])
        if NETTING.accepts(item.features)
        else NOT_NETTED
        for place, item in enumerate(items)
    ]
    return Netted(net, np.array(rules), np.array([item.instance.lead_time for item in items]))
