"""What changed between two cycles: which orders moved, and which inputs did.

The stored problems are compared, so what merely follows from the passing of time has to be left
out. When the window has rolled, stock and supply are compared with what the earlier plan expected.
Inside a period, each day turns some of its demand and supply into opening stock, and uses up some
of its capacity. So a period that is under way is compared by its order, and by the stock with which
it is to end.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import islice
from statistics import fmean
from typing import Any, Literal

from sqlalchemy import Connection

from planner.errors import NotFound
from planner.rolling.inputs.item_data import CALENDAR_KEYS
from planner.rolling.outcome import Series
from planner.rolling.periods import Periods
from planner.store.cycles.lifecycle import Cycle
from planner.store.cycles.plant_periods import stored_periods
from planner.store.orders.order_book import StoredOrder, standing_orders
from planner.store.queries.differences import PlanVersion, plan_versions, replanned_items
from planner.store.queries.paging import Page, PageRequest
from planner.store.queries.plans import readable_cycle
from planner.store.queries.review import previous_cycle_id

# How the keys of a stored problem are compared.
_BY_PERIOD = ("demand", "receipts", "max_stock", *CALENDAR_KEYS)
_ZERO_IF_ABSENT = ("receipts", "safety_stock", "opening_stock", "min_lot", "lead_time")
_NOT_INPUTS = ("name", "levels", "scenarios", "horizon", "compare", "alternatives", "soft_limit")
_DERIVED = ("start", "steadiness", "demand_mean", "notice", "buffer_value")
"""A measured item has these, which follow from its last plan, its demand and its other keys."""
_NOTABLE_ERROR = 0.1
"""Each new sale moves a measured error a little. A change by this share is news."""
_CARRIED = ("opening_stock", "receipts")
"""When the window has rolled, these are compared with what the earlier plan expected."""
_ROLLING = ("block", "already_spent")
"""These differ whenever time has passed."""
_BY_DAY = ("demand", "receipts", "capacity", "max_stock", "fixed")
"""In the period that is under way, these differ from day to day."""


@dataclass(frozen=True, slots=True)
class OrderMove:
    """An order in the two plans. One that is new has no `from_period`, a dropped one no `to_`."""

    level: int
    from_period: date | None
    to_period: date | None
    before: float
    after: float


@dataclass(frozen=True, slots=True)
class InputChange:
    """One key of the problem. `of` names a scenario or level; `period_start` is the one period."""

    key: str
    of: str | None
    period_start: date | None
    before: Any
    after: Any


@dataclass(frozen=True, slots=True)
class ItemChanges:
    """Only the periods that both plans cover are compared."""

    item: str
    status: Literal["changed", "added", "removed", "no_overlap"]
    orders: list[OrderMove] = field(default_factory=list)
    inputs: list[InputChange] = field(default_factory=list)


def cycle_pair(connection: Connection, one: int | None, other: int | None) -> tuple[Cycle, Cycle]:
    """The two cycles, the earlier first. By default, the newest and the one before it."""
    later = readable_cycle(connection, other)
    earlier_id = previous_cycle_id(connection, later.cycle_id) if one is None else one
    if earlier_id is None:
        raise NotFound(f"Cycle {later.cycle_id} has no earlier one to compare with.")
    earlier = readable_cycle(connection, earlier_id)
    return (earlier, later) if earlier.cycle_id <= later.cycle_id else (later, earlier)


def changes_page(
    connection: Connection, earlier: int, later: int, part: PageRequest, item: str | None = None
) -> Page[ItemChanges]:
    """`part` counts replanned items. Those that came out the same are left out of the page."""
    names = replanned_items(connection, earlier, later, part, item)
    old = plan_versions(connection, earlier, names.rows)
    new = plan_versions(connection, later, names.rows)
    periods = stored_periods(connection)
    days = [readable_cycle(connection, cycle_id).as_of for cycle_id in (earlier, later)]
    this_period = periods.start(periods.index(days[-1]))
    is_under_way = days[-1] > max(days[0], this_period)
    rows = []
    for name in names.rows:
        if name in old and name in new:
            comparison = _Comparison(old[name], new[name], periods)
            if is_under_way and new[name].first_period == this_period:
                orders = standing_orders(connection, name, this_period)
                comparison.begin_period(orders, earlier, later)
            found = comparison.changes(name)
            if found.orders or found.inputs or found.status != "changed":
                rows.append(found)
        elif name in old or name in new:
            rows.append(ItemChanges(name, "added" if name in new else "removed"))
    return Page(rows, names.next_offset)


class _Comparison:
    """Two plans of one item, over the periods that both cover."""

    def __init__(self, old: PlanVersion, new: PlanVersion, periods: Periods) -> None:
        self._old = old
        self._new = new
        first = periods.index(new.first_period)
        self._shift = first - periods.index(old.first_period)
        """By how many periods the window has rolled between them."""
        self._lengths = len(old.series[0].demand), len(new.series[0].demand)
        shared = min(self._lengths[0] - self._shift, self._lengths[1])
        self._starts = [periods.start(first + offset) for offset in range(shared)]
        self._is_under_way = False
        # By level, the first period's orders. A plan shows 0 for one that has arrived.
        self._old_lots: dict[int, float] = {}
        self._new_lots: dict[int, float] = {}

    def begin_period(self, orders: list[StoredOrder], earlier: int, later: int) -> None:
        """Say that the first period is under way. `earlier` and `later` are the cycles' ids."""
        self._is_under_way = True
        for order in orders:
            if order.period_start != self._new.first_period or order.merged:
                continue
            if order.status != "cancelled":
                if order.cycle_id <= earlier:
                    self._old_lots[order.level] = order.quantity
                if order.cycle_id <= later:
                    self._new_lots[order.level] = order.quantity

    def changes(self, item: str) -> ItemChanges:
        if not self._starts:
            return ItemChanges(item, "no_overlap")
        return ItemChanges(item, "changed", list(self._orders()), list(self._inputs()))

    def _aligned(self, before: Any, after: Any) -> Iterator[tuple[date, Any, Any]]:
        """Each shared period's two values. A single value stands for every period."""
        size = len(self._starts)
        old = before[self._shift :] if isinstance(before, list) else [before] * size
        new = after if isinstance(after, list) else [after] * size
        return zip(self._starts, old, new, strict=False)

    def _orders(self) -> Iterator[OrderMove]:
        levels = max(len(self._old.series), len(self._new.series), 2) - 1
        for level in range(1, levels + 1):
            lots = list(self._aligned(_production(self._old, level), _production(self._new, level)))
            start, before, after = lots[0]
            before = before or self._old_lots.get(level, 0)
            lots[0] = (start, before, self._new_lots.get(level, after))
            yield from _moves(level, lots)

    def _inputs(self) -> Iterator[InputChange]:
        if not self._shift and self._lengths[0] != self._lengths[1]:
            yield InputChange("periods", None, None, *self._lengths)
        old_parts = _parts(self._old)
        new_parts = _parts(self._new)
        for name in old_parts | new_parts:
            if name in old_parts and name in new_parts:
                yield from self._keys(name, old_parts[name], new_parts[name])
            else:
                yield InputChange("included", name, None, name in old_parts, name in new_parts)

    def _keys(
        self, of: str | None, old: dict[str, Any], new: dict[str, Any]
    ) -> Iterator[InputChange]:
        """The keys that differ in one part of the problem: the item, a scenario or a level."""
        # What the earlier plan did in this part. A scenario has no plan of its own.
        levels = (series for series in self._old.series if series.name == of)
        planned = next(levels, None) if "levels" not in new else None
        if self._is_under_way and planned:
            yield from self._end_stock(of, planned)
        for key in dict.fromkeys([*new, *old, *(_CARRIED if planned else ())]):
            absent = 0 if key in _ZERO_IF_ABSENT else None
            before = old.get(key, absent)
            after = new.get(key, absent)
            if self._is_no_news(key):
                continue
            if key in _CARRIED and self._shift and planned:
                before = self._expected(key, old, planned)
            first = 1 if self._is_under_way and key in _BY_DAY else 0
            if key == "fixed":
                # Committing what was planned is no news. A person's other choice is.
                pairs = self._aligned(planned and planned.production, after)
                for start, lot, fixed in islice(pairs, first, None):
                    if fixed not in (None, lot):
                        yield InputChange(key, of, start, lot, fixed)
            elif key == "demand_sd":
                yield from self._mean_error(before or 0, after or 0)
            elif key in _BY_PERIOD and (isinstance(before, list) or isinstance(after, list)):
                for start, was, now in islice(self._aligned(before, after), first, None):
                    if was != now:
                        yield InputChange(key, of, start, was, now)
            elif before != after:
                yield InputChange(key, of, None, before, after)

    def _is_no_news(self, key: str) -> bool:
        if key in _ROLLING:
            return bool(self._shift) or self._is_under_way
        if key == "opening_stock":
            return self._is_under_way
        return key in _NOT_INPUTS or key in _DERIVED

    def _mean_error(self, before: Any, after: Any) -> Iterator[InputChange]:
        """One line for all periods, since they change together."""
        _, old, new = zip(*self._aligned(before, after), strict=True)
        first = 1 if self._is_under_way and len(old) > 1 else 0
        was = fmean(old[first:])
        now = fmean(new[first:])
        if abs(now - was) > _NOTABLE_ERROR * was:
            yield InputChange("demand_sd", None, None, float(f"{was:.3g}"), float(f"{now:.3g}"))

    def _end_stock(self, of: str | None, planned: Series) -> Iterator[InputChange]:
        """The stock at the first period's end in both plans. Below 0, it is demand unserved."""
        before = round(planned.stock[self._shift] - planned.shortage[self._shift], 9)
        for series in self._new.series:
            after = round(series.stock[0] - series.shortage[0], 9)
            if series.name == of and after != before:
                yield InputChange("end_stock", of, self._starts[0], before, after)

    def _expected(self, key: str, old: dict[str, Any], planned: Series) -> float | list[float]:
        """The stock, or the supply on its way, that the earlier plan expected by the later one."""
        if key == "opening_stock":
            return planned.stock[self._shift - 1]
        arrivals = list(old.get("receipts") or [0] * len(planned.production))
        for due, lot in enumerate(planned.production[: self._shift], old.get("lead_time", 0)):
            if due < len(arrivals):
                arrivals[due] = round(arrivals[due] + lot, 9)
        return arrivals


