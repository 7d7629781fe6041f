"""An item's alternatives, laid out for a plot and a comparison."""

from collections.abc import Callable
from dataclasses import dataclass

from planner.rolling.outcome import ScenarioCost, Series
from planner.store.queries.plans import StoredAlternative
from planner.web.charts.axes import Axis


@dataclass(frozen=True, slots=True)
class Measure:
    """One figure of every alternative, in their order. Less is better. Money has two decimals."""

    name: str
    values: list[float]
    is_money: bool = True
    unit: str | None = None
    """What one of it is, for a price."""


class Front:
    """The plot of an item's alternatives, in which `other` is compared with `chosen`.

    Args:
        rows: The alternatives, in their order.
        series: Their plans.
        compare: The number of `other`. By default it is the next one along.
        across: For the scenarios model, the number of the scenario whose cost is on the x axis.
        up: Likewise for the y axis.
        label: For the budget model, the user's unit of expenditure.
    """

    def __init__(
        self,
        rows: list[StoredAlternative],
        series: list[Series],
        compare: int | None,
        across: int,
        up: int,
        label: str | None = None,
    ) -> None:
        self.rows = rows
        self.chosen = next((row for row in rows if row.chosen), rows[0])
        self.other = rows[compare - 1] if compare else _neighbour(rows, self.chosen)
        self.scenarios = [each.scenario for each in rows[0].scenarios]
        if self.scenarios:
            costs = self._by_scenario("Cost", lambda scenario: scenario.cost)
            regrets = self._by_scenario("Regret", lambda scenario: scenario.regret)
            worst = Measure("Worst regret", [row.max_regret or 0.0 for row in rows])
            self.measures = [*costs, *regrets, worst]
            self.across = costs[min(across, len(costs)) - 1]
            self.up = costs[min(up, len(costs)) - 1]
        else:
            self.up = Measure("Cost", [row.cost for row in rows])
            self.across = _second_objective(rows, label)
            self.measures = [self.up, self.across]
        short: list[float] = [sum(map(bool, each.shortage)) for each in series]
        if any(short):
            self.measures.append(Measure("Periods short", short, is_money=False))
        self.x = Axis.over(min(self.across.values), max(self.across.values), start=84, end=590)
        self.y = Axis.over(min(self.up.values), max(self.up.values), start=296, end=22)

    def point(self, row: StoredAlternative) -> tuple[float, float]:
        index = row.alternative - 1
        return self.x.at(self.across.values[index]), self.y.at(self.up.values[index])

    def _by_scenario(self, title: str, figure: Callable[[ScenarioCost], float]) -> list[Measure]:
        return [
            Measure(f"{title}, {name}", [figure(row.scenarios[index]) for row in self.rows])
            for index, name in enumerate(self.scenarios)
        ]


def _neighbour(rows: list[StoredAlternative], row: StoredAlternative) -> StoredAlternative:
    """The next alternative, or the one before the last."""
    index = rows.index(row)
    return rows[index + 1] if index + 1 < len(rows) else rows[index - 1]


def _second_objective(rows: list[StoredAlternative], label: str | None) -> Measure:
    """What the budget or the stock model weighs against cost."""
    if rows[0].expenditure is not None:
        spent = [row.expenditure or 0.0 for row in rows]
        return Measure(label or "Expenditure", spent, unit=label or "unit of expenditure")
    stocks = [row.total_stock or 0.0 for row in rows]
    return Measure("Total stock", stocks, is_money=False, unit="unit of total stock")
