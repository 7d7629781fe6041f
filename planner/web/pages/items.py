"""The list of items, one item's plan, and the decisions on its periods."""

from typing import Annotated

from fastapi import APIRouter, Form, Query, Response
from fastapi.responses import RedirectResponse

from planner.lotsizing.registry import MODELS
from planner.rolling.periods import Periods
from planner.service.editing.items import find_item_row
from planner.service.operator.level_schedule import LevelSchedule, PeriodStatus
from planner.service.operator.overload import Overload
from planner.service.operator.overview import ItemView, read_item
from planner.store.orders.change_log import adopted_since
from planner.store.queries import item_list
from planner.store.queries.paging import Page, PageRequest
from planner.store.queries.plans import readable_cycle
from planner.store.queries.position import customer_order_page
from planner.store.queries.review import log_page
from planner.web import parameters
from planner.web.charts.plan import plan_chart
from planner.web.context import Context
from planner.web.pages.drafts import NO_DRAFT, Draft, Submitted, answer
from planner.web.pages.forms import check_form, choices, redirect_after
from planner.web.pages.overrides import read_cells, save_cells
from planner.web.pages.rendering import link, open_page

router = APIRouter()


_PROPOSALS = 5
"""How many proposed orders an item's page lists, until all are asked for."""
_CUSTOMER_ORDERS = PageRequest(limit=6)


class PlanQuery(parameters.ItemQuery):
    all_orders: bool = False
    done: int | None = None


@router.get("/items")
def items(context: Context, asked: Annotated[parameters.ItemsQuery, Query()]) -> Response:
    with open_page(context) as visit:
        cycle = None
        page = Page[item_list.ItemRow]([], None)
        if visit.status.current:
            cycle = readable_cycle(visit.connection, asked.cycle_id)
            page = item_list.item_page(visit.connection, cycle.cycle_id, asked.wanted, asked.part)
        return visit.render(
            "items.html", asked=asked, page=page, cycle=cycle, models=choices(MODELS)
        )


@router.get("/item")
def item(context: Context, asked: Annotated[PlanQuery, Query()]) -> Response:
    return _item_page(context, asked, NO_DRAFT)


@router.post("/item")
def override(context: Context, asked: Annotated[PlanQuery, Query()], sent: Submitted) -> Response:
    return answer(
        sent,
        lambda: save_cells(context, asked.item, sent),
        lambda draft: _item_page(context, asked, draft),
        "/item",
        item=asked.item,
    )


def _item_page(context: Context, asked: PlanQuery, draft: Draft) -> Response:
    with open_page(context) as visit:
        is_stored = find_item_row(visit.connection, asked.item) is not None
        if is_stored and visit.status.current is None:
            return RedirectResponse(link("/inputs", item=asked.item), 303)
        view = read_item(visit.connection, context.settings, asked.item, asked.cycle_id)
        history = log_page(
            visit.connection, PageRequest(limit=6), item=asked.item, people_only=True
        )
        plan = view.plan
        drawn = [
            (schedule, plan_chart(plan, schedule, visit.periods)) for schedule in view.lanes if plan
        ]
        cells = []
        if is_stored and view.is_current:
            cells = read_cells(visit, view.item, list(plan.period_starts) if plan else None)
        shown, left_out = _upcoming(view, visit.periods, None if asked.all_orders else _PROPOSALS)
        return visit.render(
            "item.html",
            view=view,
            plan=plan,
            drawn=drawn,
            cells=cells,
            draft=draft,
            upcoming=shown,
            is_superseded=adopted_since(visit.connection, view.item, view.cycle.finished_at),
            has_more=left_out > 0,
            history=history.rows,
            customer_orders=customer_order_page(visit.connection, _CUSTOMER_ORDERS, view.item),
        )


@router.post("/commit")
def commit(context: Context, asked: Annotated[parameters.CommitDecision, Form()]) -> Response:
    check_form(context, asked)
    try:
        return redirect_after("/item", context.commit(asked), asked.item)
    except Overload as overload:
        with open_page(context) as visit:
            page = visit.render("commit_overload.html", asked=asked, findings=overload.findings)
        page.status_code = 409
        return page


@router.post("/reopen")
def reopen(context: Context, asked: Annotated[parameters.PeriodDecision, Form()]) -> Response:
    check_form(context, asked)
    return redirect_after("/item", context.reopen(asked), asked.item)


def _upcoming(
    view: ItemView, periods: Periods, most_proposed: int | None
) -> tuple[list[tuple[LevelSchedule, PeriodStatus]], int]:
    """All that is decided and the first proposals, by date; and how many proposals are left out."""
    now = periods.start(periods.index(view.cycle.as_of))  # A stale plan may begin before it.
    rows = [
        (schedule, period)
        for schedule in view.lanes
        for period in schedule.slots
        if period.state != "free" and period.period_start >= now
    ]
    rows.sort(key=lambda row: row[1].period_start)
    proposed = [index for index, (_, period) in enumerate(rows) if period.state == "proposed"]
    hidden = set(proposed[most_proposed:] if most_proposed else ())
    return [row for index, row in enumerate(rows) if index not in hidden], len(hidden)
