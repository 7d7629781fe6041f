"""Planning a group's items together, so that a cycle always has a plan that fits."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from planner.lotsizing.core.values import MAX_COST
from planner.lotsizing.plant.result import PlantResult
from planner.rolling.sharing.caps import load_beside, take_turns
from planner.rolling.sharing.group import Group
from planner.rolling.sharing.joint_problem import JointProblem
from planner.rolling.sharing.member import Member
from planner.rolling.sharing.plant_item import ItemKeys
from planner.rolling.sharing.search import ERROR_KEYS, TARGET_GAP, search, usual_gap

_PRICE_DECIMALS = 4
"""The search leaves a trace of a price on periods that have room."""
_SHORTAGE_WEIGHT = 100
"""A unit of forbidden shortage costs this many times the dearest way to supply a unit."""
_SAFETY_GAVE_WAY = "No plan was found that keeps all safety stocks and buffers, so they give way."
LEAST_SHORTAGE = (
    "No plan was found that serves all demand. This one seeks the least shortage, and its gap "
    "includes the high price that was put on a shortage for that."
)


@dataclass(frozen=True, slots=True)
class Coordination:
    """How a group's plans came to fit.

    Attributes:
        result: The plant model's answer, if it was asked and had one.
        jointly: The items that it planned.
        concession: What had to give way, in a sentence.
        bottleneck: The resource that was named when no plan was found.
        problem: What the plant model solved, after any concession.
        own_plans_fit: Whether every item keeps the plan that it has alone.
    """

    result: PlantResult | None = None
    jointly: Sequence[Member] = ()
    concession: str | None = None
    bottleneck: str | None = None
    prices: dict[str, Sequence[float | None]] = field(default_factory=dict)
    problem: JointProblem | None = None
    own_plans_fit: bool = False


class _Attempt(NamedTuple):
    items: list[ItemKeys]
    concession: str


def coordinate(group: Group) -> Coordination:
    """Change the members' own plans as far as it takes for them to fit."""
    if _own_plans_fit(group):
        free = (0.0,) * group.rules.window
        return Coordination(prices=dict.fromkeys(group.resources, free), own_plans_fit=True)
    singles = [member for member in group.planned if member.model.name == "single"]
    take_turns(group, [member for member in group.planned if member not in singles], singles)
    if not singles:
        return Coordination()
    coordination = _plan_jointly(group, singles)
    if coordination.result is None:
        take_turns(group, [member for member in singles if member.is_planned], ())
    return coordination


def _own_plans_fit(group: Group) -> bool:
    """They fit if they need no overtime beyond that which the commitments and the stock do."""
    load = group.load()
    given = load_beside(group, group.planned)
    return not any(
        each.excess(load[name], np.maximum(each.capacity, each.by_block(given[name]))).any()
        for name, each in group.resources.items()
    )


def _plan_jointly(group: Group, singles: Sequence[Member]) -> Coordination:
    problem = JointProblem(group, singles)
    items = problem.items
    result = search(group, problem)
    bottleneck = result.bottleneck
    concession = None
    for attempt in _concessions(items, bottleneck.period if bottleneck else 0):
        if result.plans:
            break
        concession = attempt.concession
        # Beside the price of a shortage, all other costs would vanish in the usual gap.
        gap = TARGET_GAP / _SHORTAGE_WEIGHT if concession == LEAST_SHORTAGE else usual_gap(singles)
        problem.items = attempt.items
        result = problem.solve(attempt.items, target_gap=gap)
    named = bottleneck.resource if bottleneck else None
    if not result.plans:
        return Coordination(bottleneck=named)
    for each, plan in zip(problem.translations, result.plan.items, strict=True):
        with each.member.failing_alone():
            _take_lots(each.member, each.lots(plan.production))
    prices: dict[str, Sequence[float | None]] = {}
    if concession != LEAST_SHORTAGE:  # Those prices would only echo the one put on a shortage.
        for resource in result.plan.resources:
            prices[resource.name] = [round(price, _PRICE_DECIMALS) for price in resource.price]
    return Coordination(result, singles, concession, named, prices, problem)


def _concessions(items: list[ItemKeys], bottleneck_period: int) -> Iterator[_Attempt]:
    """Ever easier problems. Safety stock gives way before demand does, and early before late."""
    if bottleneck_period and any(item.get("safety_stock") for item in items):
        early = [_without_early_safety_stock(item, bottleneck_period) for item in items]
        yield _Attempt(early, _SAFETY_GAVE_WAY)
    guards = {"safety_stock", *ERROR_KEYS}
    bare = [{key: item[key] for key in item.keys() - guards} for item in items]
    if any(item.get("safety_stock") for item in items):
        yield _Attempt(bare, _SAFETY_GAVE_WAY)
    price = _shortage_price(items)
    lost = [item if "backlog_cost" in item else {"lost_sale_cost": price} | item for item in bare]
    if lost != bare:
        yield _Attempt(lost, LEAST_SHORTAGE)
    if any("backlog_cost" in item for item in items):
        # A backlog must be cleared within the window, which may be more than the resources can do.
        unbound = [{"lost_sale_cost": price} | item | {"backlog_cost": None} for item in lost]
        yield _Attempt(unbound, LEAST_SHORTAGE)


def _without_early_safety_stock(item: ItemKeys, periods: int) -> ItemKeys:
    stocks = item.get("safety_stock", 0)
    if not isinstance(stocks, list):
        stocks = [stocks] * len(item["demand"])
    kept_from = periods + item["lead_time"]
    return item | {
        "safety_stock": [0 if at < kept_from else each for at, each in enumerate(stocks)]
    }


def _shortage_price(items: list[ItemKeys]) -> float:
    def highest(item: ItemKeys, key: str) -> float:
        return float(np.max(item.get(key, 0)))

    dearest = max(
        highest(item, "setup_cost") / item.get("unit_step", 1)
        + highest(item, "unit_cost")
        + highest(item, "lost_sale_cost")
        + highest(item, "holding_cost") * len(item["demand"])
        for item in items
    )
    return min(_SHORTAGE_WEIGHT * max(dearest, 1), MAX_COST)


def _take_lots(member: Member, lots: dict[int, int]) -> None:
    """Let the item's own model price the lots, so its plan has all that a plan of its own has."""
    assert member.alone is not None
    steps = member.model.item.steps
    if [steps.units(lots[offset]) for offset in sorted(lots)] != list(member.lots):
        priced = member.model.solve([lots], plan_only=True)
        member.take(replace(priced, problem=member.alone.problem))
