"""The tables `resources` and `uses`, validated, with the calendars laid over them."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby
from math import inf

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.core.values import shown
from planner.rolling.group_front import MEASURES, TRADE_OFFS, Measure
from planner.rolling.inputs.blocks import block_numbering
from planner.rolling.inputs.calendar import overrides
from planner.rolling.inputs.item_data import PlantData, Record, ResourceData
from planner.rolling.inputs.parameters import numbers
from planner.rolling.inputs.schedule import ClosedDays, working_days
from planner.rolling.inputs.values import BadData, day, is_empty
from planner.rolling.rules import Rules

Floats = NDArray[np.float64]
Loads = dict[str, Floats]
"""For each resource, a load in each period of the window."""
_ROUNDING = 1e-9


@dataclass(frozen=True, slots=True)
class Use:
    """What an item takes of a resource for each lot, each unit made and each unit held."""

    resource: str
    setup: float = 0
    unit: float = 0
    holding: float = 0

    def of_lot(self, quantity: float) -> float:
        return self.setup + self.unit * quantity if quantity > 0 else 0


def read_use(row: Record) -> Use:
    place = f"uses, {shown(row['resource'])}"
    return Use(row["resource"], **numbers(row, place, "setup", "unit", "holding"))


@dataclass(frozen=True, slots=True, kw_only=True)
class Resource:
    """A resource over the window. A block is one period, unless the resource names another.

    Attributes:
        blocks: The number of the window's periods in each block.
        first_offset: Where the current block began.
        capacity: By block.
        allowed: The capacity with all overtime.
        share_gone: The part of a line's current period whose working days are past.
        trade_off: That column, if it is filled in.
        measure: What the group's alternatives weigh against cost here, if anything.
    """

    name: str
    unit: str | None
    blocks: tuple[int, ...]
    first_offset: int
    capacity: Floats
    allowed: Floats
    overtime_cost: float | None
    share_gone: float
    trade_off: str | None
    measure: Measure | None

    def by_block(self, load: Floats) -> Floats:
        return np.add.reduceat(load, np.cumsum([0, *self.blocks[:-1]]))

    def block_of(self, offset: int) -> int:
        return int(np.searchsorted(np.cumsum(self.blocks), offset, side="right"))

    def offsets_of(self, block: int) -> range:
        first = sum(self.blocks[:block])
        return range(first, first + self.blocks[block])

    def excess(self, load: Floats, limit: Floats) -> Floats:
        """By block, how far a load is above a limit, beyond rounding."""
        total = self.by_block(load)
        return np.where(total > limit * (1 + _ROUNDING) + _ROUNDING, total - limit, 0)

    def as_of_today(self, spent: float, started: float) -> "Resource":
        """The resource with only that in its current block which can still be used.

        Args:
            spent: What the block's earlier periods took.
            started: What the orders take that were released earlier in this period. They count
                in its load, so a line keeps as much of its past days as they can have used.
        """

        def rest(limits: Floats) -> Floats:
            left = limits.copy()
            if left[0] < inf:
                idle = max(left[0] * self.share_gone - started, 0)
                left[0] = max(left[0] - idle - spent, 0)
            return left.round(9)

        allowed = rest(self.allowed)
        if self.share_gone == 1:  # Without a working day left, not even overtime can be worked.
            allowed[0] = min(allowed[0], started)
        return replace(self, capacity=np.minimum(rest(self.capacity), allowed), allowed=allowed)


def read_resource(data: ResourceData, plant: PlantData, rules: Rules, *, is_held: bool) -> Resource:
    """A resource with its whole current block.

    One without a `block` in which no item `is_held` is a line: it works by the day.
    """
    row = data.settings
    place = f"resources, {shown(row['resource'])}"
    given = numbers(row, place, "capacity", "overtime_cost", "overtime_limit")
    if "capacity" not in given:
        raise BadData(f"{place}, capacity: it is empty. Give what the resource has in a period.")
    if given.get("overtime_limit") and "overtime_cost" not in given:
        raise BadData(
            f"{place}, overtime_limit: {given['overtime_limit']:g} is given without an "
            "overtime_cost. Give the price of overtime, or clear the limit."
        )
    is_line = not is_held and is_empty(row.get("block"))
    if data.closed_days and not is_line:
        raise BadData(
            f"closed_days, resource: {shown(row['resource'])} is a store or a budget, which has no "
            "working days. Lower its capacity in calendar instead."
        )
    block_of = _numbering(row, place, rules)
    blocks = [list(offsets) for _, offsets in groupby(range(rules.window), block_of)]
    first_offset = 0
    while block_of(first_offset - 1) == block_of(0):
        first_offset -= 1
    try:
        shares, share_gone = np.ones(len(blocks)), 0.0
        if is_line:
            shares, share_gone = _open_shares((*plant.closed_days, *data.closed_days), rules)
        capacity = shares * _capacities(data, given["capacity"], blocks, first_offset, rules)
    except BadData as error:
        raise BadData(f"The resource {shown(row['resource'])}: {error}") from None
    overtime = given.get("overtime_limit", inf) if "overtime_cost" in given else 0
    # A resource that is shut down has no overtime either.
    is_open = (shares > 0) & ((capacity > 0) | (given["capacity"] == 0))
    trade_off = str(row.get("trade_off") or "").strip().lower() or None
    return Resource(
        name=row["resource"],
        unit=None if is_empty(row.get("unit")) else str(row["unit"]),
        blocks=tuple(map(len, blocks)),
        first_offset=first_offset,
        capacity=capacity,
        allowed=capacity + np.where(is_open, overtime, 0) * shares,
        overtime_cost=given.get("overtime_cost"),
        share_gone=share_gone,
        trade_off=trade_off,
        measure=_measure(trade_off, row, place),
    )


def _measure(trade_off: str | None, row: Record, place: str) -> Measure | None:
    """Without a `trade_off`, it is the overtime where that has a price, or else a budget's use."""
    has_overtime = not is_empty(row.get("overtime_cost"))
    if trade_off is None:
        return "overtime" if has_overtime else None if is_empty(row.get("block")) else "use"
    if trade_off not in TRADE_OFFS:
        raise BadData(
            f"{place}, trade_off: {shown(row['trade_off'])} is unknown. Use one of "
            f"{', '.join(TRADE_OFFS)}, or clear it."
        )
    if trade_off == "overtime" and not has_overtime:
        raise BadData(
            f"{place}, trade_off: without an overtime_cost there is no overtime. Give its price, "
            "or choose another trade_off."
        )
    return next((measure for measure in MEASURES if measure == trade_off), None)


