"""The resources' loads, as they are stored and shown."""

from collections.abc import Mapping, Sequence
from math import inf

import numpy as np

from planner.rolling.outcome import ItemLoad, NewOrder, ResourceLoad
from planner.rolling.sharing.group import Group
from planner.rolling.sharing.member import Member
from planner.rolling.sharing.resources import Floats, Resource


def resource_loads(
    group: Group,
    prices: Mapping[str, Sequence[float | None]],
    committing: Mapping[Member, Sequence[NewOrder]],
) -> list[ResourceLoad]:
    """Each resource under the members' plans, once these orders are committed."""
    users: dict[str, list[ItemLoad]] = {name: [] for name in group.resources}
    for member in group.members:
        committed = member.committed(committing.get(member, ()))
        for name, load in member.load().items():
            users[name].append(ItemLoad(member.data.name, tidy(load), tidy(committed[name])))
    loads = group.load()
    reports = []
    for name, resource in group.resources.items():
        load = loads[name]
        capacity = _left(resource, resource.capacity, load)
        allowed = tidy(_left(resource, resource.allowed, load))
        report = ResourceLoad(
            name=name,
            unit=resource.unit,
            capacity=tidy(capacity),
            allowed=[None if limit == inf else limit for limit in allowed],
            load=tidy(load),
            overtime=tidy((load - capacity).clip(0)),
            price=prices.get(name) or [None] * len(load),
            blocks=resource.blocks,
            users=users[name],
        )
        reports.append(report)
    return reports


def _left(resource: Resource, limits: Floats, load: Floats) -> Floats:
    """By period, what the earlier periods of its block have left of a limit."""
    blocks = np.split(load, np.cumsum(resource.blocks[:-1], dtype=int))
    earlier = np.concatenate([np.cumsum(block) - block for block in blocks])
    left: Floats = (np.repeat(limits, resource.blocks) - earlier).clip(0)
    return left


def tidy(amounts: Floats) -> list[float]:
    return [int(each) if each.is_integer() else each for each in amounts.round(6).tolist()]
