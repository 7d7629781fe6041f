"""What became of the rows that have left a list of open orders, from suppliers or customers.

Such a list shows only what is still open, so a delivery shows only as a row that is missing.
Each cycle therefore compares the list with the one that the last cycle saw.

>>> monday, tuesday = date(2027, 1, 4), date(2027, 1, 5)
>>> seen = OpenList([OpenRow(monday, 300), OpenRow(date(2027, 1, 20), 50)])
>>> later = follow(seen, monday, [OpenRow(monday, 120)], tuesday)
>>> [(gone.row.amount, gone.fate) for gone in later.departures]
[(180, 'delivered'), (50, 'cancelled')]
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple

from planner.rolling.inputs.values import DAY, NOISE, Amount

Fate = Literal["delivered", "cancelled", "moved", "unlisted"]
"""An unlisted row is still stored and not yet due, but is awaited no more."""


class OpenRow(NamedTuple):
    """A receipt at a level, or a customer order with its reference, in steps."""

    due: date
    amount: Amount
    level: int = 1
    reference: str = ""
    is_awaited: bool = True
    """False for a receipt that arrives on its date, for as long as nobody says otherwise."""


class Departure(NamedTuple):
    """A row, or the part of one, that left its list at about `day`."""

    row: OpenRow
    day: date
    fate: Fate


@dataclass(frozen=True, slots=True)
class OpenList:
    rows: Sequence[OpenRow] = ()
    departures: Sequence[Departure] = ()

    def since(self, first: date) -> "OpenList":
        """The list without the departures before that day."""
        return OpenList(self.rows, [gone for gone in self.departures if gone.day >= first])


def follow(seen: OpenList, seen_on: date, rows: Sequence[OpenRow], today: date) -> OpenList:
    """The list of `rows`, with what has left it since it was `seen`."""
    if not seen.rows and not seen.departures:
        return OpenList(rows)
    left, joined = _differences(seen.rows, rows)
    departures = []
    for gone in seen.departures:
        if gone.row in joined:  # It is back, so the list that lacked it was wrong.
            joined.remove(gone.row)
        else:
            departures.append(gone)
    for row in left:
        if row.is_awaited:
            # It was open on `seen_on`, and was gone when today began unless that is today too.
            day = max(seen_on, min(row.due, today - DAY))
            fate: Fate = "delivered" if row.due <= today else "cancelled"
        elif row.due >= today or any(_place(other) == _place(row) for other in rows):
            continue  # It was withdrawn before it counted, or its quantity was corrected.
        else:
            day = row.due
            fate = "delivered"
        if row.reference:
            row = _less_what_moved(row, joined)
        elif twin := _twin(row, joined, seen.rows):
            joined.remove(twin)
            if fate == "cancelled" and twin.due == row.due and not twin.is_awaited:
                day = row.due
                fate = "unlisted"
            elif fate == "cancelled" or twin.due == row.due:
                continue  # Nothing is in doubt.
            else:
                fate = "moved"
        if row.amount > NOISE:
            departures.append(Departure(row, day, fate))
    return OpenList(rows, departures)


def _differences(
    before: Sequence[OpenRow], after: Sequence[OpenRow]
) -> tuple[list[OpenRow], list[OpenRow]]:
    """What has left and what has joined. Rows that differ only in their quantity add up."""
    changes: dict[OpenRow, Amount] = defaultdict(int)
    for row in before:
        changes[_place(row)] -= row.amount
    for row in after:
        changes[_place(row)] += row.amount
    ordered = sorted(changes.items())
    left = [row._replace(amount=-change) for row, change in ordered if change < -NOISE]
    joined = [row._replace(amount=change) for row, change in ordered if change > NOISE]
    return left, joined


def _place(row: OpenRow) -> OpenRow:
    return row._replace(amount=0)


def _is_alike(row: OpenRow, other: OpenRow) -> bool:
    return (row.amount, row.level, row.reference) == (other.amount, other.level, other.reference)


def _less_what_moved(row: OpenRow, joined: list[OpenRow]) -> OpenRow:
    """Take off a row what has joined under the same reference, and take that out of `joined`."""
    for index, other in enumerate(joined):
        if other.reference == row.reference:
            moved = min(row.amount, other.amount)
            joined[index] = other._replace(amount=other.amount - moved)
            row = row._replace(amount=row.amount - moved)
    return row


def _twin(row: OpenRow, joined: list[OpenRow], before: Sequence[OpenRow]) -> OpenRow | None:
    """The new row that is most likely this one with another date: it has the same quantity.

    A standing order is the exception. Its list has that quantity several times, and gains it at
    the far end as it loses it at the near one.
    """
    alike = [other.due for other in before if _is_alike(row, other)]
    for other in joined:
        is_standing = len(alike) > 1 and other.due > max(alike)
        if _is_alike(row, other) and not is_standing:
            return other
    return None
