"""Forecast rows by period and by day. Periods are offsets from the current one.

A row is for its own day, or spread evenly over the days to its `end_date`. The one exception is a
period's only row, dated on its first day: that stands for the whole period.

A forecast for a whole period begins with its first working day. Otherwise the share of a holiday
before it would find no stock, since the period's lot is not yet made, and would count as lost.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.schedule import ClosedDays, first_working_day
from planner.rolling.inputs.values import DAY, Amount, day, number, span
from planner.rolling.rules import Rules

_PLAIN_LIMIT = 1e15
NEAR_PERIODS = 2
"""The days of rows matter only up to this period, and where an item is discontinued."""


class Piece(NamedTuple):
    """A quantity spread evenly over days of one period."""

    first: date
    last: date
    amount: Amount

    def between(self, first: date, stop: date) -> Amount:
        """The part from the day `first` to before the day `stop`."""
        if first <= self.first and self.last < stop:
            return self.amount
        days = (min(self.last + DAY, stop) - max(self.first, first)).days
        if days <= 0:
            return 0
        return Decimal(self.amount) * days / ((self.last - self.first).days + 1)


def spread(first: date, last: date, amount: Amount, rules: Rules) -> Iterator[tuple[int, Piece]]:
    """A row's piece in each period, up to the last that can bear on the window."""
    whole = Piece(first, last, amount)
    first_offset = rules.offset(first)
    last_offset = min(rules.offset(last), rules.window + rules.consume_periods)
    if first_offset >= last_offset and rules.offset(last) == first_offset:
        yield first_offset, whole
        return
    # A row that begins after all that still shows that the forecast goes on.
    for offset in range(first_offset, max(last_offset, first_offset) + 1):
        start = max(first, rules.start(offset))
        stop = min(last + DAY, rules.start(offset + 1))
        yield offset, Piece(start, stop - DAY, whole.between(start, stop))


class Forecast:
    """One scenario's forecast, in steps.

    A period without a row has no demand if a later one has a row. After the last, it is unknown.
    """

    def __init__(self, rules: Rules, closed_days: ClosedDays = ()) -> None:
        self._rules = rules
        self._closed_days = closed_days
        self.totals: dict[int, Amount] = {}
        self.pieces: dict[int, list[Piece]] = {}
        """The rows of each near period that does not have one row for all of it."""
        self.overridden: set[int] = set()
        """The periods whose total is a person's own."""

    @property
    def last_period(self) -> int:
        """The last period with a row; −1 if that is past, or there is none."""
        return max(max(self.totals, default=-1), -1)

    def between(self, offset: int, first: date, stop: date) -> Amount:
        """What is forecast in a near or past period, from the day `first` to before `stop`."""
        if not self.totals.get(offset):
            return 0
        return sum(piece.between(first, stop) for piece in self._pieces_of(offset))

    def add(self, offset: int, piece: Piece) -> None:
        if offset not in self.pieces:
            self.pieces[offset] = []
            if offset in self.totals:  # That row is not the period's only one after all.
                start = self._rules.start(offset)
                self.pieces[offset].append(Piece(start, start, self.totals[offset]))
        self.pieces[offset].append(piece)
        self.totals[offset] = self.totals.get(offset, 0) + piece.amount

    def override(self, offset: int, amount: Amount, stop: date | None) -> None:
        """Replace a period's total. It falls on the days that the forecast had, or else on all of
        the period's days before `stop`."""
        if self.totals.get(offset) and offset in self.pieces:
            factor = Decimal(amount) / self.totals[offset]
            self.pieces[offset] = [
                piece._replace(amount=piece.amount * factor) for piece in self.pieces[offset]
            ]
        elif stop and self._rules.offset(stop) == offset:
            self.pieces[offset] = [Piece(self._rules.start(offset), stop - DAY, amount)]
        else:
            self.pieces.pop(offset, None)
        self.totals[offset] = amount
        self.overridden.add(offset)

    def with_totals(self, totals: dict[int, Amount]) -> "Forecast":
        """A copy with other totals for some periods, which are spread over the same days."""
        copy = Forecast(self._rules)
        copy.totals = self.totals | totals
        for offset, pieces in self.pieces.items():
            if offset not in totals:
                copy.pieces[offset] = pieces
            elif self.totals[offset]:
                factor = Decimal(totals[offset]) / self.totals[offset]
                copy.pieces[offset] = [
                    each._replace(amount=each.amount * factor) for each in pieces
                ]
        return copy

    def end_before(self, stop: date) -> None:
        """Take out all that is forecast from the day `stop` on."""
        last = self._rules.offset(stop)
        if last in self.totals:
            self.pieces[last] = [
                Piece(piece.first, min(piece.last, stop - DAY), piece.between(piece.first, stop))
                for piece in self._pieces_of(last)
                if piece.first < stop
            ]
            self.totals[last] = sum(piece.amount for piece in self.pieces[last])
        for offset in self.totals:
            if offset > last:
                self.totals[offset] = 0
                self.pieces.pop(offset, None)

    def _pieces_of(self, offset: int) -> list[Piece]:
        start = self._rules.start(offset)
        last = self._rules.start(offset + 1) - DAY
        first = first_working_day(self._rules, self._closed_days, offset)
        if offset not in self.pieces:
            return [Piece(first, last, self.totals[offset])]
        return [
            Piece(first, last, piece.amount)
            if (piece.first, piece.last) == (start, last)
            else piece
            for piece in self.pieces[offset]
        ]


def read_forecasts(item: ItemParameters) -> dict[str, Forecast]:
    """Each scenario's forecast. The one without a name is under "".

    A cycle spends more time in this loop than in any other outside the solvers, so the usual row,
    a plain number for a far period, takes the shortest way through it.
    """
    rules = item.rules
    steps = item.steps
    in_units = steps.size == 1
    closed_days = tuple(item.data.plant.closed_days)
    forecasts: dict[str, Forecast] = defaultdict(lambda: Forecast(rules, closed_days))
    places = _known_places(rules)
    last_with_days = NEAR_PERIODS
    if item.discontinued_on:
        last_with_days = max(last_with_days, rules.offset(item.discontinued_on))
    for scenario, first, last, quantity in item.data.forecasts:
        forecast = forecasts[scenario or ""]
        if type(quantity) is not float or not 0 <= quantity <= _PLAIN_LIMIT:
            amount = steps.of(number(quantity, f"forecasts, {first}, quantity"))
        elif in_units and quantity.is_integer():
            amount = int(quantity)
        else:
            amount = steps.of(quantity)
        if last is not None and last != "":
            for offset, piece in spread(*span(first, last, "forecasts"), amount, rules):
                forecast.add(offset, piece)
            continue
        if (place := places.get(first)) is None:
            place = places[first] = _place(day(first, "forecasts, date"), rules)
        offset, dated, is_first_day = place
        totals = forecast.totals
        if offset > last_with_days or (is_first_day and offset not in totals):
            totals[offset] = totals.get(offset, 0) + amount
        else:
            forecast.add(offset, Piece(dated, dated, amount))
    if item.discontinued_on:
        for forecast in forecasts.values():
            forecast.end_before(item.discontinued_on)
    return dict(forecasts)


def _place(dated: date, rules: Rules) -> tuple[int, date, bool]:
    offset = rules.offset(dated)
    return offset, dated, dated == rules.start(offset)


@lru_cache(maxsize=2)
def _known_places(rules: Rules) -> dict[object, tuple[int, date, bool]]:
    """The `_place` of each stored date that has been met. Most items have the same dates."""
    return {}
