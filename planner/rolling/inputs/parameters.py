"""An item's costs and rules, validated, as keys of a problem."""

import datetime
from collections.abc import Callable
from typing import Any

from planner.rolling.inputs.calendar import last_period, overrides
from planner.rolling.inputs.item_data import ItemData, Record
from planner.rolling.inputs.values import (
    Amount,
    BadData,
    Steps,
    day,
    is_empty,
    number,
    round_down,
    round_up,
    whole_number,
)
from planner.rolling.rules import Rules

JsonKeys = dict[str, object]
"""Keys of a problem, to be validated. Nothing reads them back."""
RATES = ("setup_cost", "unit_cost", "holding_cost")
_DISCOUNT_KEYS = {"unit_cost": "discounts", "holding_cost": "holding_discounts"}


def numbers(record: Record, place: str, *keys: str) -> dict[str, float]:
    """Those of `keys` that a row gives."""
    return {
        key: number(record[key], f"{place}, {key}") for key in keys if not is_empty(record.get(key))
    }


class ItemParameters:
    """An item's row, with the calendar laid over it."""

    def __init__(self, data: ItemData, rules: Rules) -> None:
        self.data = data
        self.rules = rules
        self.model = self.word("model") or "single"
        step = self.number("unit_step")
        if step == 0:
            raise BadData("items, unit_step: 0 is too small. Use 1, or 0.1 to plan in tenths.")
        self.steps = Steps(step or 1)
        self.lead_time = whole_number(self.number("lead_time") or 0, "items, lead_time")
        self._calendar = overrides(tuple(data.plant.calendar), rules)
        if data.calendar:
            own, plant = overrides(tuple(data.calendar), rules), self._calendar
            self._calendar = {key: plant.get(key, {}) | own.get(key, {}) for key in plant | own}

    @property
    def has_backlog(self) -> bool:
        """Whether unserved demand waits. A scenario item may say so in its scenarios."""
        rows = self.data.scenarios if self.model == "scenarios" else ()
        return any(not is_empty(row.get("backlog_cost")) for row in (self.data.settings, *rows))

    def number(self, key: str) -> float | None:
        raw = self.data.settings.get(key)
        return None if is_empty(raw) else number(raw, f"items, {key}")

    def date(self, key: str) -> datetime.date | None:
        raw = self.data.settings.get(key)
        return None if is_empty(raw) else day(raw, f"items, {key}")

    def word(self, key: str) -> str | None:
        raw = self.data.settings.get(key)
        return None if is_empty(raw) else str(raw).strip().lower()

    def words(self, *keys: str) -> dict[str, str]:
        """Those of `keys` that the item gives."""
        return {key: word for key in keys if (word := self.word(key))}

    def rates(self, periods: int, own: dict[str, float] | None = None) -> JsonKeys:
        """The setup, unit and holding cost. `own` replaces the item's, but not the calendar's."""
        usual = numbers(self.data.settings, "items", *RATES) | (own or {})
        return {key: self._series(key, usual.get(key, 0), periods) for key in RATES}

    def common_keys(self, periods: int) -> JsonKeys:
        """Capacity, lot rules, shortage costs and limits. Keys at their defaults are left out."""
        keys = {
            "capacity": self._quantity("capacity", self.number("capacity"), periods, round_down),
            "lost_sale_cost": self.number("lost_sale_cost"),
            "lot_multiple": self.number("lot_multiple") or None,
            "unit_step": self.steps.size if self.steps.size != 1 else None,
            "time_limit": self.number("time_limit") or self.rules.time_limit,
        }
        for key in ("safety_stock", "min_lot"):
            keys[key] = self._quantity(key, self.number(key) or 0, periods, round_up) or None
        if (backlog := self.number("backlog_cost")) is not None:
            keys["backlog_cost"] = self._series("backlog_cost", backlog, periods)
        return {key: value for key, value in keys.items() if value is not None}

    def discounts(self, scenario: str = "", level: int = 1) -> JsonKeys:
        """The discount keys of one scenario, or of one level."""
        keys: dict[str, list[dict[str, float]]] = {}
        for row in self.data.discounts:
            if row["cost"] not in _DISCOUNT_KEYS:
                raise BadData(
                    f'discounts, cost: "{row["cost"]}" is unknown. Use unit_cost or holding_cost.'
                )
            if (row["scenario"], row["level"]) == (scenario, level):
                tier = numbers(row, "discounts", "above", "factor")
                keys.setdefault(_DISCOUNT_KEYS[row["cost"]], []).append(tier)
        return dict(keys)

    def changes_after(self, periods: int) -> bool:
        """Whether the calendar makes the last of these periods unlike the one after it."""
        return any(
            values.get(periods - 1) != values.get(periods) for values in self._calendar.values()
        )

    def calendar_outlasts(self, periods: int) -> bool:
        """Whether the calendar says anything about the time after these periods."""
        calendars = filter(None, (self.data.plant.calendar, self.data.calendar))
        return any(last_period(tuple(rows), self.rules) >= periods for rows in calendars)

    def _series(self, key: str, usual: float | None, periods: int) -> Any:
        if key not in self._calendar:
            return usual
        series = [self._calendar[key].get(offset, usual) for offset in range(periods)]
        return series if len(set(series)) > 1 else series[0]

    def _quantity(
        self, key: str, usual: float | None, periods: int, whole: Callable[[Amount], int]
    ) -> Any:
        def rounded(units: float | None) -> float | None:
            return units and self.steps.units(whole(self.steps.of(units)))

        series = self._series(key, usual, periods)
        return [rounded(units) for units in series] if isinstance(series, list) else rounded(series)
