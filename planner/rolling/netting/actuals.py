"""The sales that were recorded, and the periods for which that record is complete.

An item has no row for a day on which it sold nothing, so its own rows cannot tell "nothing sold"
from "not yet reported". The plant's rows can: a period in which any item has actuals is covered.
"""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache
from itertools import pairwise

from planner.lotsizing.core.values import MAX_COST
from planner.rolling.inputs.item_data import PlantData, Rows
from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.schedule import working_days
from planner.rolling.inputs.values import DAY, Amount, BadData, number, span
from planner.rolling.netting.forecast import Piece, spread
from planner.rolling.rules import Rules

QUIET_DAYS = 7
"""A plant may sell nothing for fewer days than this. A longer silence is taken for missing rows."""
_SOLD_DIGITS = 9
"""Later digits of a sum are noise, which depends on the order of its rows."""
_HABIT = timedelta(days=28)
_LOOK_BACK = timedelta(days=3660)


@dataclass(frozen=True, slots=True)
class Coverage:
    """What the dates of all items' actuals say about the days before a day, called today here."""

    periods: frozenset[int] = frozenset()
    last_day: date = date.min
    """The last day before today that a row reaches."""
    complete_until: date = date.min
    """The first working day after that, or else today."""
    by_period: bool = False
    """Whether rows are periods' totals: several periods have them, on their first day only."""
    is_replay: bool = False
    """Whether rows go on after today. Those of today are then the future too."""
    first_day: date = date.min
    """The first day that a row reaches."""


class Actuals:
    """An item's recorded sales before the day `today`, in steps."""

    def __init__(self, item: ItemParameters, today: date, *, is_replay: bool = False) -> None:
        data = item.data
        self._pieces: dict[int, list[Piece]] = defaultdict(list)
        self.sold_today: Amount = 0
        self.coverage = Coverage()
        if not data.actuals and not data.has_actuals:
            return
        if data.plant.actual_dates:
            self.coverage = _plant_coverage(data.plant, item.rules, today)
        else:
            own_dates = [(first, last) for first, last, _ in data.actuals]
            self.coverage = _coverage(own_dates, data.plant, item.rules, today)
        is_replay = is_replay or self.coverage.is_replay
        for raw_first, raw_last, quantity in data.actuals:
            units = number(quantity, f"actuals, {raw_first}, quantity", signed=True)
            amount = item.steps.of(units)
            first, last = span(raw_first, raw_last, "actuals")
            if first >= today:
                if first == today and not is_replay and not self.coverage.by_period:
                    self.sold_today += amount
                continue
            if self.coverage.by_period and first == last:
                last = item.rules.start(item.rules.offset(first) + 1) - DAY
            if last >= today and not is_replay:  # A total to date: all of it is sold by now.
                last = today - DAY
            for offset, piece in spread(first, last, amount, item.rules):
                if piece.first < today:
                    self._pieces[offset].append(piece)

    def cover(self, offset: int) -> bool:
        """Whether the period's sales are the recorded ones, even if there are none."""
        return offset in self._pieces or offset in self.coverage.periods

    def between(self, offset: int, first: date, stop: date) -> Amount:
        """What a period sold from the day `first` to before the day `stop`."""
        return sum(piece.between(first, stop) for piece in self._pieces.get(offset, ()))

    def are_exact(self, offset: int, first: date, stop: date) -> bool:
        """Whether `between` is a fact: the rows reach that far, and none had to be divided."""
        if not self.cover(offset) or stop > self.coverage.complete_until:
            return False
        return not any(
            piece.first < first <= piece.last or piece.first < stop <= piece.last
            for piece in self._pieces.get(offset, ())
        )


def sold_by_period(actuals: Rows, rules: Rules) -> dict[int, float]:
    """The units sold in each past period that has a row.

    It reads a year or more of rows for every item, so it leaves out their days and adds floats.
    """
    places = _known_shares(rules)
    totals: dict[int, float] = defaultdict(float)
    for first, last, quantity in actuals:
        if type(quantity) is not float or not abs(quantity) <= MAX_COST:
            quantity = number(quantity, f"actuals, {first}, quantity", signed=True)
        if (shares := places.get((first, last))) is None:
            shares = places[first, last] = _shares(*span(first, last, "actuals"), rules)
        for offset, share in shares:
            totals[offset] += quantity * share
    return {offset: round(total, _SOLD_DIGITS) for offset, total in totals.items()}


def _shares(first: date, last: date, rules: Rules) -> list[tuple[int, float]]:
    """A row's share in each past period. One that reaches today is a total to date."""
    if first >= rules.as_of:
        return []
    pieces = spread(first, min(last, rules.as_of - DAY), 1, rules)
    return [(offset, float(piece.amount)) for offset, piece in pieces if offset < 0]


@lru_cache(maxsize=2)
def _known_shares(rules: Rules) -> dict[tuple[object, object], list[tuple[int, float]]]:
    """The `_shares` of each stored pair of dates that has been met."""
    return {}


def whole_periods(plant: PlantData, rules: Rules, reach: int) -> list[int]:
    """Those of the last `reach` periods that the plant's actuals cover from start to end."""
    coverage = _plant_coverage(plant, rules, rules.as_of)
    closed_days = tuple(plant.closed_days)
    return [
        offset
        for offset in range(-reach, 0)
        if offset in coverage.periods
        and rules.start(offset + 1) <= coverage.complete_until
        and not any(working_days(rules, closed_days, rules.start(offset), coverage.first_day))
    ]


@lru_cache(maxsize=4)
def _plant_coverage(plant: PlantData, rules: Rules, today: date) -> Coverage:
    return _coverage(plant.actual_dates, plant, rules, today)


def _coverage(dates: Rows, plant: PlantData, rules: Rules, today: date) -> Coverage:
    spans = []
    for first, last in dates:
        with suppress(BadData):  # A bad date fails its own item, and no other.
            spans.append(span(first, last, "actuals"))
    single_days = {first for first, last in spans if first == last}
    by_period = (
        rules.periods.kind != "day"
        and len(single_days) > 1
        and all(day == rules.start(rules.offset(day)) for day in single_days)
    )
    is_replay = any(first > today for first, _ in spans)
    past = [(first, min(last, today - DAY)) for first, last in spans if first < today]
    if not past:
        return Coverage(by_period=by_period, is_replay=is_replay)
    periods: set[int] = set()
    earliest = min(rules.as_of, today) - _LOOK_BACK
    for first, last in past:
        periods.update(range(rules.offset(max(first, earliest)), rules.offset(last) + 1))
    closed_days = tuple(plant.closed_days)

    def first_working_day(first: date, stop: date) -> date:
        return next(working_days(rules, closed_days, first, stop), stop)

    for before, after in pairwise(sorted(periods)):
        if after > before + 1:
            start = rules.start(before + 1)
            stop = rules.start(after)
            if (stop - start).days < QUIET_DAYS or first_working_day(start, stop) == stop:
                periods.update(range(before + 1, after))
    last_day = max(last for _, last in past)
    if by_period:
        last_day = min(rules.start(rules.offset(last_day) + 1), today) - DAY
    complete_until = first_working_day(last_day + DAY, today)
    if complete_until == today and not by_period:
        # Only days off have passed since. They had no sales, if days off have had none lately.
        recent = {day for day in single_days if today - _HABIT <= day < today}
        if recent <= set(working_days(rules, closed_days, today - _HABIT, today)):
            periods.update(range(rules.offset(last_day), rules.offset(today - DAY) + 1))
    first_day = min(first for first, _ in past)
    return Coverage(frozenset(periods), last_day, complete_until, by_period, is_replay, first_day)
