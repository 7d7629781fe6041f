"""Alerts about resources: the bottleneck behind a shortage, and loads past a hard limit."""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

import numpy as np

from planner.rolling.alerts.facts import facts_by_period, facts_of
from planner.rolling.alerts.urgency import quantities_can_wait
from planner.rolling.inputs.values import in_period, written
from planner.rolling.models.base import AnySolution
from planner.rolling.outcome import Alert
from planner.rolling.sharing.group import Group
from planner.rolling.sharing.member import Member
from planner.rolling.sharing.resources import Floats, Loads, Resource


class Bottleneck(NamedTuple):
    """`causes` explain the shortage of each period that is shorter than it would be alone."""

    alert: Alert
    causes: dict[int, str]


def bottleneck_of(
    member: Member, group: Group, loads: Loads, named: str | None
) -> Bottleneck | None:
    """What the resources cost an item in service, if anything. `named` is the solver's suspect."""
    assert member.alone is not None
    assert member.solution is not None
    if member.solution is member.alone:
        return None
    short = _shortage(member, member.solution) - _shortage(member, member.alone)
    unsafe = _below_safety(member, member.solution) - _below_safety(member, member.alone)
    is_short = round(short.sum(), 9) > 0
    lack = (short if is_short else unsafe).round(9)
    if lack.max() <= 0:
        return None
    offsets: list[int] = np.flatnonzero(lack > 0).tolist()
    used = [group.resources[use.resource] for use in member.uses]
    resource = max(used, key=lambda each: (each.name == named, _strain(each, loads, offsets[0])))
    label = group.rules.label(offsets[0])
    amount = 0.0
    if is_short:
        units = lack.max() if member.model.item.has_backlog else lack.sum()
        effect = f"{written(round(units, 9))} more fall short than with the resource to itself"
        amount = float(units) * member.model.item.unit_value
    else:
        effect = f"its stock falls up to {written(lack.max())} below the safety stock"
    text = (
        f'The resource "{resource.name}" is the bottleneck: from {label} on, {effect}. Raise its '
        "capacity, allow overtime, or move demand."
    )
    cause = f'the resource "{resource.name}" has no room for more'
    lacking = lack.clip(0).tolist()
    alert = Alert(
        "bottleneck",
        text,
        amount,
        facts=facts_by_period(group.rules, lacking, facts_of(resource.name, is_short)),
        can_wait=quantities_can_wait(member.model.item, member.model.position, lacking),
    )
    return Bottleneck(alert, dict.fromkeys(offsets, cause))


def overload_alerts(group: Group) -> Iterator[tuple[Member, Alert]]:
    """For each resource past its hard limit, an alert for the item that takes most of it there."""
    loads = group.load()
    for name, resource in group.resources.items():
        excess = resource.excess(loads[name], resource.allowed)
        if not excess.any():
            continue
        block, *later = np.flatnonzero(excess).tolist()
        taken = {
            member: resource.by_block(load)[block]
            for member in group.members
            if (load := member.load().get(name)) is not None
        }
        member = max(taken, key=lambda each: taken[each])
        offsets = resource.offsets_of(block)
        span = " to ".join(dict.fromkeys(map(group.rules.label, (offsets[0], offsets[-1]))))
        unit = f" {resource.unit}" if resource.unit else ""
        text = (
            f'The resource "{name}" is {written(round(excess[block], 6))}{unit} over its limit of '
            f"{written(round(resource.allowed[block], 6))} in {span}"
            f"{f', and in {len(later)} more after that' if later else ''}. This item takes most "
            f"there: {written(round(taken[member], 6))}. Amend an order, or raise the capacity."
        )
        facts = facts_of(name, group.rules.label(offsets[-1]), round(excess[block], 6))
        yield member, Alert("overload", text, facts=facts)


def _shortage(member: Member, solution: AnySolution) -> Floats:
    return np.array(member.model.series(solution.result.plan, solution.unserved).shortage, float)


def _below_safety(member: Member, solution: AnySolution) -> Floats:
    safety_stock = member.model.problem.safety_stock
    stocks = enumerate(solution.result.plan.stock)
    return np.array([max((in_period(safety_stock, at) or 0) - stock, 0) for at, stock in stocks])


def _strain(resource: Resource, loads: Loads, offset: int) -> float:
    """The share of a resource that is taken up to that period."""
    blocks = slice(resource.block_of(offset) + 1)
    limit = np.where(resource.allowed < inf, resource.allowed, resource.capacity)[blocks].sum()
    return float(resource.by_block(loads[resource.name])[blocks].sum() / limit) if limit else inf
