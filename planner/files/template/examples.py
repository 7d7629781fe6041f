"""A plant of three items that plans as of any day, in days, weeks or months.

Each row names an example item or the example line. So one that a user forgets to delete changes
nothing for the user's own items. That is why there are no actuals: one item's rows say that all
other items sold nothing on those days.
"""

from datetime import date, timedelta
from math import ceil
from typing import Any

from planner.files.holding_rate import RATE, holding_cost_from
from planner.rolling.periods import Periods

JAM = "EXAMPLE-JAM"
SAUCE = "EXAMPLE-SAUCE"
JAR = "EXAMPLE-JAR"
LINE = "EXAMPLE-LINE"
EXAMPLE_ITEMS = frozenset({JAM, SAUCE, JAR})

Rows = list[dict[str, Any]]

_USUAL_DEMAND = {JAM: 400, SAUCE: 250, JAR: 700}
"""For one period, whatever its length. The costs below are scaled to suit."""
_SEASON = (1.0, 1.1, 0.9, 1.2, 1.0, 0.8)
_PERIODS_AHEAD = {"day": 21, "week": 12, "month": 12}
_SETUP_COSTS = {"day": 4, "week": 25, "month": 110}
"""Stock costs more the longer a period is. With these, a lot covers three or four periods."""


def example_rows(periods: Periods, today: date, first_working_day: date) -> dict[str, Rows]:
    """The rows by input table. The jam's first lot is due on `first_working_day`."""
    plant = _ExamplePlant(periods, today, first_working_day)
    return {
        "items": plant.items(),
        "forecasts": plant.forecasts(),
        "stock": plant.stock(),
        "receipts": [{"item": JAR, "date": plant.start(3), "quantity": 1000, "awaited": "yes"}],
        "customer_orders": [
            {"item": SAUCE, "date": plant.start(2), "quantity": 120, "reference": "SO-1001"}
        ],
        "closed_days": [{"date": plant.start(9), "resource": LINE}],
        "resources": [{"resource": LINE, "capacity": plant.hours, "unit": "hours"}],
        "uses": [
            {"item": item, "resource": LINE, "setup": 0.5, "unit": 0.001} for item in (JAM, SAUCE)
        ],
        "calendar": [{"item": SAUCE, **plant.days(8), "safety_stock": 200}],
        "discounts": [{"item": JAR, "above": 5000, "factor": 0.98}],
        "scenarios": [
            {"item": SAUCE, "scenario": "usual", "probability": 0.7},
            {"item": SAUCE, "scenario": "poor harvest", "probability": 0.3, "unit_cost": 4},
        ],
        "levels": [
            {"item": JAM, "level": 1, "name": "Factory"},
            {"item": JAM, "level": 2, "name": "Depot", "holding_cost": plant.holding_cost(3)},
        ],
    }


class _ExamplePlant:
    """Periods are counted from the current one."""

    def __init__(self, periods: Periods, today: date, first_working_day: date) -> None:
        self._periods = periods
        self._today = today
        self._now = periods.index(today)
        self._idle_periods = periods.index(first_working_day) - self._now
        self.hours = {"day": 16, "week": 80, "month": 340}[periods.kind]

    def start(self, offset: int) -> date:
        return self._periods.start(self._now + offset)

    def days(self, offset: int) -> dict[str, date]:
        first = self.start(offset)
        last = self.start(offset + 1) - timedelta(days=1)
        return {"date": first} if first == last else {"date": first, "end_date": last}

    def holding_cost(self, price: float) -> float:
        return round(holding_cost_from(price, 0.25, self._periods.kind).holding_cost, 4)

    def items(self) -> Rows:
        """Two give a price and a yearly rate, and the third its own holding cost."""
        setup = _SETUP_COSTS[self._periods.kind]
        return [
            {
                "item": JAM,
                "description": "Strawberry jam, 340 g",
                "setup_cost": setup,
                "unit_cost": 2.6,
                RATE: 0.25,
                "lead_time": 0,
                "lot_multiple": 50,
            },
            {
                "item": SAUCE,
                "description": "Tomato sauce, 500 ml",
                "setup_cost": setup,
                "unit_cost": 3.12,
                RATE: 0.25,
                "lead_time": 1,
                "min_lot": 300,
                "safety_stock": 100,
            },
            {
                "item": JAR,
                "description": "Glass jar, bought in",
                "setup_cost": setup // 2,
                "unit_cost": 0.52,
                "holding_cost": self.holding_cost(0.52),
                "lead_time": 2,
                "lot_multiple": 500,
            },
        ]

    def forecasts(self) -> Rows:
        return [
            {"item": item, **self.days(offset), "quantity": _demand(item, offset)}
            for item in _USUAL_DEMAND
            for offset in range(_PERIODS_AHEAD[self._periods.kind])
        ]

    def stock(self) -> Rows:
        """The jam runs out as soon as the plant can make more. The others last their lead times."""
        idle = self._idle_periods
        covered = {JAM: self._needed(JAM, idle + 1) - 10}
        covered[SAUCE] = self._needed(SAUCE, idle + 4) + 100
        covered[JAR] = self._needed(JAR, idle + 5)
        return [
            {"item": item, "date": self._today, "quantity": max(quantity, 0)}
            for item, quantity in covered.items()
        ]

    def _needed(self, item: str, periods: int) -> int:
        """The demand from today to the end of so many periods."""
        share_left = (self.start(1) - self._today).days / self._periods.days(self._now)
        later = sum(_demand(item, offset) for offset in range(1, periods))
        return ceil(share_left * _demand(item, 0)) + later


def _demand(item: str, offset: int) -> int:
    return round(_USUAL_DEMAND[item] * _SEASON[offset % len(_SEASON)])
