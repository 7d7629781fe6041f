"""Committing or receiving several orders at once. All of them happen, or none.

Each order gets its own entry in the log, as if it had been acted on alone, so an ERP sees no
difference. One more entry follows them, and holds the request's reference.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from datetime import date
from typing import NamedTuple, TypeVar

from sqlalchemy import Connection

from planner.errors import BadInput
from planner.rolling.inputs.values import written
from planner.rolling.outcome import NewOrder
from planner.service.operator.decisions import (
    OUTDATED_PLAN,
    decision_rules,
    proposed_order,
    said_of_commit,
)
from planner.service.operator.intent import Conflict, DecisionOutcome, Intent, check_current
from planner.service.operator.orders import OrderRequest, apply_request
from planner.service.operator.overload import refusing_joint_overload
from planner.service.settings import Settings
from planner.store.database import Database
from planner.store.editing.edit_log import outdated_among
from planner.store.orders import change_log, order_book
from planner.store.overview.selected import orders_by_id, orders_logged_before
from planner.store.queries.plans import readable_cycle

MAX_SELECTED = 500
"""A selection holds the lock on orders while it is carried out, so it must stay short."""
_ACTION = "selection"
_LISTED_FAULTS = 10
Chosen = TypeVar("Chosen")


class Proposal(NamedTuple):
    """Names the order that the plan proposes for the period that holds `day`."""

    item: str
    day: date
    level: int = 1


def check_size(selection: Collection[object]) -> None:
    if not selection:
        raise BadInput("No order is selected. Select at least one.")
    if len(selection) > MAX_SELECTED:
        raise BadInput(f"{len(selection):,} orders are selected. Select at most {MAX_SELECTED}.")


def commit_selection(
    database: Database, settings: Settings, proposals: Sequence[Proposal], intent: Intent
) -> DecisionOutcome:
    """Commit proposed orders. Resources must have room for all of them together."""
    check_size(proposals)
    with database.write_alone() as connection:
        cycle = readable_cycle(connection)
        rules = decision_rules(connection, settings, cycle)
        in_periods = (each._replace(day=rules.start(rules.offset(each.day))) for each in proposals)
        chosen = list(dict.fromkeys(in_periods))
        said = f"{_counted(len(chosen))} committed as proposed"
        if done := _already_done(connection, intent, said, len(chosen)):
            orders = orders_by_id(connection, done.order_ids)
            if {(each.item, each.period_start, each.level) for each in orders} != set(chosen):
                raise _reference_taken(intent)
            return done
        items = list(dict.fromkeys(each.item for each in chosen))
        _check_current(connection, intent, items)
        new: list[NewOrder] = []
        _for_all(
            chosen,
            lambda each: new.append(proposed_order(connection, cycle, rules, *each)),
            name=lambda each: f'"{each.item}"',
        )
        with refusing_joint_overload(
            connection, {item: {} for item in items}, agreed=intent.overload
        ):
            order_ids = order_book.add_orders(connection, cycle.cycle_id, new, intent.actor)
        outdated = outdated_among(connection, items)
        if count := sum(order.item in outdated for order in new):
            said += f", {count} of them by {OUTDATED_PLAN}"
        for index, order in enumerate(new):
            note = intent.noted(said_of_commit(order, rules, is_outdated=order.item in outdated))
            change_log.explain_commits(connection, order.item, order_ids[index : index + 1], note)
        return _logged(connection, intent, said, list(order_ids))


def receive_selection(
    database: Database,
    settings: Settings,
    order_ids: Sequence[int],
    day: date | None,
    intent: Intent,
) -> DecisionOutcome:
    """Receive all that is still open of each order, on that day or else today."""
    check_size(order_ids)
    chosen = list(dict.fromkeys(order_ids))
    said = f"{_counted(len(chosen))} received in full"

    with database.write_alone() as connection:

        def receive(order_id: int) -> None:
            request = OrderRequest(
                order_id=order_id, action="receive", actor=intent.actor, day=day, note=intent.note
            )
            apply_request(connection, settings, request)

        if done := _already_done(connection, intent, said, len(chosen)):
            if set(done.order_ids) != set(chosen):
                raise _reference_taken(intent)
            return done
        _check_current(connection, intent, [each.item for each in orders_by_id(connection, chosen)])
        _for_all(chosen, receive)
        return _logged(connection, intent, said, chosen)


def _check_current(connection: Connection, intent: Intent, items: Iterable[str]) -> None:
    """Before any order is touched, or the selection's own entries would count as news."""
    for item in dict.fromkeys(items):
        check_current(connection, intent, item)


def _for_all(
    selection: Sequence[Chosen],
    act: Callable[[Chosen], None],
    name: Callable[[Chosen], str] | None = None,
) -> None:
    """Act on each, and then refuse with every fault, so that one more try can mend them all."""
    faults = []
    kind = BadInput
    for chosen in selection:
        try:
            act(chosen)
        except BadInput as error:
            faults.append(f"{name(chosen)}: {error}" if name else str(error))
            if isinstance(error, Conflict):
                kind = Conflict
    if faults:
        lines = faults[:_LISTED_FAULTS]
        if more := len(faults) - len(lines):
            lines.append(f"{more} more cannot be done either.")
        raise kind(
            "\n".join([*lines, "Nothing was changed: a selection is done whole or not at all."])
        )


def _logged(connection: Connection, intent: Intent, said: str, ids: list[int]) -> DecisionOutcome:
    change_id = change_log.log_change(
        connection, intent.actor, _ACTION, note=intent.noted(said), token=intent.token
    )
    return DecisionOutcome(f"{said}.", change_id, ids)


def _already_done(
    connection: Connection, intent: Intent, said: str, count: int
) -> DecisionOutcome | None:
    done = change_log.find_change(connection, intent.token)
    if done is None:
        return None
    if done.action != _ACTION or not (done.note or "").startswith(said):
        raise _reference_taken(intent)
    order_ids = orders_logged_before(connection, done.change_id, count)
    return DecisionOutcome("This was already done.", done.change_id, order_ids, repeated=True)


def _reference_taken(intent: Intent) -> BadInput:
    return BadInput(f'The reference "{intent.token}" names another change. Use a new one.')


def _counted(count: int) -> str:
    return f"{written(count)} order{'' if count == 1 else 's'}"
