"""Putting an alert aside until its facts change, and waking it by hand."""

from datetime import UTC, datetime

from sqlalchemy import Connection

from planner.errors import BadInput, NotFound
from planner.service.operator.intent import (
    Conflict,
    DecisionOutcome,
    Intent,
    already_done,
    check_current,
)
from planner.store.database import Database
from planner.store.orders.change_log import find_change, log_change
from planner.store.overview import snoozes
from planner.store.overview.attention import ListedAlert, listed_alerts
from planner.store.queries.paging import ALL_ROWS
from planner.store.queries.plans import readable_cycle


def snooze_alert(
    database: Database, item: str, kind: str, number: int | None, intent: Intent
) -> DecisionOutcome:
    """Snooze an alert of the current cycle. The outcome's `change_id` is the snooze's id.

    `number` is needed only if the item has several alerts of that kind.
    """
    subject = f"snoozed the {kind} alert{f' no. {number}' if number else ''} "
    with database.write_alone() as connection:
        if done := already_done(connection, intent, "snooze", item, subject):
            return done
        check_current(connection, intent, item)
        cycle_id = readable_cycle(connection).cycle_id
        alert = _find_alert(connection, cycle_id, item, kind, number)
        if alert.snooze_id is not None:
            raise Conflict(f'The {kind} alert of "{item}" is snoozed already.')
        said = f"{subject}until its facts change ({alert.message.rstrip('.')})"
        change_id = log_change(
            connection,
            intent.actor,
            "snooze",
            item=item,
            note=intent.noted(said),
            token=intent.token,
        )
        snooze = snoozes.Snooze(
            snooze_id=change_id,
            item=item,
            kind=kind,
            message=alert.message,
            actor=intent.actor,
            snoozed_at=datetime.now(UTC),
            note=intent.note,
        )
        snoozes.add_snooze(connection, snooze, cycle_id, alert.number)
    return DecisionOutcome(f'The {kind} alert of "{item}" is snoozed.', change_id)


def wake_alert(database: Database, snooze_id: int, intent: Intent) -> DecisionOutcome:
    """End a snooze."""
    subject = f"ended snooze {snooze_id},"
    with database.write_alone() as connection:
        # A snooze that was ended no longer tells its item, so the log's own is taken.
        earlier = find_change(connection, intent.token)
        if earlier and (done := already_done(connection, intent, "wake", earlier.item, subject)):
            return done
        snooze = snoozes.find_snooze(connection, snooze_id)
        if snooze is None:
            raise NotFound(
                f"There is no snooze {snooze_id}. Someone may have woken its alert, or its facts "
                "have changed."
            )
        snoozes.remove_snooze(connection, snooze_id)
        note = intent.noted(f"{subject} and woke the {snooze.kind} alert")
        change_id = log_change(
            connection, intent.actor, "wake", item=snooze.item, note=note, token=intent.token
        )
    return DecisionOutcome(f'The {snooze.kind} alert of "{snooze.item}" is awake.', change_id)


def _find_alert(
    connection: Connection, cycle_id: int, item: str, kind: str, number: int | None
) -> ListedAlert:
    of_kind = listed_alerts(connection, cycle_id, ALL_ROWS, kind=kind, item=item).rows
    found = [alert for alert in of_kind if number in (None, alert.number)]
    if not found:
        which = f'"{kind}"' if number is None else f'"{kind}" with the number {number}'
        raise NotFound(f'"{item}" has no alert {which} in cycle {cycle_id}.')
    if len(found) > 1:
        numbers = ", ".join(map(str, sorted(alert.number for alert in found)))
        raise BadInput(f'number: "{item}" has several {kind} alerts. Give one of {numbers}.')
    return found[0]
