"""The plans and alternatives that a cycle showed, be it the newest or an earlier one."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from datetime import date
from typing import Any

from sqlalchemy import Connection, Row, Select, Table, select

from planner.errors import NotFound
from planner.rolling.outcome import Buffering, ScenarioCost, Series
from planner.rolling.plan_status import chosen_status
from planner.store.cycles.lifecycle import Cycle, find_cycle
from planner.store.cycles.plant_periods import stored_periods
from planner.store.records import read_all, select_fields
from planner.store.schema.tables import (
    alternative_scenarios,
    alternatives,
    cycle_items,
    plan_series,
    plans,
    shown_in_cycle,
)

_LARGEST_CYCLE_ID = 2**31 - 1


@dataclass(frozen=True, slots=True)
class PlanSummary:
    """A plan's costs and proof. `cycle_id` is the cycle that solved it."""

    cycle_id: int
    item: str
    first_period: date
    model: str
    status: str
    method: str
    cost: float
    setup_cost: float
    unit_cost: float
    holding_cost: float
    shortage_cost: float
    gap: float | None
    epsilon: float | None
    saving: float | None
    regret_bound: float | None
    decision_periods: int | None
    forecast_periods: int | None
    assumes: str | None
    horizon_sentence: str | None
    note: str | None
    fill_rate: float | None
    target_fill_rate: float | None

    @property
    def plan_status(self) -> str:
        """The chosen plan's own. `status` also says whether its front is whole."""
        return chosen_status(self.status, self.gap)


@dataclass(frozen=True, slots=True)
class ListedPlan(PlanSummary):
    """A plan in a cycle's list. It is `stale` if its item has failed since it was solved."""

    stale: bool


@dataclass(frozen=True, slots=True)
class StoredPlan:
    """An item's plan as one cycle showed it. `problem` is the JSON that was solved.

    `series` is the item as a whole. Only a chain has `levels`. `buffering` is what the plan does
    about forecast error, and null if it trusts the forecast.
    """

    item: str
    stale: bool
    summary: PlanSummary
    problem: dict[str, Any]
    period_starts: list[date]
    series: Series
    levels: list[Series]
    alternatives: list[Series]
    buffering: Buffering | None = None


@dataclass(frozen=True, slots=True)
class StoredAlternative:
    """A Pareto plan's objectives, numbered from 1. Those that its model lacks are `None`."""

    cycle_id: int
    item: str
    alternative: int
    chosen: bool
    cost: float
    max_regret: float | None
    expenditure: float | None
    total_stock: float | None
    price: float | None
    weight_low: float | None
    weight_high: float | None
    scenarios: list[ScenarioCost] = field(default_factory=list)


def readable_cycle(connection: Connection, cycle_id: int | None = None) -> Cycle:
    """That cycle, or else the newest finished one. Raises `NotFound` unless it has results."""
    fits_column = abs(cycle_id or 0) <= _LARGEST_CYCLE_ID
    cycle = find_cycle(connection, cycle_id) if fits_column else None
    if cycle is None and cycle_id is None:
        raise NotFound("No cycle has finished yet. Start one with `planner run`.")
    if cycle is None:
        raise NotFound(f"There is no cycle {cycle_id}. `planner show cycles` lists them.")
    if cycle.status != "finished":
        raise NotFound(f"Cycle {cycle_id} is {cycle.status}, so it has no results.")
    if cycle.pruned:
        raise NotFound(f"The plans of cycle {cycle_id} are past the retention time, and are gone.")
    return cycle


def read_plan(connection: Connection, cycle_id: int, item: str) -> StoredPlan:
    """The item's whole plan in that cycle, or `NotFound`."""
    query = _shown(select(plans, cycle_items.c.stale), plans, cycle_id, item)
    plan = connection.execute(query).first()
    if plan is None:
        raise NotFound(
            f'Cycle {cycle_id} has no plan for "{item}". Check the name, and `planner show alerts`.'
        )
    rows = connection.execute(_shown(select(plan_series), plan_series, cycle_id, item)).all()
    whole, *levels = [series_of(row) for row in rows if row.alternative == 0]
    periods = stored_periods(connection)
    first = periods.index(plan.first_period)
    return StoredPlan(
        item=item,
        stale=plan.stale,
        summary=PlanSummary(
            **{each.name: getattr(plan, each.name) for each in fields(PlanSummary)}
        ),
        problem=json.loads(plan.problem),
        period_starts=[periods.start(first + offset) for offset in range(len(whole.demand))],
        series=whole,
        levels=levels,
        alternatives=[series_of(row) for row in rows if row.alternative > 0],
        buffering=_buffering_of(plan),
    )


def _buffering_of(plan: Row[Any]) -> Buffering | None:
    if plan.buffer is None:
        return None
    return Buffering(
        expected_demand=json.loads(plan.expected_demand),
        error=json.loads(plan.error),
        buffer=json.loads(plan.buffer),
        fill_rate=plan.fill_rate,
        target=plan.target_fill_rate,
        sentence=plan.buffer_sentence,
    )


def series_of(row: Row[Any]) -> Series:
    """A row of `plan_series`."""
    return Series(
        cost=row.cost,
        demand=json.loads(row.demand),
        production=json.loads(row.production),
        stock=json.loads(row.stock),
        shortage=json.loads(row.shortage),
        name=row.name,
    )


def list_plans(
    connection: Connection, cycle_id: int, item: str | None = None, limit: int | None = None
) -> Sequence[ListedPlan]:
    """Each item's costs and horizon, by name."""
    query = select_fields(plans, PlanSummary).add_columns(cycle_items.c.stale)
    return read_all(connection, _shown(query, plans, cycle_id, item).limit(limit), ListedPlan)


def list_alternatives(
    connection: Connection, cycle_id: int, item: str | None = None, limit: int | None = None
) -> list[StoredAlternative]:
    """The alternatives by item and number, each with its cost in every scenario."""
    query = _shown(select(alternatives), alternatives, cycle_id, item)
    found = read_all(connection, query.limit(limit), StoredAlternative)
    by_key = {(each.item, each.alternative): each for each in found}
    costs = _shown(select(alternative_scenarios), alternative_scenarios, cycle_id, item)
    for row in connection.execute(costs):
        if alternative := by_key.get((row.item, row.alternative)):
            alternative.scenarios.append(ScenarioCost(row.scenario, row.cost, row.regret))
    return found


def _shown(query: Select[Any], table: Table, cycle_id: int, item: str | None) -> Select[Any]:
    """Keep the rows of `table` that belong to the plans which a cycle showed, in key order."""
    query = query.join_from(cycle_items, table, shown_in_cycle(table))
    query = query.where(cycle_items.c.cycle_id == cycle_id)
    if item is not None:
        query = query.where(cycle_items.c.item == item)
    rest_of_key = [key for key in table.primary_key if key.name not in ("cycle_id", "item")]
    return query.order_by(cycle_items.c.item, *rest_of_key)
