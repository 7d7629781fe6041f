"""The pages about one item: its plan, its alternatives, and adopting one."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from planner.errors import NotFound
from planner.rolling.periods import Periods
from planner.service.operator.adoption import preview_adoption
from planner.service.operator.decisions import Intent, check_current
from planner.service.operator.level_schedule import Lane, Slot
from planner.service.operator.overview import ItemView, read_item
from planner.store.orders.decisions import adopted_since
from planner.store.queries.paging import Part
from planner.store.queries.plans import list_alternatives
from planner.store.queries.review import log_page
from planner.web import charts, inputs
from planner.web.desk import Desk
from planner.web.front import Front
from planner.web.rendering import visiting

router = APIRouter()

_PROPOSALS = 5


class PlanQuery(inputs.ItemQuery):
    all_orders: bool = False
    done: int | None = None


class FrontQuery(inputs.ItemQuery):
    """`across` and `up` number the scenarios on the plot's axes."""

    compare: inputs.Number | None = None
    across: inputs.Number = 1
    up: inputs.Number = 2


class AdoptQuery(inputs.AdoptionQuery):
    cycle_id: inputs.Number | None = None


@router.get("/item")
def item(desk: Desk, asked: Annotated[PlanQuery, Query()]) -> Response:
    with visiting(desk) as visit:
        view = read_item(visit.connection, asked.item, asked.cycle_id)
        history = log_page(visit.connection, Part(limit=6), item=asked.item, people_only=True)
        plan = view.plan
        drawn = [
            (lane, charts.plan_chart(plan, lane, visit.periods)) for lane in view.lanes if plan
        ]
        shown, left_out = _upcoming(view, visit.periods, None if asked.all_orders else _PROPOSALS)
        return visit.render(
            "item.html",
            view=view,
            plan=plan,
            drawn=drawn,
            upcoming=shown,
            is_superseded=adopted_since(visit.connection, view.item, view.cycle),
            has_more=left_out > 0,
            history=history.rows,
        )


def _upcoming(
    view: ItemView, periods: Periods, most_proposed: int | None
) -> tuple[list[tuple[Lane, Slot]], int]:
    """All that is decided and the first proposals, by date; and how many proposals are left out."""
    now = periods.start(periods.index(view.cycle.as_of))  # A stale plan may begin before it.
    rows = [
        (lane, slot)
        for lane in view.lanes
        for slot in lane.slots
        if slot.state != "free" and slot.period_start >= now
    ]
    rows.sort(key=lambda row: row[1].period_start)
    proposed = [index for index, (_, slot) in enumerate(rows) if slot.state == "proposed"]
    hidden = set(proposed[most_proposed:] if most_proposed else ())
    return [row for index, row in enumerate(rows) if index not in hidden], len(hidden)


@router.get("/alternatives")
def alternatives(desk: Desk, asked: Annotated[FrontQuery, Query()]) -> Response:
    with visiting(desk) as visit:
        view = read_item(visit.connection, asked.item, asked.cycle_id)
        plan, rows = view.plan, list_alternatives(visit.connection, view.cycle.cycle_id, view.item)
        if plan is None or not rows:
            return visit.render("alternatives.html", view=view, plan=plan, front=None)
        if asked.compare and asked.compare > len(rows):
            raise NotFound(f'"{view.item}" has no alternative {asked.compare} in this cycle.')
        front = Front(rows, plan.alternatives, asked.compare, asked.across, asked.up)
        other = plan.alternatives[front.other["alternative"] - 1]
        return visit.render(
            "alternatives.html",
            view=view,
            plan=plan,
            asked=asked,
            front=front,
            other=other,
            chart=charts.pair_chart(plan, other, visit.periods),
        )


@router.get("/adopt")
def adopt(desk: Desk, asked: Annotated[AdoptQuery, Query()]) -> Response:
    with visiting(desk) as visit:
        connection, item = visit.connection, asked.item
        # The same number names another plan in another cycle.
        check_current(connection, Intent(actor=desk.user.name, cycle_id=asked.cycle_id), item)
        found = preview_adoption(connection, desk.settings, item, asked.alternative, asked.periods)
        view = read_item(connection, item)
        row = list_alternatives(connection, found.cycle_id, item)[asked.alternative - 1]
        return visit.render("adopt.html", view=view, plan=view.plan, adoption=found, row=row)
