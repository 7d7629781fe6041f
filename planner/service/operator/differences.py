"""What changed between two cycles: which orders moved, and which inputs did."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal

from sqlalchemy import Connection

from planner.errors import NotFound
from planner.rolling.inputs.item_data import CALENDAR_KEYS
from planner.rolling.outcome import Series
from planner.rolling.periods import Periods
from planner.store.cycles.lifecycle import Cycle
from planner.store.cycles.plant_periods import stored_periods
from planner.store.queries.differences import PlanVersion, plan_versions, replanned_items
from planner.store.queries.paging import Page, PageRequest
from planner.store.queries.plans import readable_cycle
from planner.store.queries.review import previous_cycle_id

# How the keys of a stored problem are compared.
_BY_PERIOD = ("demand", "receipts", *CALENDAR_KEYS)
_ZERO_IF_ABSENT = ("receipts", "safety_stock", "opening_stock", "min_lot", "lead_time")
_NOT_INPUTS = ("name", "levels", "scenarios", "horizon", "compare", "alternatives", "soft_limit")
_CARRIED = ("opening_stock", "receipts")
"""When the window has rolled, these are compared with what the earlier plan expected."""
_ROLLING = ("block", "already_spent")
"""These differ whenever the window has rolled."""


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
    rows = []
    for name in names.rows:
        if name in old and name in new:
            found = _Comparison(old[name], new[name], periods).changes(name)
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
        old_levels, new_levels = (plan.series[1:] or plan.series for plan in (self._old, self._new))
        for level in range(max(len(old_levels), len(new_levels))):
            lots = (
                levels[level].production if level < len(levels) else 0
                for levels in (old_levels, new_levels)
            )
            yield from _moves(level + 1, self._aligned(*lots))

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
        for key in dict.fromkeys([*new, *old, *(_CARRIED if planned else ())]):
            absent = 0 if key in _ZERO_IF_ABSENT else None
            before = old.get(key, absent)
            after = new.get(key, absent)
            if key in _NOT_INPUTS or (self._shift and key in _ROLLING):
                continue
            if key in _CARRIED and self._shift and planned:
                before = self._expected(key, old, planned)
            if key == "fixed":
                # Committing what was planned is no news. A person's other choice is.
                for start, lot, fixed in self._aligned(planned and planned.production, after):
                    if fixed not in (None, lot):
                        yield InputChange(key, of, start, lot, fixed)
            elif key in _BY_PERIOD and (isinstance(before, list) or isinstance(after, list)):
                for start, was, now in self._aligned(before, after):
                    if was != now:
                        yield InputChange(key, of, start, was, now)
            elif before != after:
                yield InputChange(key, of, None, before, after)

    def _expected(self, key: str, old: dict[str, Any], planned: Series) -> float | list[float]:
        """The stock, or the supply on its way, that the earlier plan expected by the later one."""
        if key == "opening_stock":
            return planned.stock[self._shift - 1]
        arrivals = list(old.get("receipts") or [0] * len(planned.production))
        for due, lot in enumerate(planned.production[: self._shift], old.get("lead_time", 0)):
            if due < len(arrivals):
                arrivals[due] = round(arrivals[due] + lot, 9)
        return arrivals


def _parts(plan: PlanVersion) -> dict[str | None, dict[str, Any]]:
    """The item's own keys, and then each scenario's or level's."""
    own = plan.problem
    if "demand" in own:  # The solved problem lacks any demand that could not be served.
        own = own | {"demand": plan.series[0].demand}
    named = (*own.get("scenarios", ()), *own.get("levels", ()))
    return {None: own} | {part["name"]: part for part in named}


def _moves(level: int, lots: Iterator[tuple[date, float, float]]) -> list[OrderMove]:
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
