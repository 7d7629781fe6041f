"""The plant model's problem for a group's `single` items, around all that is decided."""

from collections.abc import Sequence
from math import inf
from typing import Any

from planner.lotsizing.core.values import MAX_COST
from planner.lotsizing.plant.result import PlantResult
from planner.lotsizing.registry import solve
from planner.rolling.inputs.values import BadData
from planner.rolling.sharing.caps import granted
from planner.rolling.sharing.group import Group
from planner.rolling.sharing.member import Member
from planner.rolling.sharing.plant_item import ItemKeys, Translation
from planner.rolling.sharing.resources import Loads, Resource


class JointProblem:
    """The other items' plans and all orders are taken off the capacities.

    Args:
        own_plans_fit: Then a lot that has no place in the problem stands as it is. Otherwise it
            is cut, to leave the plant model as much to decide as it can.
    """

    def __init__(
        self, group: Group, singles: Sequence[Member], *, own_plans_fit: bool = False
    ) -> None:
        self.translations = [Translation(member) for member in singles]
        jointly = set(singles)
        taken = group.total(
            member.committed() if member in jointly else member.load() for member in group.members
        )
        for each in self.translations:
            wanted = each.lots_without_place() if own_plans_fit else each.lots_to_settle()
            each.settled = granted(each.member, group, taken, wanted)
        self.items = [each.keys() for each in self.translations]
        self.time_limit: float = max(member.model.problem.time_limit for member in singles)
        self._resources = [_rest(each, taken) for each in group.resources.values()]

    def solve(self, items: list[ItemKeys], **keys: object) -> PlantResult:
        """Solve it with these items, which may be a variant of its own, and further keys."""
        plant = {"model": "plant", "resources": self._resources, "time_limit": self.time_limit}
        result: Any = solve(plant | {"items": items} | keys)
        if not isinstance(result, PlantResult):
            raise BadData(f"Its group of items cannot be planned together. {result.message}")
        return result

    def items_from(self, starts: Sequence[Sequence[float]]) -> list[ItemKeys]:
        """Its items, with these lots to start from."""
        return [item | {"start": list(each)} for item, each in zip(self.items, starts, strict=True)]

    def starts(self) -> list[list[float]]:
        """Each item's present lots, as the key `start`."""
        return [each.start(dict(enumerate(each.member.lots))) for each in self.translations]


def _rest(resource: Resource, taken: Loads) -> dict[str, Any]:
    """What a resource has left beside the loads that are decided, as the plant model's keys."""
    load = resource.by_block(taken[resource.name])
    capacity = (resource.capacity - load).clip(0).round(9)
    keys = {"name": resource.name, "block": list(resource.blocks), "capacity": capacity.tolist()}
    if resource.overtime_cost is not None:
        keys["overtime_cost"] = resource.overtime_cost
        overtime = ((resource.allowed - load).clip(0) - capacity).clip(0).round(9)
        if overtime.min() < inf:
            keys["overtime_limit"] = overtime.clip(max=MAX_COST).tolist()
    return keys
