"""Outcomes as rows that are ready to store.

Workers build them, which takes the encoding off the cycle's own process. So this module imports
no database library.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from operator import attrgetter
from typing import Any

from pydantic_core import to_json

from planner.rolling.figures import recent_misses, stock_value, utilisation
from planner.rolling.group_front import GroupFront
from planner.rolling.inputs.item_data import ItemData
from planner.rolling.outcome import (
    Alert,
    Alternative,
    Buffering,
    ItemOutcome,
    ItemPlan,
    NewOrder,
    ResourceLoad,
    Series,
    StockStatement,
)
from planner.store.results.rows import (
    STATEMENT_FIELDS,
    AlertRow,
    AlternativeRow,
    CycleItemRow,
    GroupAlternativeRow,
    GroupSeriesRow,
    HistoryRow,
    IssuedForecastRow,
    ItemLoadRow,
    LapsedProofRow,
    LastEntry,
    PlanRow,
    ResourcePlanRow,
    ScenarioCostRow,
    SeriesRow,
    StagedOrderRow,
)
from planner.store.results.tally import Tally

_statement_values = attrgetter(*STATEMENT_FIELDS)
_order_values = attrgetter(*StagedOrderRow._fields[1:])
_NO_PLAN = LastEntry(None, None, None, None)


@dataclass(slots=True)
class BatchResults:
    """What some groups of items add to a cycle. Each list of rows is named after its table."""

    cycle_id: int
    first_period: date
    groups: int = 0
    unchanged: int = 0
    """How many of the items keep their plan because their problem is the same."""
    errors: dict[str, str] = field(default_factory=dict)
    """Why each failed item failed."""
    carried: list[str] = field(default_factory=list)
    """The items that get the last cycle's rows as they are."""
    staged_orders: list[StagedOrderRow] = field(default_factory=list)
    lapsed_proofs: list[LapsedProofRow] = field(default_factory=list)
    cycle_items: list[CycleItemRow] = field(default_factory=list)
    alerts: list[AlertRow] = field(default_factory=list)
    issued_forecasts: list[IssuedForecastRow] = field(default_factory=list)
    histories: list[HistoryRow] = field(default_factory=list)
    resource_plans: list[ResourcePlanRow] = field(default_factory=list)
    item_loads: list[ItemLoadRow] = field(default_factory=list)
    plans: list[PlanRow] = field(default_factory=list)
    plan_series: list[SeriesRow] = field(default_factory=list)
    alternatives: list[AlternativeRow] = field(default_factory=list)
    alternative_scenarios: list[ScenarioCostRow] = field(default_factory=list)
    group_alternatives: list[GroupAlternativeRow] = field(default_factory=list)
    group_alternative_series: list[GroupSeriesRow] = field(default_factory=list)

    @property
    def items(self) -> int:
        return len(self.cycle_items) + len(self.carried)

    def tally(self) -> Tally:
        """Without the alerts of the `carried` items, which only the database knows."""
        orders = len(self.staged_orders)
        return Tally(self.items, self.unchanged, len(self.alerts), orders, dict(self.errors))

    def new_orders(self) -> list[NewOrder]:
        return [NewOrder(*row[1:]) for row in self.staged_orders]

    def add_item(
        self,
        data: ItemData,
        outcome: ItemOutcome,
        last: LastEntry | None,
        other_alerts: Sequence[Alert] = (),
        inputs_digest: str | None = None,
    ) -> None:
        """Add an item's outcome. `last` is what the last cycle has for it."""
        plan = outcome.plan
        failed = outcome.error is not None
        first_planned = data.first_planned
        shown = last or _NO_PLAN
        if plan:
            self._add_plan(data.name, plan)
            decision_periods = plan.horizon.decision if plan.horizon else None
            shown = LastEntry(self.cycle_id, plan.series.cost, decision_periods, None)
            first_planned = first_planned or self.first_period
        elif not failed and not outcome.unchanged:
            shown = _NO_PLAN  # It has no demand left to plan for.
        self.cycle_items.append(
            CycleItemRow(
                cycle_id=self.cycle_id,
                item=data.name,
                plan_cycle_id=shown.plan_cycle_id,
                stale=failed,
                first_planned=first_planned,
                # A failed item has learnt nothing, and must not forget what it knew.
                memory=data.memory if failed else outcome.memory,
                position=_position_json(outcome.position),
                stock_value=stock_value(data, outcome),
                **recent_misses(data)._asdict(),
                **outcome.figures._asdict(),
                cost=shown.cost,
                decision_periods=shown.decision_periods,
                inputs_digest=inputs_digest,
            )
        )
        self.add_alerts(data.name, [*outcome.alerts, *other_alerts])
        self._add_history(data, outcome)
        for order in outcome.orders:
            self.staged_orders.append(StagedOrderRow(self.cycle_id, *_order_values(order)))
        self.unchanged += outcome.unchanged
        for order_id in outcome.overtaken:
            self.lapsed_proofs.append(LapsedProofRow(self.cycle_id, data.name, order_id))
        if outcome.error is not None:
            self.errors[data.name] = outcome.error

    def add_alerts(self, item: str, alerts: Sequence[Alert]) -> None:
        """Add all the alerts that a name has in this cycle."""
        self.alerts += [
            AlertRow(
                cycle_id=self.cycle_id,
                item=item,
                number=number,
                kind=alert.kind,
                message=alert.message,
                amount=round(alert.amount, 2),
                order_id=alert.order_id,
                facts=alert.facts,
                can_wait=alert.can_wait,
            )
            for number, alert in enumerate(alerts, 1)
        ]

    def add_resource(self, first_item: str, resource: ResourceLoad) -> None:
        """Add the load of a resource of the group that begins with `first_item`."""
        self.resource_plans.append(
            ResourcePlanRow(
                cycle_id=self.cycle_id,
                item=first_item,
                resource=resource.name,
                first_period=self.first_period,
                unit=resource.unit,
                capacity=_json(resource.capacity),
                allowed=_json(resource.allowed),
                load=_json(resource.load),
                overtime=_json(resource.overtime),
                price=_json(resource.price),
                blocks=_json(resource.blocks),
                utilisation=utilisation(resource),
            )
        )
        self.item_loads += [
            ItemLoadRow(
                self.cycle_id, user.item, resource.name, _json(user.load), _json(user.committed)
            )
            for user in resource.users
        ]

    def add_front(self, front: GroupFront) -> None:
        """Add a group's alternatives. Its items must have new plans in this cycle."""
        for number, each in enumerate(front.alternatives, 1):
            self.group_alternatives.append(
                GroupAlternativeRow(
                    cycle_id=self.cycle_id,
                    item=each.parts[0].item,
                    resource=front.resource,
                    alternative=number,
                    chosen=number == 1,
                    measure=front.measure,
                    unit=front.unit,
                    item_count=len(each.parts),
                    cost=each.cost,
                    amount=each.amount,
                    shortage=each.shortage,
                    price=each.price,
                    load=_json(each.load),
                )
            )
            self.group_alternative_series += [
                GroupSeriesRow(
                    cycle_id=self.cycle_id,
                    item=part.item,
                    resource=front.resource,
                    alternative=number,
                    production=_json(part.production),
                    stock=_json(part.stock),
                    shortage=_json(part.shortage),
                )
                for part in each.parts
            ]

    def restate_failures(self, causes: Mapping[str, str]) -> None:
        """Give failed items these errors, which name a source's value and not its stand-in."""
        restated = {item: causes[item] for item in self.errors if item in causes}
        if not restated:
            return
        self.errors |= restated
        for index, alert in enumerate(self.alerts):
            if alert.kind == "failed" and alert.item in restated:
                self.alerts[index] = alert._replace(message=restated[alert.item])

    def extend(self, other: "BatchResults") -> None:
        self.groups += other.groups
        self.unchanged += other.unchanged
        self.errors |= other.errors
        self.carried += other.carried
        self.staged_orders += other.staged_orders
        self.lapsed_proofs += other.lapsed_proofs
        self.cycle_items += other.cycle_items
        self.alerts += other.alerts
        self.issued_forecasts += other.issued_forecasts
        self.histories += other.histories
        self.resource_plans += other.resource_plans
        self.item_loads += other.item_loads
        self.plans += other.plans
        self.plan_series += other.plan_series
        self.alternatives += other.alternatives
        self.alternative_scenarios += other.alternative_scenarios
        self.group_alternatives += other.group_alternatives
        self.group_alternative_series += other.group_alternative_series

    def _add_history(self, data: ItemData, outcome: ItemOutcome) -> None:
        key = (self.cycle_id, data.name, self.first_period)
        if outcome.issued:
            self.issued_forecasts.append(IssuedForecastRow(*key, _json(outcome.issued)))
        if renewed := data.renewed_history:
            accuracy = _json(renewed.accuracy)
            self.histories.append(HistoryRow(*key, renewed.basis, accuracy, renewed.packed))

    def _add_plan(self, item: str, plan: ItemPlan) -> None:
        horizon = plan.horizon
        self.plans.append(
            PlanRow(
                cycle_id=self.cycle_id,
                item=item,
                first_period=self.first_period,
                model=plan.problem.model,
                status=plan.status,
                method=plan.method,
                cost=plan.series.cost,
                setup_cost=plan.cost_split.setup,
                unit_cost=plan.cost_split.unit,
                holding_cost=plan.cost_split.holding,
                shortage_cost=plan.cost_split.shortage,
                gap=plan.gap,
                epsilon=plan.epsilon,
                saving=plan.saving,
                regret_bound=plan.regret_bound,
                decision_periods=horizon.decision if horizon else None,
                forecast_periods=horizon.forecast if horizon else None,
                assumes=horizon.assumes if horizon else None,
                horizon_sentence=plan.horizon_sentence,
                note=plan.note,
                fingerprint=plan.fingerprint,
                problem=_json(plan.problem.to_dict()),
                **_buffering_columns(plan.buffering),
            )
        )
        for level, series in enumerate([plan.series, *plan.levels]):
            self._add_series(item, series, level=level)
        for number, alternative in enumerate(plan.alternatives, 1):
            self._add_alternative(item, number, alternative)

    def _add_alternative(self, item: str, number: int, alternative: Alternative) -> None:
        self._add_series(item, alternative.series, alternative=number)
        self.alternatives.append(
            AlternativeRow(
                cycle_id=self.cycle_id,
                item=item,
                alternative=number,
                chosen=alternative.chosen,
                cost=alternative.series.cost,
                max_regret=alternative.max_regret,
                expenditure=alternative.expenditure,
                total_stock=alternative.total_stock,
                price=alternative.price,
                weight_low=alternative.weight_low,
                weight_high=alternative.weight_high,
            )
        )
        self.alternative_scenarios += [
            ScenarioCostRow(
                cycle_id=self.cycle_id,
                item=item,
                alternative=number,
                scenario=each.scenario,
                cost=each.cost,
                regret=each.regret,
            )
            for each in alternative.scenarios
        ]

    def _add_series(self, item: str, series: Series, alternative: int = 0, level: int = 0) -> None:
        self.plan_series.append(
            SeriesRow(
                cycle_id=self.cycle_id,
                item=item,
                alternative=alternative,
                level=level,
                name=series.name,
                cost=series.cost,
                demand=_json(series.demand),
                production=_json(series.production),
                stock=_json(series.stock),
                shortage=_json(series.shortage),
            )
        )


def _json(value: object) -> str:
    """Several times as fast as the standard library, which is slow to print floats."""
    return to_json(value).decode()


def _position_json(statements: Sequence[StockStatement]) -> str | None:
    return _json([_statement_values(each) for each in statements]) if statements else None


def _buffering_columns(buffering: Buffering | None) -> dict[str, Any]:
    if buffering is None:
        return {}
    return {
        "fill_rate": buffering.fill_rate,
        "target_fill_rate": buffering.target,
        "expected_demand": _json(buffering.expected_demand),
        "error": _json(buffering.error),
        "buffer": _json(buffering.buffer),
        "buffer_sentence": buffering.sentence,
    }