def _production(plan: PlanVersion, level: int) -> Sequence[float] | float:
    """A level's lots, or 0 for every period if the plan has no such level."""
    levels = plan.series[1:] or plan.series
    return levels[level - 1].production if level <= len(levels) else 0


def _parts(plan: PlanVersion) -> dict[str | None, dict[str, Any]]:
    """The item's own keys, and then each scenario's or level's."""
    own = plan.problem
    if "demand" in own:  # The solved problem lacks any demand that could not be served.
        own = own | {"demand": plan.series[0].demand}
    named = (*own.get("scenarios", ()), *own.get("levels", ()))
    return {None: own} | {part["name"]: part for part in named}


def _moves(level: int, lots: Sequence[tuple[date, float, float]]) -> list[OrderMove]:
    """A dropped order and a new one, with no other order between them, are one that moved."""
    moves: list[OrderMove] = []
    unpaired = None
    for start, before, after in lots:
        if not before and not after:
            continue
        move = OrderMove(level, start if before else None, start if after else None, before, after)
        if before and after:
            unpaired = None
            moves += [move] if before != after else []
        elif unpaired and bool(unpaired.before) != bool(before):
            dropped, added = (move, unpaired) if before else (unpaired, move)
            moves[-1] = OrderMove(
                level, dropped.from_period, added.to_period, dropped.before, added.after
            )
            unpaired = None
        else:
            unpaired = move
            moves.append(move)
    return moves
