"""Decisions on one order or one period: committing a proposal, reopening, and order actions."""

from dataclasses import replace
from datetime import date

from sqlalchemy import Connection

from planner.errors import BadInput, NotFound
from planner.rolling.commit import order_dates
from planner.rolling.inputs.item_data import ItemData
from planner.rolling.inputs.values import BadData, written
from planner.rolling.outcome import NewOrder
from planner.rolling.rules import Rules
from planner.service.operator.intent import (
    Conflict,
    DecisionOutcome,
    Intent,
    already_done,
    check_current,
)
from planner.service.operator.level_schedule import LevelSchedule, read_level_schedules
from planner.service.operator.orders import OrderRequest, apply_decision
from planner.service.operator.overload import refusing_overload
from planner.service.settings import Settings
from planner.store.cycles.lifecycle import Cycle
from planner.store.cycles.plant_periods import stored_periods
from planner.store.database import Database
from planner.store.editing.edit_log import outdated_among
from planner.store.inputs.snapshot import read_terms
from planner.store.orders import change_log, order_book
from planner.store.orders.holds import Hold, remove_hold
from planner.store.queries.plans import read_plan, readable_cycle

OUTDATED_PLAN = "a plan that is older than an edit of its inputs"


def decision_rules(connection: Connection, settings: Settings, cycle: Cycle) -> Rules:
    """The rules of the cycle's period, dated today if that is a later day of the same period."""
    periods = stored_periods(connection)
    today = settings.today()
    in_same_period = periods.index(today) == periods.index(cycle.as_of)
    day = max(today, cycle.as_of) if in_same_period else cycle.as_of
    return replace(settings.rules(day), periods=periods)


def operator_order(
    connection: Connection,
    item: str,
    schedule: LevelSchedule,
    start: date,
    quantity: float,
    rules: Rules,
) -> NewOrder:
    """An order for the period that begins on `start`, dated as a cycle would date it."""
    data = read_terms(connection, item) or ItemData(item, settings={})
    try:
        release, due = order_dates(
            data, rules, schedule.level, rules.offset(start), schedule.lead_time
        )
    except BadData as error:
        raise BadInput(f'"{item}" cannot take an order. {error}') from None
    return NewOrder(item, schedule.level, start, release, due, quantity, "operator")


def commit_proposed(
    database: Database, settings: Settings, item: str, day: date, level: int, intent: Intent
) -> DecisionOutcome:
    """Commit the order that the current plan proposes for the period that holds `day`."""
    with database.write_alone() as connection:
        cycle = readable_cycle(connection)
        rules = decision_rules(connection, settings, cycle)
        subject = f"{_place(rules.label(rules.offset(day)), level)}, "
        if done := already_done(connection, intent, "commit", item, subject):
            return done
        check_current(connection, intent, item)
        new = proposed_order(connection, cycle, rules, item, day, level)
        with refusing_overload(connection, item, {}, agreed=intent.overload):
            order_ids = order_book.add_orders(connection, cycle.cycle_id, [new], intent.actor)
        said = said_of_commit(new, rules, is_outdated=bool(outdated_among(connection, [item])))
        change_log.explain_commits(connection, item, order_ids, intent.noted(said), intent.token)
        message = f"Order {order_ids[0]}: {said}."
        return DecisionOutcome(message, change_log.last_change_id(connection), list(order_ids))


def proposed_order(
    connection: Connection, cycle: Cycle, rules: Rules, item: str, day: date, level: int
) -> NewOrder:
    """The order that the cycle's plan proposes there, or a refusal that says why there is none."""
    offset = rules.offset(day)
    start = rules.start(offset)
    if change_log.adopted_since(connection, item, cycle.finished_at):
        raise Conflict(
            f'An alternative was adopted for "{item}", and this proposal belongs to the plan '
            "before that. Run a cycle, and commit what it proposes."
        )
    schedules = read_level_schedules(connection, read_plan(connection, cycle.cycle_id, item))
    if not 1 <= level <= len(schedules):
        raise BadInput(f'level: "{item}" has no level {level}. Its last is {len(schedules)}.')
    if offset < 0:
        raise BadInput(f"{rules.label(offset)} is past. Use {rules.label(0)} or later.")
    schedule = schedules[level - 1]
    quantity = _proposal(schedule, start, rules.label(offset))
    return operator_order(connection, item, schedule, start, quantity, rules)


def said_of_commit(order: NewOrder, rules: Rules, *, is_outdated: bool) -> str:
    place = _place(rules.label(rules.offset(order.period_start)), order.level)
    said = f"{place}, {written(order.quantity)} committed as proposed"
    return f"{said}, by {OUTDATED_PLAN}" if is_outdated else said


def _proposal(schedule: LevelSchedule, start: date, label: str) -> float:
    period = next((period for period in schedule.slots if period.period_start == start), None)
    if period is None or period.state == "free":
        raise BadInput(f"The plan proposes no order in {label}. Name a period that has one.")
    if period.state == "proposed":
        return period.quantity
    if period.order is None:
        raise Conflict(f"{label} is held without an order. Reopen it first.")
    remedy = "Reopen it first." if period.state == "cancelled" else "Amend that instead."
    raise Conflict(f"{label} has the {period.state} order {period.order.order_id}. {remedy}")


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
        if not remove_hold(connection, Hold(item, level, periods.start(index))):
            raise NotFound(f'"{item}" has no hold on {place}. `planner plan holds` lists them.')
        change_id = change_log.log_change(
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
        overload=intent.overload,
    )
    with database.write_alone() as connection:
        done = change_log.find_change(connection, intent.token)
        if done is None:
            check_current(connection, intent, order_book.get_order(connection, order_id).item)
        change = apply_decision(connection, settings, request)
        change_id = done.change_id if done else change_log.last_change_id(connection)
        return DecisionOutcome(change.message, change_id, [order_id], change.repeated)


def _place(label: str, level: int) -> str:
    return label if level == 1 else f"{label} at level {level}"
