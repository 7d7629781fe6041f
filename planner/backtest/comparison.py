"""The policies' scores over all items, and what follows from them."""

from collections import Counter
from dataclasses import asdict, dataclass, field
from datetime import date, timedelta
from typing import Any

from planner.backtest.case import Trial
from planner.backtest.models.comparison import ModelComparison
from planner.backtest.models.replay import MODELS
from planner.backtest.plant.comparison import PlantComparison
from planner.backtest.plant.replay import GroupReplay
from planner.backtest.replay import POLICIES, RIVALS, ItemReplay
from planner.backtest.scores import Score
from planner.backtest.wording import cost_verdict, counted_items


@dataclass(frozen=True, slots=True, kw_only=True)
class PolicyResult:
    """One policy's figures. `docs/backtest.md` defines them."""

    name: str
    cost: float
    setup_cost: float
    holding_cost: float
    shortage_cost: float
    unit_cost: float
    end_stock_value: float
    excess_cost: float
    excess: float | None
    fill_rate: float
    mean_stock: float
    orders: int
    plan_change: float


@dataclass(slots=True)
class Comparison:
    """A backtest's result. Items that failed or were left out count for no policy."""

    trial: Trial
    totals: dict[str, Score] = field(default_factory=lambda: {name: Score() for name in POLICIES})
    item_costs: dict[str, dict[str, float]] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)
    errors: dict[str, str] = field(default_factory=dict)
    noted: Counter[str] = field(default_factory=Counter)
    by_model: dict[str, ModelComparison] = field(default_factory=dict)
    plant: PlantComparison = field(default_factory=PlantComparison)

    def add_group(self, replay: GroupReplay) -> None:
        self.plant.add(replay)
        self.errors |= replay.errors

    def add(self, replay: ItemReplay) -> None:
        if own := replay.own_model:
            self.by_model.setdefault(own.model, ModelComparison(own.model)).add(own)
        if replay.error is not None:
            self.errors[replay.item] = replay.error
        elif replay.left_out is not None:
            self.left_out[replay.item] = replay.left_out
            self.noted[f"Left out, with the {replay.left_out}"] += 1
        elif replay.scores:
            self.item_costs[replay.item] = {name: each.cost for name, each in replay.scores.items()}
            self.noted.update(replay.notes)
            for name, each in replay.scores.items():
                self.totals[name] += each

    @property
    def models(self) -> list[ModelComparison | PlantComparison]:
        """The other models that have items, each with its own policies."""
        own = [self.by_model[model] for model in MODELS if model in self.by_model]
        return [*own, self.plant] if self.plant.items else [*own]

    @property
    def has_figures(self) -> bool:
        return bool(self.item_costs or self.models)

    @property
    def last_day(self) -> date:
        return self.trial.rules.start(self.trial.periods) - timedelta(days=1)

    @property
    def policies(self) -> list[PolicyResult]:
        return [self._result(name) for name in POLICIES]

    @property
    def best_rule(self) -> str:
        return min(RIVALS, key=lambda name: self.totals[name].cost)

    @property
    def heading(self) -> str:
        trial = self.trial
        rules = self.trial.rules
        own_models = sum(each.items for each in self.by_model.values())
        items = len(self.item_costs) or self.plant.items or own_models
        return (
            f"{counted_items(items)}, {rules.periods.counted(trial.periods)} from "
            f"{rules.as_of} to {self.last_day}, {trial.forecast} forecasts, a window of "
            f"{rules.periods.counted(rules.window)}."
        )

    @property
    def verdict(self) -> str:
        saving = self.totals[self.best_rule].cost - self.totals["planner"].cost
        return cost_verdict(saving, self.best_rule)

    @property
    def notes(self) -> list[str]:
        return [f"{note} ({counted_items(count)})." for note, count in sorted(self.noted.items())]

    def to_dict(self) -> dict[str, Any]:
        """The result as `planner backtest --json` prints it."""
        trial = self.trial
        return {
            "from": trial.rules.as_of,
            "to": self.last_day,
            "periods": trial.periods,
            "forecast": trial.forecast.value,
            "window": trial.rules.window,
            "items": len(self.item_costs),
            "policies": [asdict(policy) for policy in self.policies],
            "models": [each.to_dict() for each in self.models],
            "notes": self.notes,
            "left_out": self.left_out,
            "errors": self.errors,
        }

    def _result(self, name: str) -> PolicyResult:
        total = self.totals[name]
        best = self.totals["hindsight"]
        excess = round(total.cost - best.cost, 6) + 0.0
        base = best.setup_cost + best.holding_cost
        costs = ("cost", "setup_cost", "holding_cost", "shortage_cost", "unit_cost")
        return PolicyResult(
            name=name,
            **{key: round(getattr(total, key), 6) for key in (*costs, "end_stock_value")},
            excess_cost=excess,
            excess=excess / base if base else None,
            fill_rate=1 - total.short / total.demand if total.demand else 1.0,
            mean_stock=round(sum(total.stock) / self.trial.periods, 6),
            orders=total.orders,
            plan_change=total.changed / total.planned if total.planned else 0.0,
        )
