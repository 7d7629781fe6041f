"""Putting alerts aside until their facts change."""

from typing import Annotated

from fastapi import Query

from planner.service.operator import snoozing
from planner.service.operator.intent import DecisionOutcome
from planner.store.overview.snoozes import Snooze, snooze_page
from planner.store.queries.paging import Page
from planner.web.api.routing import api_router
from planner.web.context import Context
from planner.web.overview_parameters import SnoozeDecision, SnoozeId, SnoozesQuery
from planner.web.parameters import Action

router = api_router()


@router.get("/snoozes")
def list_snoozes(context: Context, asked: Annotated[SnoozesQuery, Query()]) -> Page[Snooze]:
    """The snoozes in force, the newest first."""
    with context.database.read() as connection:
        return snooze_page(connection, asked.part, asked.item)


@router.post("/snoozes")
def snooze_alert(context: Context, asked: SnoozeDecision) -> DecisionOutcome:
    """Snooze an alert until its facts change. The answer's `change_id` is the `snooze_id`."""
    intent = asked.intent(context.user.name)
    return snoozing.snooze_alert(context.database, asked.item, asked.kind, asked.number, intent)


@router.post("/snoozes/{snooze_id}/wake")
def wake_alert(
    context: Context, snooze_id: SnoozeId, asked: Action | None = None
) -> DecisionOutcome:
    """End a snooze."""
    intent = (asked or Action.model_validate({})).intent(context.user.name)
    return snoozing.wake_alert(context.database, snooze_id, intent)
