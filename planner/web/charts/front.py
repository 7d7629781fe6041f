"""An item's alternatives, laid out for a plot and a comparison."""

from dataclasses import dataclass

from planner.rolling.outcome import Series
from planner.store.queries.plans import StoredAlternative
from planner.web.charts.axes import Axis

_OBJECTIVES = {"expenditure": "Expenditure", "total_stock": "Total stock"}


@dataclass(frozen=True, slots=True)
class Measure:
    """One figure of every alternative, in their order. Less is better. Money has two decimals."""

    name: str
    values: list[float]
    is_money: bool = True


class Front:
    """`other` is compared with `chosen`. By default it is the next one along."""

    def __init__(
        self,
        rows: list[StoredAlternative],
        series: list[Series],
        compare: int | None,
        across: int,
        up: int,
    ) -> None:
        self.rows = rows
        self.chosen = next((row for row in rows if row.chosen), rows[0])
        at = rows.index(self.chosen)
        self.other = rows[compare - 1 if compare else at + 1 if at + 1 < len(rows) else at - 1]
        self.scenarios = [each.scenario for each in rows[0].scenarios]
        if self.scenarios:
            costs, regrets = self._by_scenario("cost"), self._by_scenario("regret")
            worst = Measure("Worst regret", [row.max_regret or 0.0 for row in rows])
            self.measures = [*costs, *regrets, worst]
            self.across, self.up = (costs[min(number, len(costs)) - 1] for number in (across, up))
        else:
            key = next(key for key in _OBJECTIVES if getattr(rows[0], key) is not None)
            self.up = Measure("Cost", [row.cost for row in rows])
            self.across = Measure(
                _OBJECTIVES[key], [getattr(row, key) for row in rows], key == "expenditure"
            )
            self.measures = [self.up, self.across]
        short = [sum(map(bool, each.shortage)) for each in series]
        if any(short):
            self.measures.append(Measure("Periods short", [*short], is_money=False))
        self.x = Axis.over(min(self.across.values), max(self.across.values), 84, 590)
        self.y = Axis.over(min(self.up.values), max(self.up.values), 296, 22)

    def point(self, row: StoredAlternative) -> tuple[float, float]:
        index = row.alternative - 1
        return self.x.at(self.across.values[index]), self.y.at(self.up.values[index])

    def _by_scenario(self, key: str) -> list[Measure]:
        return [
            Measure(
                f"{key.capitalize()}, {name}",
                [getattr(row.scenarios[at], key) for row in self.rows],
            )
            for at, name in enumerate(self.scenarios)
        ]
