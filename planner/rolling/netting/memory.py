"""What one cycle passes to the next about an item, as JSON.

The input tables show the plant as it is. Two things can be learnt only from how they change:
what became of a row that left an open list, and whether a count holds an order, which takes the
count before it. Quantities are stored in units, so that `unit_step` may change between cycles.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

from planner.rolling.inputs.values import Amount, Steps
from planner.rolling.netting.open_list import Departure, OpenList, OpenRow
from planner.rolling.netting.shelf import Lot

_encode = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode
_day = date.fromisoformat


@dataclass(frozen=True, slots=True)
class Count:
    """One level's stock at the start of a day, with what it was found to say."""

    day: date
    amount: Amount
    is_real: bool = True
    """False for the 0 that a level without a count starts from."""
    arrived: Mapping[int, Amount] = field(default_factory=dict)
    """By order id, how much has come of each order that is not as its due date would have it."""
    unsent: Sequence[int] = ()
    """The shipments that should have left, and are still in this count."""
    lots: Sequence[Lot] = ()
    """Under a shelf life, how old the stock is."""


class Setups(NamedTuple):
    """Where a plan has lots: a "1" or a "0" for each period, from the one that holds `first`."""

    first: date
    pattern: str


@dataclass(frozen=True, slots=True)
class Memory:
    day: date = date.min
    """The date of the cycle that wrote it."""
    since: date = date.max
    """The earliest day whose rows the next cycle needs."""
    counts: Mapping[int, Sequence[Count]] = field(default_factory=dict)
    """Each level's last few, oldest first."""
    receipts: OpenList = field(default_factory=OpenList)
    customer_orders: OpenList = field(default_factory=OpenList)
    setups: Setups | None = None
    """Those of the last plan, if the next one is to keep to them."""


def needed_since(text: str | None) -> date:
    """The `since` of a stored memory."""
    return _day(json.loads(text)["since"]) if text else date.max


def counted_arrival(text: str | None, level: int, order_id: int, due: date) -> float | None:
    """How many units of an order have come, if a count after its due date lacks some."""
    counts = json.loads(text)["counts"].get(str(level)) if text else None
    if not counts or _day(counts[-1]["day"]) <= due:
        return None
    arrived: dict[int, float] = dict(counts[-1].get("arrived", ()))
    return arrived.get(order_id)


def read_memory(text: str | None, steps: Steps, as_of: date) -> Memory:
    """A stored memory. A dry run for an earlier day gets none, since it would be its future."""
    stored = json.loads(text) if text else None
    if not stored or _day(stored["day"]) > as_of:
        return Memory()
    counts = {
        int(level): [_read_count(count, steps) for count in level_counts]
        for level, level_counts in stored["counts"].items()
    }
    return Memory(
        _day(stored["day"]),
        _day(stored["since"]),
        counts,
        _read_list(stored.get("receipts"), steps),
        _read_list(stored.get("customer_orders"), steps),
        Setups(_day(setups[0]), setups[1]) if (setups := stored.get("setups")) else None,
    )


def write_memory(memory: Memory, steps: Steps) -> str:
    stored: dict[str, object] = {
        "day": memory.day.isoformat(),
        "since": memory.since.isoformat(),
        "counts": {
            level: [_write_count(count, steps) for count in counts]
            for level, counts in memory.counts.items()
        },
    }
    if memory.setups:
        stored["setups"] = [memory.setups.first.isoformat(), memory.setups.pattern]
    lists = {"receipts": memory.receipts, "customer_orders": memory.customer_orders}
    for name, open_list in lists.items():
        if open_list.rows or open_list.departures:
            stored[name] = {
                "rows": [_write_row(row, steps) for row in open_list.rows],
                "departures": [
                    [_write_row(gone.row, steps), gone.day.isoformat(), gone.fate]
                    for gone in open_list.departures
                ],
            }
    return _encode(stored)


def _read_count(stored: dict[str, Any], steps: Steps) -> Count:
    return Count(
        day=_day(stored["day"]),
        amount=steps.of(stored.get("quantity", 0)),
        is_real="quantity" in stored,
        arrived={order_id: steps.of(units) for order_id, units in stored.get("arrived", ())},
        unsent=stored.get("unsent", ()),
        lots=[Lot(_day(arrived), steps.of(units)) for arrived, units in stored.get("lots", ())],
    )


def _write_count(count: Count, steps: Steps) -> dict[str, object]:
    stored: dict[str, object] = {"day": count.day.isoformat()}
    if count.is_real:
        stored["quantity"] = steps.units(count.amount)
    if count.arrived:
        stored["arrived"] = [[order, steps.units(part)] for order, part in count.arrived.items()]
    if count.unsent:
        stored["unsent"] = count.unsent
    if count.lots:
        stored["lots"] = [[lot.arrived.isoformat(), steps.units(lot.amount)] for lot in count.lots]
    return stored


def _read_list(stored: dict[str, Any] | None, steps: Steps) -> OpenList:
    if stored is None:
        return OpenList()
    departures = [
        Departure(_read_row(row, steps), _day(day), fate) for row, day, fate in stored["departures"]
    ]
    return OpenList([_read_row(row, steps) for row in stored["rows"]], departures)


def _read_row(stored: list[Any], steps: Steps) -> OpenRow:
    due, units, level, reference, is_awaited = stored
    return OpenRow(_day(due), steps.of(units), level, reference, is_awaited)


def _write_row(row: OpenRow, steps: Steps) -> list[object]:
    return [row.due.isoformat(), steps.units(row.amount), row.level, row.reference, row.is_awaited]
