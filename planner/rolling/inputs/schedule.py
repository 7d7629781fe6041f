"""The working calendar: when each period's lot can be released, when it is due, and how much of
the period's capacity is left for it.

A lot is made on the working days of its period that are not yet past. With `lead_time_days` the
lead time varies from period to period, which no solver takes. Such an item is planned by arrival
instead: a period's lot is the one that is due in it, and is made on the working days from which
the lead time ends in that period. Each working day thus lends its capacity to exactly one lot.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

from planner.rolling.inputs.values import DAY, span
from planner.rolling.rules import EVERY_DAY, Rules

ClosedDays = tuple[tuple[Any, ...], ...]
"""The rows of `closed_days`, as they were stored."""


class Share(NamedTuple):
    """`days` of the `usual_days` working days that the period `offset` has without holidays."""

    offset: int
    days: int
    usual_days: int


@dataclass(frozen=True, slots=True)
class Schedule:
    """The lots of the window, and of the period after it."""

    rules: Rules
    lead_time_days: int
    dates: dict[int, tuple[date, date]]
    """The release and due day of each lot, where those are not its period's first day."""
    shares: dict[int, list[Share]]
    """Whose capacity each lot has, where that is not the whole of its own period's. A period in
    which no lot can be made has an empty list."""
    has_later_closures: bool = False
    """Whether whole or part periods are closed after the window."""

    def order_dates(self, offset: int, lead_time: int) -> tuple[date, date]:
        """The release and due date of a period's lot. Neither is before the as-of date."""
        first_day = max(self.rules.start(offset), self.rules.as_of)
        if self.lead_time_days and offset not in self.dates:
            # No lot can be due in that period any more, so it comes as soon after as it can.
            offset = min((later for later in self.dates if later > offset), default=offset)
        release, due = self.dates.get(offset, (first_day, first_day))
        return release, max(due, self.rules.start(offset + lead_time))

    def release_period(self, offset: int) -> int:
        return self.rules.offset(self.dates[offset][0]) if offset in self.dates else offset

    def lots_released_within(self, periods: int) -> int:
        """How many periods, from the current one, have their lot released in the next `periods`."""
        if not self.lead_time_days:
            return periods
        released = (offset for offset in self.dates if self.release_period(offset) < periods)
        return max(released, default=-1) + 1

    @property
    def first_arrival(self) -> int:
        """The first period that `lead_time_days` lets a new lot reach."""
        return min(self.dates, default=self.rules.window) if self.lead_time_days else 0


@lru_cache(maxsize=4096)  # A backtest asks for each of its periods, item after item.
def schedule(rules: Rules, closed_days: ClosedDays, lead_time_days: int) -> Schedule:
    """The schedule that all items with this lead time share."""
    if rules.working_days == EVERY_DAY and not closed_days and not lead_time_days:
        days_left = (rules.start(1) - rules.as_of).days
        share = Share(0, days_left, rules.periods.days(rules.now))
        return Schedule(rules, 0, {}, {0: [share]} if days_left < share.usual_days else {})
    days = list(working_days(rules, closed_days, rules.as_of, rules.start(rules.window + 1)))
    dates: dict[int, tuple[date, date]] = {}
    days_lent: list[Counter[int]] = [Counter() for _ in range(rules.window + 1)]
    for release, due in zip(days, days[lead_time_days:], strict=False):
        dates.setdefault(rules.offset(due), (release, due))
        days_lent[rules.offset(due)][rules.offset(release)] += 1
    shares = {}
    for offset, lent in enumerate(days_lent):
        parts = [Share(made, count, _usual_days(rules, made)) for made, count in lent.items()]
        usual_days = _usual_days(rules, offset)
        if parts != [Share(offset, usual_days, usual_days)]:
            shares[offset] = parts
    closes_weekly = rules.periods.kind == "day" and rules.working_days != EVERY_DAY
    window_end = rules.start(rules.window)
    closes_later = any(last >= window_end for _, last in _closures(closed_days))
    return Schedule(rules, lead_time_days, dates, shares, closes_weekly or closes_later)


def working_days(rules: Rules, closed_days: ClosedDays, first: date, stop: date) -> Iterator[date]:
    """The days from `first` to before `stop` on which the plant works."""
    closed: set[int] = set()
    for start, last in _closures(closed_days):
        closed.update(range(max(start, first).toordinal(), min(last + DAY, stop).toordinal()))
    for ordinal in range(first.toordinal(), stop.toordinal()):
        day = date.fromordinal(ordinal)
        if day.weekday() in rules.working_days and ordinal not in closed:
            yield day


@lru_cache(maxsize=4096)
def first_working_day(rules: Rules, closed_days: ClosedDays, offset: int) -> date:
    """A period's first working day, or its first day if it has none."""
    start = rules.start(offset)
    return next(working_days(rules, closed_days, start, rules.start(offset + 1)), start)


@lru_cache(maxsize=4)
def _closures(closed_days: ClosedDays) -> list[tuple[date, date]]:
    return [span(first, last, "closed_days") for first, last in closed_days]


def _usual_days(rules: Rules, offset: int) -> int:
    start = rules.start(offset)
    days = (start + timedelta(days=n) for n in range(rules.periods.days(rules.now + offset)))
    return sum(day.weekday() in rules.working_days for day in days)
