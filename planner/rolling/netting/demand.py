"""Forecasts and actuals by period. Periods are offsets from the current one."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import cast

from planner.rolling.inputs.item_data import Rows
from planner.rolling.inputs.values import Amount, Steps, day, number, round_up, span
from planner.rolling.rules import Rules

Forecast = dict[int, Amount]
"""A missing period before the last one is zero demand. After the last, demand is unknown."""
_DAY = timedelta(days=1)


@dataclass(frozen=True, slots=True)
class Piece:
    """A quantity spread evenly over days of one period."""

    first: date
    last: date
    amount: Amount

    def before(self, cut: date) -> Amount:
        days = (self.last - self.first).days + 1
        return _share(self.amount, min(max((cut - self.first).days, 0), days), days)


class _SpreadForecast(Forecast):
    """A forecast that also knows the days of those of its rows that have an `end_date`."""

    def __init__(self, amounts: Forecast, pieces: dict[int, list[Piece]]) -> None:
        super().__init__(amounts)
        self.pieces = pieces


def bucket_forecasts(rows: Rows, steps: Steps, rules: Rules) -> dict[str, Forecast]:
    """Each scenario's forecast. The one without a name is under ""."""
    forecasts: dict[str, Forecast] = defaultdict(dict)
    pieces: dict[str, dict[int, list[Piece]]] = {}
    offsets, in_units = _known_offsets(rules), steps.size == 1
    for scenario, first, last, quantity in rows:
        forecast = forecasts[scenario or ""]
        if type(quantity) is not float or not 0 <= quantity <= 1e15:
            amount = steps.of(number(quantity, f"forecasts, {first}, quantity"))
        else:
            amount = int(quantity) if in_units and quantity.is_integer() else steps.of(quantity)
        if last is None:
            if (offset := offsets.get(first)) is None:
                offset = offsets[first] = rules.offset(day(first, "forecasts, date"))
            forecast[offset] = forecast.get(offset, 0) + amount
            continue
        for offset, piece in _spread(*span(first, last, "forecasts"), amount, rules):
            forecast[offset] = forecast.get(offset, 0) + piece.amount
            pieces.setdefault(scenario or "", {}).setdefault(offset, []).append(piece)
    for name, dated in pieces.items():
        forecasts[name] = _SpreadForecast(forecasts[name], dated)
    return forecasts


@lru_cache(maxsize=2)
def _known_offsets(rules: Rules) -> dict[object, int]:
    """The period of each stored date that has been met. Most items have the same dates."""
    return {}


class Actuals:
    """The demand that really came."""

    def __init__(self, rows: Rows, steps: Steps, rules: Rules) -> None:
        self._rules = rules
        self._pieces: dict[int, list[Piece]] = defaultdict(list)
        for first, last, quantity in rows:
            amount = steps.of(number(quantity, f"actuals, {first}, quantity", signed=True))
            for offset, piece in _spread(*span(first, last, "actuals"), amount, rules):
                self._pieces[offset].append(piece)

    def cover(self, offset: int) -> bool:
        """Whether a period has any row of actuals."""
        return offset in self._pieces

    def past_demand(self, forecast: Forecast, offset: int, since: date) -> Amount:
        """A past period's demand from the day `since`: the actuals, or else the forecast."""
        if offset not in self._pieces:
            return self.demand_left(forecast, offset, since)
        return sum(piece.amount - piece.before(since) for piece in self._pieces[offset])

    def demand_left(self, forecast: Forecast, offset: int, since: date) -> Amount:
        """What a period's forecast still expects from the day `since`."""
        total, gone = forecast.get(offset, 0), (since - self._rules.start(offset)).days
        if gone <= 0:
            return total
        days = self._rules.periods.days(self._rules.now + offset)
        dated = forecast.pieces.get(offset, []) if isinstance(forecast, _SpreadForecast) else []
        undated = total - sum(piece.amount for piece in dated)
        passed = _share(undated, gone, days) + sum(piece.before(since) for piece in dated)
        so_far = [p.before(since) for p in self._pieces.get(offset, ()) if p.first < since]
        # A forecast that is all for later days owes nothing to the sales before them.
        return max(total - sum(so_far), 0) if so_far and passed else total - passed


def whole_demand(amounts: list[Amount], credit: Amount) -> list[int]:
    """Round up on the running total, which starts `credit` below 0.

    >>> whole_demand([Decimal("0.3")] * 10, 0)
    [1, 0, 0, 1, 0, 0, 1, 0, 0, 0]
    """
    if not credit and type(sum(amounts)) is int and min(amounts, default=0) >= 0:
        return cast(list[int], amounts)
    whole, covered, total = [], 0, -credit
    for amount in amounts:
        total += amount
        needed = max(round_up(total), covered)
        whole.append(needed - covered)
        covered = needed
    return whole


def _share(amount: Amount, days: int, of_days: int) -> Amount:
    return amount if days == of_days else Decimal(amount) * days / of_days


def _spread(first: date, last: date, amount: Amount, rules: Rules) -> Iterator[tuple[int, Piece]]:
    days = (last - first).days + 1
    for offset in range(rules.offset(first), min(rules.offset(last), rules.window) + 1):
        start, end = max(first, rules.start(offset)), min(last, rules.start(offset + 1) - _DAY)
        yield offset, Piece(start, end, _share(amount, (end - start).days + 1, days))
    if rules.offset(first) > rules.window:  # It only shows that the forecast goes on.
        yield rules.offset(first), Piece(first, last, amount)
