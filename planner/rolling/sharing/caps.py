"""Fitting one item into what the others have left, by caps on its lots and stock.

It is how the items of the other models keep to their resources. They take their turns in the order
of their names, and see no price: the first may leave little to the next.
"""

from collections.abc import Iterable, Sequence
from math import floor, inf

import numpy as np

from planner.lotsizing.core.values import MAX_QUANTITY
from planner.rolling.inputs.values import in_period
from planner.rolling.models.base import changed
from planner.rolling.sharing.group import Group
from planner.rolling.sharing.member import Member
from planner.rolling.sharing.resources import Loads

_ROUNDING = 1e-9
Caps = dict[int, float]
"""The most in each period, in units."""


def load_beside(group: Group, waiting: Sequence[Member]) -> Loads:
    """The load with no new lot for the items that are `waiting`."""
    unplanned = set(waiting)
    return group.total(
        member.load_with((), member.given_stock()) if member in unplanned else member.load()
        for member in group.members
    )


def take_turns(group: Group, members: Sequence[Member], later: Sequence[Member]) -> None:
    """Fit each of `members` into what the ones before it leave. The `later` ones wait."""
    taken = load_beside(group, [*members, *later])
    for member in members:
        for name, load in member.load_with((), member.given_stock()).items():
            taken[name] -= load
        with member.failing_alone():
            fit_by_caps(member, group, taken)
        taken = group.total([taken, member.load()])


def fit_by_caps(member: Member, group: Group, others: Loads) -> None:
    """Plan the item again, if its plan takes more than the hard limits leave beside `others`.

    First each lot may have all that is left, so the plan is free to move. If its lots then overload
    a block together, each is capped at what the earlier ones leave, and may only shrink.
    """
    if _fits(member, group, others):
        return
    taken = group.total([others, member.load_with((), member.given_stock())])
    caps = {offset: _most(member, group, taken, offset) for offset in member.open_offsets}
    _solve_within(member, caps, _stock_caps(member, group, others))
    if not _fits(member, group, others):
        taken = group.total([others, member.load_with((), member.stock)])
        wanted = {offset: member.lots[offset] for offset in member.open_offsets}
        _solve_within(member, granted(member, group, taken, wanted), {})


def granted(member: Member, group: Group, taken: Loads, wanted: Caps) -> Caps:
    """As much of each wanted lot as fits and the lot rules allow. It is added to `taken`."""
    problem = member.model.problem
    steps = member.model.item.steps
    multiple = round(steps.of(problem.lot_multiple or steps.size))
    lots = {}
    for offset, lot in wanted.items():
        whole = round(steps.of(min(lot, _most(member, group, taken, offset))))
        lot = steps.units(whole - whole % multiple)
        lots[offset] = lot if lot >= problem.min_lot else 0
        for use in member.uses:
            taken[use.resource][member.made_in(offset)] += use.of_lot(lots[offset])
    return lots


def _fits(member: Member, group: Group, others: Loads) -> bool:
    """What is given may overload a resource. The plan fits if it adds nothing there."""
    given = member.load_with((), member.given_stock())
    for name, load in member.load().items():
        resource = group.resources[name]
        limit = np.maximum(resource.allowed, resource.by_block(others[name] + given[name]))
        if resource.excess(others[name] + load, limit).any():
            return False
    return True


def _most(member: Member, group: Group, taken: Loads, offset: int) -> float:
    """The largest lot of that period for which every resource has room."""
    most = inf
    for use in member.uses:
        resource = group.resources[use.resource]
        block = resource.block_of(member.made_in(offset))
        left = resource.allowed[block] - resource.by_block(taken[use.resource])[block] - use.setup
        if use.setup and left < -_ROUNDING:
            return 0
        if use.unit:
            most = min(most, left / use.unit)
    return _whole_steps(member, most)


def _stock_caps(member: Member, group: Group, others: Loads) -> Caps:
    """A limit on stock would have to hold in every scenario, which few plans can promise."""
    caps: Caps = {}
    if member.model.name == "scenarios":
        return caps
    for use in member.uses:
        resource = group.resources[use.resource]
        if use.holding and max(resource.blocks) == 1:
            room = (resource.allowed - others[use.resource]) / use.holding
            for offset in range(member.model.position.periods):
                caps[offset] = min(caps.get(offset, inf), _whole_steps(member, room[offset]))
    return caps


def _whole_steps(member: Member, units: float) -> float:
    steps = member.model.item.steps
    count = max(units / steps.size, 0)
    return inf if count >= MAX_QUANTITY else steps.units(floor(count + _ROUNDING))


def _solve_within(member: Member, lot_caps: Caps, stock_caps: Caps) -> None:
    model = member.model
    periods = range(model.position.periods)
    for key, caps in (("capacity", lot_caps), ("max_stock", stock_caps)):
        if any(cap < inf for cap in caps.values()):
            lowered = _lowered(getattr(model.problem, key), caps, periods)
            model.problem = changed(model.problem, **{key: lowered})
    member.take(model.solve([level.fixed for level in model.position.levels]))


def _lowered(
    limit: float | Sequence[float | None] | None, caps: Caps, periods: Iterable[int]
) -> tuple[float | None, ...]:
    limits = []
    for offset in periods:
        own = in_period(limit, offset)
        least = min(inf if own is None else own, caps.get(offset, inf))
        limits.append(None if least == inf else least)
    return tuple(limits)