def _numbering(row: Record, place: str, rules: Rules) -> Callable[[int], int]:
    if is_empty(row.get("block")):
        return lambda offset: offset
    start = row.get("block_start")
    origin = None if is_empty(start) else day(start, f"{place}, block_start")
    return block_numbering(str(row["block"]).strip().lower(), origin, rules, place)


def _capacities(
    data: ResourceData, usual: float, blocks: Sequence[list[int]], first_offset: int, rules: Rules
) -> Floats:
    """A calendar row sets the capacity of each block that it touches, in past periods too."""
    from_block_start = replace(
        rules, as_of=rules.start(first_offset), window=rules.window - first_offset
    )
    set_in = overrides(tuple(data.calendar), from_block_start).get("capacity", {})
    capacities = []
    for offsets in blocks:
        places = range(
            offsets[0] - first_offset if offsets[0] else 0, offsets[-1] - first_offset + 1
        )
        capacities.append(min((set_in[each] for each in places if each in set_in), default=usual))
    return np.array(capacities, float)


def _open_shares(closed_days: ClosedDays, rules: Rules) -> tuple[Floats, float]:
    """The share of each period's usual days that is open, and of this one's that is past."""

    def days(closed: ClosedDays, stop: date) -> Counter[int]:
        return Counter(map(rules.offset, working_days(rules, closed, rules.start(0), stop)))

    usual = days((), rules.start(rules.window))
    worked = days(closed_days, rules.start(rules.window))
    shares = [worked[offset] / (usual[offset] or 1) for offset in range(rules.window)]
    return np.array(shares), days(closed_days, rules.as_of)[0] / (worked[0] or 1)
