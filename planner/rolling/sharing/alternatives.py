"""A group's Pareto alternatives: dearer plans with less overtime, use or stock value.

They are sought after the chosen plan and start from it, so asking for them changes no order. Only
the lots of the `single` items vary. The plant model samples the front, and proves nothing of it.
"""

from collections.abc import Sequence

import numpy as np

from planner.lotsizing.plant.result import PlantPlan
from planner.rolling.group_front import GroupAlternative, GroupFront, ItemPart, Measure
from planner.rolling.inputs.values import in_period
from planner.rolling.sharing.group import Group
from planner.rolling.sharing.joint import LEAST_SHORTAGE, Coordination
from planner.rolling.sharing.joint_problem import JointProblem
from planner.rolling.sharing.member import Member
from planner.rolling.sharing.plant_item import ItemKeys
from planner.rolling.sharing.report import tidy
from planner.rolling.sharing.resources import Floats, Loads, Resource

MOST_PLANS = 6
"""In a front, with the chosen plan. Each is a search of its own."""
MOST_UNASKED = 3
"""The fronts that a group gets for resources whose `trade_off` is empty."""
_SECONDS_AN_ITEM_PERIOD = 0.001
_ANY_GAP = 0.999
"""At this target the plant model takes its start as the first plan, and turns to the others."""
_DECIMALS = 6


def fronts_of(group: Group, coordination: Coordination) -> list[GroupFront]:
    """A front for each resource that asks for one. The members must have their final plans."""
    loads = group.load()
    wanted = _wanted(group, loads, coordination)
    if not wanted or group.rules.alternatives < 2:
        return []
    problem = coordination.problem
    singles = [member for member in group.planned if member.model.name == "single"]
    if coordination.own_plans_fit and singles:
        problem = JointProblem(group, singles, own_plans_fit=True)
    # Beside the price that was put on a shortage, no cost would mean anything.
    if problem is None or coordination.concession == LEAST_SHORTAGE:
        return []
    if len(problem.translations) != len(singles):  # One of them has failed since.
        return []
    size = len(singles) * group.rules.window
    seconds = min(problem.time_limit / 2, max(_SECONDS_AN_ITEM_PERIOD * size, 1)) / len(wanted)
    search = _FrontSearch(group, problem, loads)
    return [search.front(resource, measure, seconds) for resource, measure in wanted]


def _wanted(
    group: Group, loads: Loads, coordination: Coordination
) -> list[tuple[Resource, Measure]]:
    """Unasked, there is a front where it is likely to be of use: dear overtime first."""
    asked = []
    unasked = []
    for resource in group.resources.values():
        measure = resource.measure
        if measure is None:
            continue
        overtime = resource.excess(loads[resource.name], resource.capacity).sum()
        if resource.trade_off:
            asked.append((resource, measure))
        elif measure == "use" or (overtime and not coordination.own_plans_fit):
            unasked.append((overtime * (resource.overtime_cost or 0), resource, measure))
    unasked.sort(key=lambda each: -each[0])
    return asked + [(resource, measure) for _, resource, measure in unasked[:MOST_UNASKED]]


