"""An operator's decisions. Each acts once, on what the operator saw, and is logged."""

from dataclasses import dataclass, field
from datetime import date

from sqlalchemy import Connection

from planner.errors import BadInput, NotFound
from planner.rolling.commit import order_dates
from planner.rolling.inputs.values import written
from planner.rolling.outcome import NewOrder
from planner.rolling.rules import Rules
from planner.service.operator.level_schedule import LevelSchedule, read_level_schedules
from planner.service.operator.orders import OrderRequest, apply_request
from planner.service.settings import Settings
from planner.store.cycles.lifecycle import Cycle, find_cycle
from planner.store.database import Database
from planner.store.orders import order_book
from planner.store.orders.decisions import adopted_since, explain_commits
from planner.store.queries.paging import PageRequest
from planner.store.queries.plans import read_plan, readable_cycle, stored_periods
from planner.store.queries.review import log_page


class Conflict(BadInput):
    """The request is sound, but things no longer stand as it assumes. Nothing was changed."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Intent:
    """Who decides and why. Requests with the same `token` act once.

    `cycle_id` and `change_id` are the newest cycle and log entry that the operator had seen.
    """

    actor: str
    note: str | None = None
    token: str | None = None
    cycle_id: int | None = None
    change_id: int | None = None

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
    done = order_book.find_change(connection, intent.token) if intent.token else None
    if done is None:
        return None
    if (done.action, done.item) != (action, item) or not (done.note or "").startswith(subject):
        raise BadInput(f'The reference "{intent.token}" names another change. Use a new one.')
    order_ids = [done.order_id] if done.order_id else []
    return DecisionOutcome("This was already done.", done.change_id, order_ids, repeated=True)


def check_current(connection: Connection, intent: Intent, item: str) -> None:
    """Refuse a decision that rests on a cycle, or on orders of the item, that have moved on."""
    newest = find_cycle(connection)
    if newest and intent.cycle_id not in (None, newest.cycle_id):
        raise Conflict(
            f"This was decided on cycle {intent.cycle_id}, but the current plans are those of "
            f"cycle {newest.cycle_id}. Nothing was changed. Look at the new plan and decide again."
        )
    if intent.change_id is None:
        return
    for last in log_page(connection, PageRequest(limit=1), item=item).rows:
        if last.change_id > intent.change_id:
            raise Conflict(
                f'{last.actor} has changed "{item}" in the meantime ({last.note or last.action}). '
                "Nothing more was changed. Look at it as it is now and decide again."
            )


def decision_rules(connection: Connection, settings: Settings, cycle: Cycle) -> Rules:
    """The rules of the cycle's period, dated today if that is a later day of the same period."""
    periods, today = stored_periods(connection), settings.today()
    is_same = periods.index(today) == periods.index(cycle.as_of)
    day = max(today, cycle.as_of) if is_same else cycle.as_of
    return settings.model_copy(update={"period": periods.kind}).rules(day)


def operator_order(
    item: str, lane: LevelSchedule, start: date, quantity: float, rules: Rules
) -> NewOrder:
    release, due = order_dates(rules.offset(start), lane.lead_time, rules)
    return NewOrder(item, lane.level, start, release, due, quantity, "operator")


def commit_proposed(
    database: Database, settings: Settings, item: str, day: date, level: int, intent: Intent
) -> DecisionOutcome:
    """Commit the order that the current plan proposes for the period that holds `day`."""
    with database.write_alone() as connection:
        cycle = readable_cycle(connection)
        rules = decision_rules(connection, settings, cycle)
        offset = rules.offset(day)
        start, subject = rules.start(offset), f"{_place(rules.label(offset), level)}, "
        if done := already_done(connection, intent, "commit", item, subject):
            return done
        check_current(connection, intent, item)
        if adopted_since(connection, item, cycle):
            raise Conflict(
                f'An alternative was adopted for "{item}", and this proposal belongs to the plan '
                "before that. Run a cycle, and commit what it proposes."
            )
        lanes = read_level_schedules(connection, read_plan(connection, cycle.cycle_id, item))
        if not 1 <= level <= len(lanes):
            raise BadInput(f'level: "{item}" has no level {level}. Its last is {len(lanes)}.')
        if offset < 0:
            raise BadInput(f"{rules.label(offset)} is past. Use {rules.label(0)} or later.")
        lane = lanes[level - 1]
        quantity = _proposal(lane, start, rules.label(offset))
        new = operator_order(item, lane, start, quantity, rules)
        order_ids = order_book.add_orders(connection, cycle.cycle_id, [new], intent.actor)
        said = f"{subject}{written(quantity)} committed as proposed"
        explain_commits(connection, item, order_ids, intent.noted(said), intent.token)
        message = f"Order {order_ids[0]}: {said}."
        return DecisionOutcome(message, order_book.last_change_id(connection), list(order_ids))


def _proposal(lane: LevelSchedule, start: date, label: str) -> float:
    slot = next((slot for slot in lane.slots if slot.period_start == start), None)
    if slot is None or slot.state == "free":
        raise BadInput(f"The plan proposes no order in {label}. Name a period that has one.")
    if slot.state == "proposed":
        return slot.quantity
    if slot.order is None:
        raise Conflict(f"{label} is held without an order. Reopen it first.")
    remedy = "Reopen it first." if slot.state == "cancelled" else "Amend that instead."
    raise Conflict(f"{label} has the {slot.state} order {slot.order.order_id}. {remedy}")


def reopen_period(
    database: Database, item: str, day: date, level: int, intent: Intent
) -> DecisionOutcome:
    """Let cycles use the held period that holds `day` again."""
    with database.write_alone() as connection:
        periods = stored_periods(connection)
        index = periods.index(day)
        place = _place(periods.label(index), level)
        said = f"{place} is open to a new order"
        if done := already_done(connection, intent, "reopen", item, said):
            return done
        check_current(connection, intent, item)
        if not order_book.release_period(connection, item, level, periods.start(index)):
            raise NotFound(f'"{item}" has no hold on {place}. `planner plan holds` lists them.')
        change_id = order_book.log_change(
            connection,
            intent.actor,
            "reopen",
            item=item,
            note=intent.noted(said),
            token=intent.token,
        )
        return DecisionOutcome(f"{said}.", change_id)


def decide_order(
    database: Database,
    settings: Settings,
    order_id: int,
    action: str,
    quantity: float | None,
    day: date | None,
    intent: Intent,
) -> DecisionOutcome:
    """Amend, receive, close, cancel or reopen an order, unless the operator's view is outdated."""
    request = OrderRequest(
        order_id=order_id,
        action=action,
        actor=intent.actor,
        quantity=quantity,
        day=day,
        note=intent.note,
        token=intent.token,
    )
    with database.write_alone() as connection:
        done = order_book.find_change(connection, intent.token) if intent.token else None
        if done is None:
            check_current(connection, intent, order_book.get_order(connection, order_id).item)
        change = apply_request(connection, settings, request)
        change_id = done.change_id if done else order_book.last_change_id(connection)
        return DecisionOutcome(change.message, change_id, [order_id], change.repeated)


def _place(label: str, level: int) -> str:
    return label if level == 1 else f"{label} at level {level}"
