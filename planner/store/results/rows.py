"""Items' outcomes as rows. Workers build them, so this module knows no database."""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from planner.rolling.outcome import Alert, ItemOutcome, ItemPlan, NewOrder, Series

_json = json.JSONEncoder(separators=(",", ":"), check_circular=False, ensure_ascii=False).encode


@dataclass(slots=True)
class BatchResults:
    """What a batch of items adds to a cycle."""

    cycle_id: int
    first_period: date
    rows: dict[str, list[tuple[Any, ...]]] = field(default_factory=lambda: defaultdict(list))
    """By table, in the order of the table's columns."""
    orders: list[NewOrder] = field(default_factory=list)
    errors: dict[str, str] = field(default_factory=dict)
    items: int = 0
    unchanged: int = 0

    def add(self, outcome: ItemOutcome, plan_cycle: int | None, first_planned: date | None) -> None:
        """Add an item. `plan_cycle` made the plan that it had before."""
        item, failed = outcome.item, outcome.error is not None
        self.items += 1
        self.unchanged += outcome.unchanged
        if outcome.plan:
            plan_cycle, first_planned = self.cycle_id, first_planned or self.first_period
            self._add_plan(item, outcome.plan)
        elif not failed and not outcome.unchanged:
            plan_cycle = None
        if outcome.error is not None:
            self.errors[item] = outcome.error
        plan = outcome.plan
        copies = (plan and plan.series.cost, plan and plan.horizon and plan.horizon.decision)
        row = (self.cycle_id, item, plan_cycle, failed, first_planned, *copies, None)
        self.rows["cycle_items"].append(row)
        self.add_alerts(item, outcome.alerts)
        self.orders += outcome.orders

    def extend(self, other: "BatchResults") -> None:
        for table, rows in other.rows.items():
            self.rows[table] += rows
        self.orders += other.orders
        self.errors |= other.errors
        self.items += other.items
        self.unchanged += other.unchanged

    def restate_failures(self, causes: dict[str, str]) -> None:
        """Give failed items these errors, which name a source's value and not its stand-in."""
        if restated := {item: causes[item] for item in self.errors if item in causes}:
            self.errors |= restated
            self.rows["alerts"] = [
                (cycle, item, number, kind, restated[item], *rest)
                if kind == "failed" and item in restated
                else (cycle, item, number, kind, message, *rest)
                for cycle, item, number, kind, message, *rest in self.rows["alerts"]
            ]

    def add_alerts(self, item: str, alerts: Sequence[Alert]) -> None:
        self.rows["alerts"] += [
            (
                self.cycle_id,
                item,
                n,
                alert.kind,
                alert.message,
                round(alert.amount, 2),
                alert.order_id,
            )
            for n, alert in enumerate(alerts, 1)
        ]

    def _add_plan(self, item: str, plan: ItemPlan) -> None:
        key, split, horizon = (self.cycle_id, item), plan.cost_split, plan.horizon
        proof = (horizon.decision, horizon.forecast, horizon.assumes) if horizon else (None,) * 3
        self.rows["plans"].append(
            (
                *(*key, self.first_period, plan.problem.model, plan.status, plan.method),
                *(plan.series.cost, split.setup, split.unit, split.holding, split.shortage),
                *(plan.gap, plan.epsilon, plan.saving, plan.regret_bound),
                *(
                    *proof,
                    plan.horizon_sentence,
                    plan.note,
                    plan.fingerprint,
                    _json(plan.problem.to_dict()),
                ),
            )
        )
        for level, series in enumerate([plan.series, *plan.levels]):
            self._add_series((*key, 0, level), series)
        for number, other in enumerate(plan.alternatives, 1):
            self._add_series((*key, number, 0), other.series)
            objectives = (other.series.cost, other.max_regret, other.expenditure, other.total_stock)
            terms = (other.price, other.weight_low, other.weight_high)
            self.rows["alternatives"].append((*key, number, other.chosen, *objectives, *terms))
            self.rows["alternative_scenarios"] += [
                (*key, number, each.scenario, each.cost, each.regret) for each in other.scenarios
            ]

    def _add_series(self, key: tuple[Any, ...], series: Series) -> None:
        arrays = map(_json, (series.demand, series.production, series.stock, series.shortage))
        self.rows["plan_series"].append((*key, series.name, series.cost, *arrays))