class _FrontSearch:
    """The plant model's costs leave out the orders and the other models' items, which no
    alternative changes. So each cost is the chosen plan's, plus the difference in that model."""

    def __init__(self, group: Group, problem: JointProblem, loads: Loads) -> None:
        self._group = group
        self._problem = problem
        self._members = [each.member for each in problem.translations]
        varied = set(self._members)
        self._others = [member for member in group.members if member not in varied]
        self._items = [
            keys | _kept_end_stock(member, keys) | {"start": start, "stock_value": _value(member)}
            for member, keys, start in zip(
                self._members, problem.items, problem.starts(), strict=True
            )
        ]
        overtime_cost = sum(
            (each.overtime_cost or 0) * each.excess(loads[name], each.capacity).sum()
            for name, each in group.resources.items()
        )
        self._chosen_cost = overtime_cost + sum(
            member.solution.result.plan.cost for member in group.planned if member.solution
        )

    def front(self, resource: Resource, measure: Measure, seconds: float) -> GroupFront:
        found = self._problem.solve(
            self._items,
            trade_off={"measure": measure, "resource": resource.name},
            max_plans=min(self._group.rules.alternatives, MOST_PLANS),
            time_limit=seconds,
            target_gap=_ANY_GAP,
            steadiness=0,
        ).plans
        chosen = self._chosen_among(found)
        base = self._chosen_cost - (chosen.cost if chosen else 0)
        parts = [_chosen_part(member) for member in self._members]
        cost = base + (chosen.objective if chosen else 0)
        first = self._alternative(resource, measure, parts, cost, None)
        others = [
            self._alternative(resource, measure, self._parts(plan), base + plan.objective, first)
            for plan in found
            if chosen and plan is not chosen
        ]
        unit = None if measure == "stock_value" else resource.unit
        return GroupFront(resource.name, measure, unit, [first, *_efficient(others, first.amount)])

    def _chosen_among(self, found: Sequence[PlantPlan]) -> PlantPlan | None:
        """The chosen plan at the plant model's costs. That model may have preferred another."""
        starts = [item["start"] for item in self._items]
        if not found or [list(item.production) for item in found[0].items] == starts:
            return found[0] if found else None
        result = self._problem.solve([item | {"fixed": item["start"]} for item in self._items])
        return result.plan if result.plans else None

    def _parts(self, plan: PlantPlan) -> list[ItemPart]:
        parts = []
        for translation, planned in zip(self._problem.translations, plan.items, strict=True):
            member = translation.member
            assert member.alone is not None
            lots = translation.lots(planned.production)
            periods = member.model.position.periods
            production = member.model.item.steps.series([lots[at] for at in range(periods)])
            shortage = member.model.series(planned, ()).shortage[:periods]
            if unserved := member.alone.unserved:  # The item could not serve it even alone.
                shortage = tidy(np.add(shortage, unserved, dtype=float))
            parts.append(ItemPart(member.data.name, production, planned.stock[:periods], shortage))
        return parts

    def _alternative(
        self,
        resource: Resource,
        measure: Measure,
        parts: Sequence[ItemPart],
        cost: float,
        chosen: GroupAlternative | None,
    ) -> GroupAlternative:
        group = self._group
        varied = list(zip(self._members, parts, strict=True))
        loads = [member.load_with(part.production, part.stock) for member, part in varied]
        load: Floats = group.total([*loads, *map(Member.load, self._others)])[resource.name]
        unvaried = [(each, _chosen_part(each)) for each in self._others if each.is_planned]
        if measure == "stock_value":
            held = (_value(member) * sum(part.stock) for member, part in varied + unvaried)
            amount = sum(held) / group.rules.window
        elif measure == "overtime":
            amount = resource.excess(load, resource.capacity).sum()
        else:
            amount = load.sum()
        amount = round(float(amount), _DECIMALS)
        cost = round(float(cost), _DECIMALS)
        price = None
        if chosen and amount < chosen.amount:
            price = round((cost - chosen.cost) / (chosen.amount - amount), _DECIMALS)
        return GroupAlternative(
            cost=cost,
            amount=amount,
            shortage=round(sum(sum(part.shortage) for _, part in varied + unvaried), _DECIMALS),
            price=price,
            load=tidy(load),
            parts=parts,
        )


def _efficient(plans: Sequence[GroupAlternative], most: float) -> list[GroupAlternative]:
    """From the cheapest on, each that has less of the measure than all before it."""
    kept = []
    for plan in sorted(plans, key=lambda each: (each.cost, each.amount)):
        if plan.amount < most:
            kept.append(plan)
            most = plan.amount
    return kept


def _chosen_part(member: Member) -> ItemPart:
    assert member.solution is not None
    series = member.model.series(member.solution.result.plan, member.solution.unserved)
    return ItemPart(member.data.name, series.production, series.stock, series.shortage)


def _value(member: Member) -> float:
    return member.model.item.number("unit_cost") or 0


def _kept_end_stock(member: Member, keys: ItemKeys) -> ItemKeys:
    """An item's own plan may end with stock for the demand after the window.

    An alternative must then do so too, or it would seem to save what that stock costs.
    """
    assert member.alone is not None
    if member.solution is not member.alone or not member.alone.problem.continuation:
        return {}
    window = member.rules.window
    stocks = [in_period(keys.get("safety_stock"), offset) or 0 for offset in range(window)]
    stocks[-1] = max(stocks[-1], member.stock[-1])
    return {"safety_stock": stocks}
