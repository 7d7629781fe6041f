"""The full list of alerts, and snoozing them."""

from typing import Annotated, Literal
from urllib.parse import unquote

from fastapi import APIRouter, Form, Query, Response

from planner.service.operator.snoozing import snooze_alert, wake_alert
from planner.store.orders.change_log import items_acted_on
from planner.store.overview.attention import Attention, ListedAlert, listed_alerts
from planner.store.overview.snoozes import snooze_page
from planner.store.queries.paging import Page
from planner.store.queries.plans import readable_cycle
from planner.web.context import Context
from planner.web.overview_parameters import AttentionQuery, SnoozeDecision, SnoozeId, SnoozesQuery
from planner.web.pages.forms import check_form, redirect_after
from planner.web.pages.rendering import PageVisit, open_page
from planner.web.parameters import Action

router = APIRouter()


class AlertsPageQuery(AttentionQuery):
    done: int | None = None


class SnoozeForm(SnoozeDecision):
    """`back` and `only` name the list that it was sent from."""

    back: Literal["/", "/alerts"] = "/alerts"
    only: Attention | None = None


@router.get("/alerts")
def alerts(context: Context, asked: Annotated[AlertsPageQuery, Query()]) -> Response:
    with open_page(context) as visit:
        if visit.status.current is None:
            return visit.render("alerts.html", asked=asked, page=Page([], None), cycle=None)
        cycle = readable_cycle(visit.connection, asked.cycle_id)
        page = listed_alerts(
            visit.connection,
            cycle.cycle_id,
            asked.part,
            only=asked.only,
            kind=asked.kind,
            item=asked.item,
        )
        acted = acted_on(visit, page) if cycle == visit.status.current else set()
        return visit.render("alerts.html", asked=asked, page=page, cycle=cycle, acted_on=acted)


@router.get("/snoozes")
def snoozes(context: Context, asked: Annotated[SnoozesQuery, Query()]) -> Response:
    with open_page(context) as visit:
        page = snooze_page(visit.connection, asked.part, asked.item)
        return visit.render("snoozes.html", asked=asked, page=page)


@router.post("/snoozes")
def snooze(context: Context, asked: Annotated[SnoozeForm, Form()]) -> Response:
    check_form(context, asked)
    item = unquote(asked.item).replace("\0", "")
    intent = asked.intent(context.user.name)
    outcome = snooze_alert(context.database, item, asked.kind, asked.number, intent)
    return redirect_after(asked.back, outcome, only=asked.only)


@router.post("/snoozes/{snooze_id}/wake")
def wake(context: Context, snooze_id: SnoozeId, asked: Annotated[Action, Form()]) -> Response:
    check_form(context, asked)
    outcome = wake_alert(context.database, snooze_id, asked.intent(context.user.name))
    return redirect_after("/alerts", outcome)


def acted_on(visit: PageVisit, alerts: Page[ListedAlert]) -> set[str]:
    """The alerts' items that someone has acted on since the current cycle."""
    assert visit.status.current
    names = {alert.item for alert in alerts.rows}
    return items_acted_on(visit.connection, names, visit.status.current.finished_at)
