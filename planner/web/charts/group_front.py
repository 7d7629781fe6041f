"""A group's alternatives, laid out for a plot of cost against their measure."""

from dataclasses import dataclass

from planner.store.queries.group_alternatives import StoredGroupAlternative
from planner.web.charts.axes import Axis

_NAMES = {"overtime": "Overtime", "use": "Use", "stock_value": "Mean stock value"}


@dataclass(frozen=True, slots=True)
class GroupFrontPlot:
    """`other` is compared with the chosen plan. The y axis has the cost beyond that plan's, since
    most of a group's cost is the same in all of them."""

    rows: list[StoredGroupAlternative]
    other: StoredGroupAlternative
    x: Axis
    y: Axis

    @property
    def chosen(self) -> StoredGroupAlternative:
        return self.rows[0]

    @property
    def measure(self) -> str:
        """Its name, with the user's own unit."""
        name = _NAMES[self.chosen.measure]
        return f"{name} ({self.chosen.unit})" if self.chosen.unit else name

    def point(self, row: StoredGroupAlternative) -> tuple[float, float]:
        return self.x.at(row.amount), self.y.at(row.cost - self.chosen.cost)


def group_front(rows: list[StoredGroupAlternative], compare: int | None) -> GroupFrontPlot:
    """The plot, with the alternative of that number compared, or else the second."""
    amounts = [row.amount for row in rows]
    extra_costs = [row.cost - rows[0].cost for row in rows]
    return GroupFrontPlot(
        rows=rows,
        other=rows[(compare or min(len(rows), 2)) - 1],
        x=Axis.over(min(amounts), max(amounts), start=84, end=590),
        y=Axis.over(min(extra_costs), max(extra_costs), start=296, end=22),
    )
