"""The policies' outcomes over all items of one model, and what the model saves."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from planner.backtest.models.outcomes import Outcome
from planner.backtest.models.policies import ONE_FORECAST, PLANNER
from planner.backtest.models.replay import ModelReplay
from planner.backtest.wording import cost_verdict, counted_items

_COSTS = ("cost", "setup_cost", "holding_cost", "shortage_cost", "unit_cost", "end_stock_value")
_WITH_LIMIT = ("budget", "stock")


@dataclass(slots=True)
class ModelComparison:
    """`docs/backtest.md` defines its figures."""

    model: str
    items: int = 0
    totals: dict[str, Outcome] = field(default_factory=dict)
    noted: Counter[str] = field(default_factory=Counter)

    def add(self, replay: ModelReplay) -> None:
        self.items += 1
        self.noted.update(replay.notes)
        for name, outcome in replay.outcomes.items():
            self.totals[name] = self.totals.get(name, Outcome()).plus(outcome)

    @property
    def best_rule(self) -> str:
        """The cheapest rule, even if it went further over a limit than the planner did."""
        rules = (name for name in self.totals if name not in (PLANNER, ONE_FORECAST))
        return min(rules, key=lambda name: round(self.totals[name].cost, 6))

    @property
    def saving(self) -> float:
        return round(self.totals[self.best_rule].cost - self.totals[PLANNER].cost, 6) + 0.0

    @property
    def heading(self) -> str:
        return f"The {self.model} model, {counted_items(self.items)}."

    @property
    def verdict(self) -> str:
        ours = self.totals[PLANNER]
        rule = self.totals[self.best_rule]
        text = cost_verdict(self.saving, self.best_rule)
        if self.model == "stock":
            text += f" Its total stock was {ours.total_stock:,.1f} against {rule.total_stock:,.1f}."
        if self.model == "budget":
            text += f" It spent {ours.expenditure:,.2f} against {rule.expenditure:,.2f}."
        if ours.over_limit or rule.over_limit:
            text += (
                f" It was {ours.over_limit:,.2f} over the limit, against {rule.over_limit:,.2f}."
            )
        return text

    @property
    def notes(self) -> list[str]:
        return [f"{note} ({counted_items(count)})." for note, count in sorted(self.noted.items())]

    @property
    def rows(self) -> list[dict[str, str]]:
        """A row of text for each policy."""
        rows = []
        for name in self.totals:
            figures = self._figures(name)
            row = {"policy": name}
            row |= {key.removesuffix("_cost"): f"{figures[key]:,.2f}" for key in _COSTS[:-1]}
            row["fill rate"] = f"{figures['fill_rate']:.2%}"
            row["total stock"] = f"{figures['total_stock']:,.1f}"
            for key in ("expenditure", "over_limit"):
                if figures[key] is not None:
                    row[key.replace("_", " ")] = f"{figures[key]:,.2f}"
            rows.append(row)
        return rows

    def to_dict(self) -> dict[str, Any]:
        """An entry of `models` in `planner backtest --json`."""
        return {
            "model": self.model,
            "items": self.items,
            "policies": [self._figures(name) for name in self.totals],
            "best_rule": self.best_rule,
            "saving": self.saving,
            "notes": self.notes,
        }

    def _figures(self, name: str) -> dict[str, Any]:
        total = self.totals[name]
        has_limit = self.model in _WITH_LIMIT
        return {
            "name": name,
            **{key: round(getattr(total, key), 6) for key in _COSTS},
            "fill_rate": 1 - total.short / total.demand if total.demand else 1.0,
            "orders": round(total.orders),
            "total_stock": round(total.total_stock, 6),
            "expenditure": round(total.expenditure, 6) if self.model == "budget" else None,
            "over_limit": round(total.over_limit, 6) if has_limit else None,
            "blocks_over_limit": round(total.blocks_over_limit) if has_limit else None,
        }
