"""An item's Pareto plans, and adopting one of them."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import Query

from planner.rolling.outcome import ScenarioCost
from planner.service.operator.adoption import Adoption, preview_adoption
from planner.service.operator.intent import DecisionOutcome
from planner.store.queries import plans
from planner.store.queries.paging import Page, page_of
from planner.web import parameters
from planner.web.api.routing import api_router
from planner.web.context import Context

router = api_router()


@dataclass(frozen=True, slots=True)
class AlternativeRow:
    """One Pareto plan. Objectives that its model lacks are null."""

    alternative: int
    chosen: bool
    cost: float
    max_regret: float | None
    expenditure: float | None
    total_stock: float | None
    price: float | None
    weight_low: float | None
    weight_high: float | None
    scenarios: list[ScenarioCost]
    production: list[float]


class AlternativesQuery(parameters.Paged, parameters.ItemQuery):
    pass


@router.get("/alternatives")
def list_alternatives(
    context: Context, asked: Annotated[AlternativesQuery, Query()]
) -> Page[AlternativeRow]:
    """One item's Pareto plans."""
    with context.database.read() as connection:
        cycle_id = plans.readable_cycle(connection, asked.cycle_id).cycle_id
        plan = plans.read_plan(connection, cycle_id, asked.item)
        found = plans.list_alternatives(connection, cycle_id, asked.item)
    rows = []
    for row, series in list(zip(found, plan.alternatives, strict=True))[asked.offset :]:
        figures = {
            key: getattr(row, key) for key in AlternativeRow.__match_args__ if key != "production"
        }
        rows.append(AlternativeRow(**figures, production=list(series.production)))
    return page_of(rows, asked.part)


@router.get("/adoption")
def get_adoption(context: Context, asked: Annotated[parameters.AdoptionQuery, Query()]) -> Adoption:
    """What adopting an alternative would do, period by period."""
    with context.database.read() as connection:
        return preview_adoption(
            connection, context.settings, asked.item, asked.alternative, asked.periods
        )


@router.post("/adoption")
def adopt(context: Context, asked: parameters.AdoptDecision) -> DecisionOutcome:
    """Adopt an alternative: commit its near orders, and hold its near periods without one."""
    return context.adopt(asked)
