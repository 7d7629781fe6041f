"""The sets of real demand that the savings are measured on, with their invented costs."""

import csv
from dataclasses import dataclass
from datetime import date
from itertools import cycle
from random import Random

from planner.rolling.inputs.item_data import ItemData
from planner.rolling.periods import Periods
from scripts.benchmarks.harness import SHARED

A_YEAR = {"day": 365, "week": 52, "month": 12}
ECONOMIC_PERIODS = (2, 3, 4, 6)
_START = date(2001, 1, 1)


@dataclass(frozen=True)
class DemandSet:
    """`history` periods come before the trial. `sample` items are replayed."""

    name: str
    file: str
    periods: Periods
    history: int
    sample: int

    def series(self) -> dict[str, list[float]]:
        """Each item's demand. One with gaps, or with none, is left out."""
        text = (SHARED / "data" / self.file).read_text(encoding="utf-8")
        rows = list(csv.reader(text.splitlines()))
        if rows[0][0] == "Date":
            rows = [list(column) for column in zip(*rows, strict=True)]
        complete = (row for row in rows[1:] if all(row[1:]))
        found = {name: [round(float(cell)) + 0.0 for cell in cells] for name, *cells in complete}
        return {name: demand for name, demand in found.items() if any(demand)}

    def day(self, period: int) -> date:
        return self.periods.start(self.periods.index(_START) + period)

    def items(self, count: int | None, seed: int, **settings: object) -> list[ItemData]:
        """A seeded sample. Each item starts with its recent demand for the lead time and one."""
        series = self.series()
        costs = self._costs(series)
        names = sorted(series)
        Random(seed).shuffle(names)
        items = []
        for name in sorted(names[:count]):
            demand = series[name]
            row = {key: value for key, value in (costs[name] | settings).items() if value}
            recent = demand[: self.history][-13:]
            stock = round(sum(recent) / len(recent) * (int(str(row.get("lead_time", 0))) + 1))
            actuals = [(self.day(period), None, amount) for period, amount in enumerate(demand)]
            counts = [(1, self.day(self.history), stock)]
            items.append(ItemData(name, row, counts=counts, actuals=actuals))
        return items

    def _costs(self, series: dict[str, list[float]]) -> dict[str, dict[str, object]]:
        if self.name == "jewelry":
            text = (SHARED / "data" / "jewelry" / "items.csv").read_text(encoding="utf-8")
            rows = csv.DictReader(text.splitlines())
            return {row.pop("item"): {key: float(row[key]) for key in row} for row in rows}
        holding = 50 * 0.26 / A_YEAR[self.periods.kind]
        usual: dict[str, object] = {"unit_cost": 50, "lost_sale_cost": 100, "holding_cost": holding}
        return {
            name: usual
            | {"setup_cost": round(lasts**2 * holding * sum(demand) / len(demand) / 2, 2)}
            for (name, demand), lasts in zip(sorted(series.items()), cycle(ECONOMIC_PERIODS))
        }


JEWELRY = DemandSet("jewelry", "as-published/jewelry.csv", Periods("week"), 52, 30)
CHOSEN_ON = (
    JEWELRY,
    DemandSet("car parts", "as-published/carparts.csv", Periods("month"), 12, 100),
    DemandSet(
        "SupplyGraph", "as-published/supplygraph_sales_order_units.csv", Periods("day"), 28, 20
    ),
)
"""The method was chosen on these."""
HELD_OUT = (
    DemandSet("hospital", "more-demand/hospital.csv", Periods("month"), 24, 40),
    DemandSet("spares", "more-demand/spares.csv", Periods("week"), 52, 50),
)
"""These only judge it."""
