"""A group that shares resources through the cycle: it is solved, skipped and committed as one."""

import logging
from dataclasses import replace

import numpy as np

from planner.rolling.alerts.plan import NOTABLE_GAP, plan_alerts
from planner.rolling.commit import orders_to_commit
from planner.rolling.group_front import GroupFront
from planner.rolling.inputs.item_data import ItemGroup
from planner.rolling.item_steps import NewPlan
from planner.rolling.outcome import GroupOutcome, ItemOutcome, ItemPlan, ResourceLoad
from planner.rolling.review import Review, Revision
from planner.rolling.rules import Rules
from planner.rolling.sharing.alerts import bottleneck_of, overload_alerts
from planner.rolling.sharing.alternatives import fronts_of
from planner.rolling.sharing.group import Group, read_group
from planner.rolling.sharing.joint import Coordination, coordinate
from planner.rolling.sharing.member import Member
from planner.rolling.sharing.report import resource_loads
from planner.rolling.sharing.resources import Loads

log = logging.getLogger("planner")

_NO_HORIZON = "No horizon is proven: the item shares a resource, so only the fence is committed."
_JOINTLY = "It was planned with {others}, and the status and the gap are those of them all."
_NOT_PROVEN = " The plan is not proven best, so a larger time_limit may help too."
_CAPPED = (
    "Its lots were capped at what its resources had left. The status and the gap hold within those "
    "caps; a better plan may lie outside."
)


def replan_sharing(items: ItemGroup, rules: Rules, *, with_fronts: bool = True) -> GroupOutcome:
    """Plan items that are linked through resources."""
    group = read_group(items, rules)
    fingerprint = group.fingerprint({})
    previous = (member.data.previous for member in group.planned)
    if all(each and each.fingerprint == fingerprint for each in previous):
        return _kept(group)
    return plan_together(group, with_fronts=with_fronts)


def plan_together(group: Group, *, with_fronts: bool) -> GroupOutcome:
    """Plan a netted group anew, and pick its orders."""
    for member in group.planned:
        with member.failing_alone():
            member.alone = member.model.solve([each.fixed for each in member.model.position.levels])
            member.take(member.alone)
    coordination = coordinate(group)
    loads = group.load()
    planned = {}
    for member in group.planned:
        with member.failing_alone():
            planned[member] = _commit(member, group, coordination, loads)
    committing = {member: each.orders for member, each in planned.items()}
    fingerprint = group.fingerprint(committing)
    outcomes = {}
    for member, each in planned.items():
        assert member.netted is not None
        each.plan.fingerprint = fingerprint
        outcomes[member] = member.netted.replanned(each)
    outcome = _outcome(group, outcomes, resource_loads(group, coordination.prices, committing))
    return replace(outcome, fronts=_fronts(group, coordination)) if with_fronts else outcome


def _fronts(group: Group, coordination: Coordination) -> list[GroupFront]:
    """The orders do not depend on the alternatives, so a fault in those must not hold them up."""
    try:
        return fronts_of(group, coordination)
    except Exception:
        text = "The group of %r has its plans, but the search for its alternatives failed."
        name = group.members[0].data.name
        log.warning(text, name, exc_info=True, extra={"event": "group.no_alternatives"})
        return []


def _kept(group: Group) -> GroupOutcome:
    outcomes = {}
    for member in group.planned:
        assert member.netted is not None
        member.take_last_plan()
        outcomes[member] = member.netted.unchanged()
    prices = {name: rows.last_prices for name, rows in group.rows.items() if group.planned}
    return _outcome(group, outcomes, resource_loads(group, prices, {}))


def _outcome(
    group: Group, outcomes: dict[Member, ItemOutcome], resources: list[ResourceLoad]
) -> GroupOutcome:
    for member in group.members:
        if member.failure:
            outcomes[member] = member.failure
        elif member not in outcomes and member.netted:
            outcomes[member] = member.netted.without_plan()
    for member, alert in overload_alerts(group):
        outcomes[member].alerts = [*outcomes[member].alerts, alert]
    return GroupOutcome([outcomes[member] for member in group.members], resources)


def _commit(member: Member, group: Group, coordination: Coordination, loads: Loads) -> NewPlan:
    model = member.model
    solution = member.solution
    assert solution is not None
    assert member.alone is not None
    plan = _described(member, coordination)
    is_joint = member in coordination.jointly
    review = Review(model, member.alone if is_joint else solution)
    orders = orders_to_commit(model, plan, review)
    advice = review.advice
    if advice and (_was_weighed(advice, group) or not _has_room_for(advice, member, group, loads)):
        advice = None
    bottleneck = bottleneck_of(member, group, loads, coordination.bottleneck)
    # A group's gap is told once.
    told = replace(plan, gap=None) if is_joint and member is not coordination.jointly[0] else plan
    causes = bottleneck.causes if bottleneck else {}
    alerts = list(plan_alerts(model, solution, told, advice, orders, causes))
    if bottleneck:
        doubt = _NOT_PROVEN if is_joint and (plan.gap or 0) > NOTABLE_GAP else ""
        alerts.append(replace(bottleneck.alert, message=bottleneck.alert.message + doubt))
    return NewPlan(plan, orders, alerts, review.disproven())


def _described(member: Member, coordination: Coordination) -> ItemPlan:
    assert member.solution is not None
    plan = member.model.describe(member.solution)
    plan.horizon = None
    plan.regret_bound = None
    plan.horizon_sentence = _NO_HORIZON
    result = coordination.result
    if result and member in coordination.jointly:
        count = len(coordination.jointly) - 1
        others = f"{count:,} other item{'s' if count != 1 else ''}"
        notes = [_JOINTLY.format(others=others) if count else None, coordination.concession]
        plan.status = result.status
        plan.gap = result.gap
        plan.method = f"plant: {result.method}"
        plan.note = " ".join(filter(None, notes)) or None
    elif member.solution is not member.alone:
        plan.note = " ".join(filter(None, [plan.note, _CAPPED]))
    return plan


def _was_weighed(advice: Revision, group: Group) -> bool:
    """A person who adopts a dearer alternative has already weighed its cost."""
    return (
        not advice.rescued
        and any(resource.measure for resource in group.resources.values())
        and any(order.reason == "operator" for order in advice.overtaken)
    )


def _has_room_for(advice: Revision, member: Member, group: Group, loads: Loads) -> bool:
    """A review sees the item alone. Its advice is good only if it needs no further overtime."""
    rules = group.rules
    lots = np.array(advice.inflows[0])
    more = np.cumsum(lots - member.lots)
    revised = member.load_with(lots.tolist(), (member.stock + more).clip(0).tolist())
    own = member.load()
    for use in member.uses:
        load = loads[use.resource] - own[use.resource] + revised[use.resource]
        for order in advice.overtaken:
            if order.level == 1:
                lot = advice.lot(1, rules.offset(order.period_start))
                load[rules.offset(order.release_date)] += use.of_lot(lot) - use.of_lot(
                    order.quantity
                )
        resource = group.resources[use.resource]
        limit = np.maximum(resource.capacity, resource.by_block(loads[use.resource]))
        if resource.excess(load, limit).any():
            return False
    return True
