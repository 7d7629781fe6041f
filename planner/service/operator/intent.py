"""What all decisions share: each acts once, and only on what the operator saw."""

from dataclasses import dataclass, field

from sqlalchemy import Connection

from planner.errors import BadInput
from planner.store.cycles.lifecycle import find_cycle
from planner.store.orders.change_log import find_change, last_change_of


class Conflict(BadInput):
    """The request is sound, but things no longer stand as it assumes. Nothing was changed."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Intent:
    """Who decides and why. Requests with the same `token` act once.

    `cycle_id` and `change_id` are the newest cycle and log entry that the operator had seen.
    With `overload` they agree to take a resource past its limit.
    """

    actor: str
    note: str | None = None
    token: str | None = None
    cycle_id: int | None = None
    change_id: int | None = None
    overload: bool = False

    def noted(self, text: str) -> str:
        """What happened and then why, for the log."""
        return f"{text}: {self.note}" if self.note else text


@dataclass(frozen=True, slots=True)
class DecisionOutcome:
    """What a decision did. `repeated` says that its reference had already acted."""

    message: str
    change_id: int
    order_ids: list[int] = field(default_factory=list)
    repeated: bool = False


def already_done(
    connection: Connection, intent: Intent, action: str, item: str | None, subject: str
) -> DecisionOutcome | None:
    """The outcome of this same request, if it came before. Its note began with `subject`."""
    done = find_change(connection, intent.token)
    if done is None:
        return None
    if (done.action, done.item) != (action, item) or not (done.note or "").startswith(subject):
        raise BadInput(f'The reference "{intent.token}" names another change. Use a new one.')
    order_ids = [done.order_id] if done.order_id else []
    return DecisionOutcome("This was already done.", done.change_id, order_ids, repeated=True)


def check_cycle(connection: Connection, intent: Intent) -> None:
    """Refuse a decision that rests on a cycle which is no longer the newest."""
    newest = find_cycle(connection)
    if newest and intent.cycle_id not in (None, newest.cycle_id):
        raise Conflict(
            f"This was decided on cycle {intent.cycle_id}, but the current plans are those of "
            f"cycle {newest.cycle_id}. Nothing was changed. Look at the new plan and decide again."
        )


def check_current(connection: Connection, intent: Intent, item: str) -> None:
    """Refuse a decision that rests on a cycle, or on orders of the item, that have moved on."""
    check_cycle(connection, intent)
    if intent.change_id is None:
        return
    last = last_change_of(connection, item)
    if last and last.change_id > intent.change_id:
        raise Conflict(
            f'{last.actor} has changed "{item}" in the meantime ({last.note or last.action}). '
            "Nothing more was changed. Look at it as it is now and decide again."
        )
