"""The policies' scores over all groups, and what planning them together saves."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, ClassVar

from planner.backtest.plant.course import GroupScore
from planner.backtest.plant.replay import PLANNER, GroupReplay
from planner.backtest.scores import Score
from planner.backtest.wording import cost_verdict, counted_items

_COSTS = ("setup_cost", "holding_cost", "shortage_cost", "unit_cost")


@dataclass(slots=True)
class PlantComparison:
    """It is shown as the table of one more model. `docs/backtest.md` defines its figures."""

    model: ClassVar[str] = "plant"
    items: int = 0
    resources: int = 0
    totals: dict[str, GroupScore] = field(default_factory=dict)
    noted: Counter[str] = field(default_factory=Counter)

    def add(self, replay: GroupReplay) -> None:
        self.items += replay.items
        self.resources += replay.resources
        self.noted.update(replay.notes)
        for name, score in replay.scores.items():
            total = self.totals.setdefault(name, GroupScore(Score()))
            total += score

    @property
    def best_rule(self) -> str:
        """The cheapest rule, even if it was past a limit more often than the planner."""
        rules = (name for name in self.totals if name != PLANNER)
        return min(rules, key=lambda name: round(self.totals[name].cost, 6))

    @property
    def saving(self) -> float:
        return round(self.totals[self.best_rule].cost - self.totals[PLANNER].cost, 6) + 0.0

    @property
    def heading(self) -> str:
        resources = f"{self.resources:,} shared resource{'' if self.resources == 1 else 's'}"
        return f"{counted_items(self.items)} on {resources}, against rules that shift overload."

    @property
    def verdict(self) -> str:
        ours = self.totals[PLANNER].blocks_over_limit
        theirs = self.totals[self.best_rule].blocks_over_limit
        text = cost_verdict(self.saving, self.best_rule)
        if ours or theirs:
            text += f" It was past a limit in {ours:,} periods or blocks, against {theirs:,}."
        return text

    @property
    def notes(self) -> list[str]:
        return [f"{note} ({counted_items(count)})." for note, count in sorted(self.noted.items())]

    @property
    def rows(self) -> list[dict[str, str]]:
        """A row of text for each policy."""
        rows = []
        for name in self.totals:
            figures = self.figures(name)
            costs = ("cost", *_COSTS, "overtime_cost")
            row = {"policy": name}
            row |= {key.removesuffix("_cost"): f"{figures[key]:,.2f}" for key in costs}
            row["fill rate"] = f"{figures['fill_rate']:.2%}"
            row["plan change"] = f"{figures['plan_change']:.1%}"
            row["over limit"] = f"{figures['blocks_over_limit']:,}"
            rows.append(row)
        return rows

    def to_dict(self) -> dict[str, Any]:
        """An entry of `models` in `planner backtest --json`."""
        return {
            "model": self.model,
            "items": self.items,
            "resources": self.resources,
            "policies": [self.figures(name) for name in self.totals],
            "best_rule": self.best_rule,
            "saving": self.saving,
            "notes": self.notes,
        }

    def figures(self, name: str) -> dict[str, Any]:
        total = self.totals[name]
        items = total.items
        return {
            "name": name,
            "cost": round(total.cost, 6),
            **{key: round(getattr(items, key), 6) for key in (*_COSTS, "end_stock_value")},
            "overtime_cost": round(total.overtime_cost, 6),
            "fill_rate": 1 - items.short / items.demand if items.demand else 1.0,
            "orders": items.orders,
            "total_stock": round(sum(items.stock), 6),
            "plan_change": items.changed / items.planned if items.planned else 0.0,
            "blocks_over_limit": total.blocks_over_limit,
        }
