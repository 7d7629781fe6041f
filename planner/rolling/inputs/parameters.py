"""An item's costs and rules, validated, with the calendars laid over them."""

import datetime
from collections.abc import Mapping
from decimal import Decimal
from typing import TypeVar

from planner.rolling.inputs.calendar import Overrides, last_period, overrides
from planner.rolling.inputs.item_data import ItemData, Record
from planner.rolling.inputs.schedule import schedule
from planner.rolling.inputs.values import (
    DAY,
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
MAX_SHELF_LIFE = 3660
_PAID_AT_RELEASE = ("setup_cost", "unit_cost")
_DISCOUNT_KEYS = {"unit_cost": "discounts", "holding_cost": "holding_discounts"}
Value = TypeVar("Value")


def numbers(record: Record, place: str, *keys: str) -> dict[str, float]:
    """Those of `keys` that a row gives."""
    return {
        key: number(record[key], f"{place}, {key}") for key in keys if not is_empty(record.get(key))
    }


def lead_time_days(data: ItemData) -> int:
    raw = data.settings.get("lead_time_days")
    return 0 if is_empty(raw) else whole_number(raw, "items, lead_time_days")


class ItemParameters:
    """An item's row. The columns that only one model has are read when that model asks."""

    def __init__(self, data: ItemData, rules: Rules) -> None:
        self.data = data
        self.rules = rules
        self.model = self.word("model") or "single"
        unit_step = self.number("unit_step")
        if unit_step == 0:
            raise BadData("items, unit_step: 0 is too small. Use 1, or 0.1 to plan in tenths.")
        self.steps = Steps(unit_step or 1)
        self.lead_time = self._whole_number("lead_time") or 0
        self.lead_time_days = lead_time_days(data)
        self.check_one_lead_time(self.lead_time, "items")
        self.shelf_life = self._whole_number("shelf_life", least=1, most=MAX_SHELF_LIFE)
        self.discontinued_on = self.date("discontinued_on")
        self.schedule = schedule(rules, tuple(data.plant.closed_days), self.lead_time_days)
        self._capacity = self.number("capacity")
        self._safety_stock = self.number("safety_stock") or 0
        self._calendar = self._merged_calendar()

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

    def check_one_lead_time(self, lead_time: int, place: str) -> None:
        if lead_time and self.lead_time_days:
            raise BadData(
                f"{place}, lead_time: {lead_time} is given beside the item's lead_time_days of "
                f"{self.lead_time_days}. Keep one of them, and set the other to 0."
            )

    @property
    def has_backlog(self) -> bool:
        """Whether unserved demand waits. A scenario item may say so in its scenarios."""
        rows = self.data.scenarios if self.model == "scenarios" else ()
        return any(not is_empty(row.get("backlog_cost")) for row in (self.data.settings, *rows))

    @property
    def has_capacity(self) -> bool:
        """Whether anything but the closed days limits a lot."""
        return self._capacity is not None or bool(self._calendar.get("capacity"))

    @property
    def unit_value(self) -> float:
        """What a missing unit is taken to be worth, to rank alerts."""
        return self.number("lost_sale_cost") or self.number("unit_cost") or 0

    def rates(self, periods: int, own: dict[str, float] | None = None) -> JsonKeys:
        """The setup, unit and holding cost. `own` replaces the item's, but not the calendar's."""
        usual = numbers(self.data.settings, "items", *RATES) | (own or {})
        return {key: self._rate(key, usual.get(key, 0), periods) for key in RATES}

    def common_keys(self, periods: int, started: Mapping[int, int]) -> JsonKeys:
        """Capacity, lot rules, shortage costs and limits. Keys at their defaults are left out.

        `started` gives the lots, in steps, on which the days that are past were spent.
        """
        backlog_cost = self.number("backlog_cost")
        max_stock = self.number("max_stock")
        keys = {
            "capacity": self._capacities(periods, started),
            "lost_sale_cost": self.number("lost_sale_cost"),
            "lot_multiple": self.number("lot_multiple") or None,
            "unit_step": self.steps.size if self.steps.size != 1 else None,
            "time_limit": self.number("time_limit") or self.rules.time_limit,
            "safety_stock": self._safety_stocks(periods) or None,
            "min_lot": self._rounded_up(self.number("min_lot") or 0) or None,
        }
        if backlog_cost is not None:
            keys["backlog_cost"] = self._rate("backlog_cost", backlog_cost, periods)
        if max_stock is not None:
            keys["max_stock"] = self.steps.units(round_down(self.steps.of(max_stock)))
        return {key: value for key, value in keys.items() if value is not None}

    def discounts(self, scenario: str = "", level: int = 1) -> JsonKeys:
        """The discount keys of one scenario, or of one level."""
        tiers: dict[str, list[dict[str, float]]] = {}
        for row in self.data.discounts:
            if row["cost"] not in _DISCOUNT_KEYS:
                raise BadData(
                    f'discounts, cost: "{row["cost"]}" is unknown. Use unit_cost or holding_cost.'
                )
            if (row["scenario"], row["level"]) == (scenario, level):
                tier = numbers(row, "discounts", "above", "factor")
                tiers.setdefault(_DISCOUNT_KEYS[row["cost"]], []).append(tier)
        return dict(tiers)

    def changes_after(self, periods: int) -> bool:
        """Whether the calendars make the last of these periods unlike what follows it."""
        last = periods - 1
        if self.schedule.shares.get(last) == []:  # The plant does not stay closed for ever.
            return True
        if self.schedule.shares and self._lot_capacity(last) != self._lot_capacity(periods):
            return True
        return any(values.get(last) != values.get(periods) for values in self._calendar.values())

    def calendar_outlasts(self, periods: int) -> bool:
        """Whether the calendars say anything about the time after these periods."""
        if self.schedule.has_later_closures:
            return True
        if self._safety_stock and self.discontinued_on:
            return self.rules.offset(self.discontinued_on) > periods
        if any(
            offset >= periods and self._lot_capacity(offset) != self._lot_capacity(periods - 1)
            for offset in self.schedule.shares
        ):
            return True
        calendars = filter(None, (self.data.plant.calendar, self.data.calendar))
        return any(last_period(tuple(rows), self.rules) >= periods for rows in calendars)

    def _whole_number(self, key: str, least: int = 0, most: int = 100_000) -> int | None:
        raw = self.data.settings.get(key)
        return None if is_empty(raw) else whole_number(raw, f"items, {key}", least, most)

    def _merged_calendar(self) -> Overrides:
        """The item's own rows over those for all items, which never raise its capacity."""
        merged = dict(overrides(tuple(self.data.plant.calendar), self.rules))
        if "capacity" in merged and self._capacity is not None:
            limits = merged["capacity"].items()
            merged["capacity"] = {offset: cap for offset, cap in limits if cap < self._capacity}
        if self.data.calendar:
            for key, values in overrides(tuple(self.data.calendar), self.rules).items():
                merged[key] = merged.get(key, {}) | values
        if self.discontinued_on and (self._safety_stock or "safety_stock" in merged):
            # Stock at the end of the last period of sales would protect nothing.
            first = max(self.rules.offset(self.discontinued_on - DAY), 0)
            none = dict.fromkeys(range(first, self.rules.window + 1), 0.0)
            merged["safety_stock"] = merged.get("safety_stock", {}) | none
        return merged

    def _rate(self, key: str, usual: float, periods: int) -> float | list[float]:
        if key not in self._calendar:
            return usual
        offsets = list(range(periods))
        if key in _PAID_AT_RELEASE and self.lead_time_days:
            offsets = list(map(self.schedule.release_period, offsets))
        return _one_or_each([self._calendar[key].get(offset, usual) for offset in offsets])

    def _safety_stocks(self, periods: int) -> float | list[float]:
        series = self._rate("safety_stock", self._safety_stock, periods)
        if isinstance(series, list):
            return list(map(self._rounded_up, series))
        return self._rounded_up(series)

    def _rounded_up(self, units: float) -> float:
        return self.steps.units(round_up(self.steps.of(units)))

    def _capacities(
        self, periods: int, started: Mapping[int, int]
    ) -> float | list[float | None] | None:
        usual = self._capacity and self.steps.units(round_down(self.steps.of(self._capacity)))
        unusual = self.schedule.shares.keys() | self._calendar.get("capacity", {}).keys()
        if not unusual:
            return usual
        series = [usual] * periods
        for offset in unusual:
            if offset < periods:
                capacity = self._lot_capacity(offset, started.get(offset, 0))
                series[offset] = capacity and self.steps.units(capacity)
        return _one_or_each(series)

    def _lot_capacity(self, offset: int, started: int = 0) -> int | None:
        """The most that a period's lot can be, in steps; `None` if there is no limit."""
        whole = self._period_capacity(offset)
        if offset not in self.schedule.shares:
            return None if whole is None else round_down(whole)
        capacity: Amount = started
        for share in self.schedule.shares[offset]:
            lent = self._period_capacity(share.offset)
            if lent is None:
                return None
            capacity += Decimal(lent) * share.days / share.usual_days
        if started and whole is not None:
            capacity = min(capacity, max(whole, started))
        return round_down(capacity)

    def _period_capacity(self, offset: int) -> Amount | None:
        capacity = self._calendar.get("capacity", {}).get(offset, self._capacity)
        return None if capacity is None else self.steps.of(capacity)


def _one_or_each(series: list[Value]) -> Value | list[Value]:
    """One value for a series that never changes: the solvers' fastest paths look for that."""
    return series if len(set(series)) > 1 else series[0]
