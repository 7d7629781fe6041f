"""What a person or the ERP may do to an order. A cycle never changes what is ordered."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from sqlalchemy import Connection

from planner.errors import BadInput
from planner.lotsizing.core.values import MAX_QUANTITY
from planner.rolling.inputs.values import written
from planner.rolling.netting.memory import counted_arrival
from planner.rolling.periods import EARLIEST, LATEST
from planner.service.operator.overload import refusing_overload
from planner.service.settings import Settings
from planner.store.cycles.lifecycle import find_cycle
from planner.store.database import Database
from planner.store.inputs.last_cycle import current_memory
from planner.store.orders import change_log, order_book
from planner.store.orders.order_book import StoredOrder

ACTIONS = ("amend", "receive", "close", "cancel", "reopen")


@dataclass(frozen=True, slots=True, kw_only=True)
class OrderRequest:
    """One action on one order. Requests with the same `token` act once.

    `day` is the new due date of an amendment, or the day of a receipt or a closing.
    """

    order_id: int
    action: str
    actor: str
    quantity: float | None = None
    day: date | None = None
    note: str | None = None
    token: str | None = None
    asked_on: date | None = None
    """The day on which the request was made, if it has waited since."""
    overload: bool = False
    """Whether a person's amendment may take a resource past its limit."""


@dataclass(frozen=True, slots=True)
class OrderChange:
    """The order after a request. `repeated` says that its token had already acted."""

    order: StoredOrder
    message: str
    repeated: bool = False


class _Done(NamedTuple):
    """The order after an action, and what happened, in words."""

    order: StoredOrder
    said: str


def change_order(database: Database, settings: Settings, request: OrderRequest) -> OrderChange:
    """Carry out and log a request, or raise `BadInput` and change nothing."""
    with database.write_alone() as connection:
        return apply_decision(connection, settings, request)


def apply_decision(
    connection: Connection, settings: Settings, request: OrderRequest
) -> OrderChange:
    """A person's request. The ERP's reports are facts, and are never refused as an overload."""
    if request.action != "amend" or request.quantity is None:
        return apply_request(connection, settings, request)
    order = order_book.get_order(connection, request.order_id)
    more_stock = {request.day or order.due_date: request.quantity - order.quantity}
    with refusing_overload(connection, order.item, more_stock, agreed=request.overload):
        return apply_request(connection, settings, request)


def apply_request(connection: Connection, settings: Settings, request: OrderRequest) -> OrderChange:
    """`change_order` inside a `write_alone` transaction. It writes nothing before it refuses."""
    _check_values(request)
    order = order_book.get_order(connection, request.order_id)
    if done := change_log.find_change(connection, request.token):
        if (done.order_id, done.action) != (order.order_id, request.action):
            raise BadInput(f'The reference "{request.token}" names another change. Use a new one.')
        return OrderChange(order, f"Order {order.order_id}: this was already done.", repeated=True)
    needed = "cancelled" if request.action == "reopen" else "open"
    if order.status != needed or order.reopened:
        state = "already reopened" if order.reopened else order.status
        raise BadInput(
            f"Order {order.order_id} is {state}. You can {request.action} an order only while it "
            f"is {needed}."
        )
    order, said = _carry_out(connection, settings, order, request)
    order_book.save_order(connection, order)
    note = f"{said}: {request.note}" if request.note else said
    change_log.log_change(
        connection, request.actor, request.action, order=order, note=note, token=request.token
    )
    return OrderChange(order, f"Order {order.order_id}: {said}.")


def _check_values(request: OrderRequest) -> None:
    action = request.action
    quantity = request.quantity
    day = request.day
    if action not in ACTIONS:
        raise BadInput(f'action: "{action}" is unknown. Use one of {", ".join(ACTIONS)}.')
    if quantity is not None and action not in ("amend", "receive"):
        raise BadInput(f"quantity: to {action} an order takes none. Leave it out.")
    if quantity is not None and not 0 <= quantity <= MAX_QUANTITY:
        raise BadInput(f"quantity: {quantity:g} does not fit. Use 0 to {MAX_QUANTITY:,}.")
    if day is not None and not EARLIEST <= day <= LATEST:
        raise BadInput(f"date: {day} is out of range. Use {EARLIEST} to {LATEST}.")


def _carry_out(
    connection: Connection, settings: Settings, order: StoredOrder, request: OrderRequest
) -> _Done:
    if request.action == "amend":
        return _amend(order, request.quantity, request.day)
    if request.action == "reopen":
        return _Done(replace(order, reopened=True), "its period is open to a new order")
    if request.action == "cancel":
        return _cancel(order)
    day = _day_of_event(connection, settings, order, request)
    if request.action == "receive":
        return _receive(connection, order, request.quantity, day)
    return _close(connection, settings, order, day)


def _day_of_event(
    connection: Connection, settings: Settings, order: StoredOrder, request: OrderRequest
) -> date:
    """The day of a receipt or a closing. By default it is not before the newest cycle's date."""
    newest = find_cycle(connection)
    today = request.asked_on or settings.today()
    day = request.day or max(today, newest.as_of if newest else EARLIEST)
    committing = find_cycle(connection, order.cycle_id)
    if committing and day < committing.as_of:
        raise BadInput(
            f"date: {day} is before order {order.order_id} was committed, on {committing.as_of}. "
            "Correct the date."
        )
    return day


def _amend(order: StoredOrder, quantity: float | None, due: date | None) -> _Done:
    if quantity is None and due is None:
        raise BadInput("An amendment needs a new quantity or a new due date.")
    if quantity == 0:
        raise BadInput("quantity: an order cannot be 0. Cancel it instead.")
    if due is not None and due < order.release_date:
        raise BadInput(f"The due date {due} is before the release on {order.release_date}.")
    amended = replace(order, reason="operator")
    said = []
    if quantity is not None:
        is_complete = quantity <= (order.received_quantity or 0)
        amended = replace(amended, quantity=quantity, status="received" if is_complete else "open")
        said.append(f"quantity {written(order.quantity)} to {written(quantity)}")
    if due is not None:
        amended = replace(amended, due_date=due)
        said.append(f"due date {order.due_date} to {due}")
    return _Done(amended, ", ".join(said))


def _cancel(order: StoredOrder) -> _Done:
    if order.received_quantity:
        raise BadInput(
            f"Order {order.order_id} has {written(order.received_quantity)} received. "
            "Close it instead."
        )
    return _Done(replace(order, status="cancelled"), "cancelled")


def _receive(
    connection: Connection, order: StoredOrder, quantity: float | None, day: date
) -> _Done:
    """Record a receipt of `quantity`, or else of all that is open."""
    before = order.received_quantity or 0
    if quantity is None:
        quantity = _sum(order.quantity, -before)
    order_book.add_receipt(connection, order.order_id, day, quantity)
    total = _sum(before, quantity)
    still_open = _sum(order.quantity, -total)
    received = replace(
        order,
        received_quantity=total,
        received_date=max(day, order.received_date or day),
        status="open" if still_open > 0 else "received",
    )
    rest = f", {written(still_open)} still open" if still_open > 0 else ""
    return _Done(received, f"{written(quantity)} received on {day}{rest}")


def _close(connection: Connection, settings: Settings, order: StoredOrder, day: date) -> _Done:
    """Close the order. What already counts as received is recorded, so that the stock keeps it."""
    arrived = _assumed_arrival(connection, settings, order, day)
    if arrived:
        order = _receive(connection, order, arrived, order.due_date).order
    closed = replace(order, status="closed")
    missing = _sum(order.quantity, -(order.received_quantity or 0))
    if arrived and missing <= 0:
        return _Done(closed, f"closed, with {written(arrived)} received on {order.received_date}")
    return _Done(closed, f"closed {written(missing)} short")


def _assumed_arrival(
    connection: Connection, settings: Settings, order: StoredOrder, day: date
) -> float:
    """How much of the order counts as received by that day, though no receipt is recorded."""
    is_assumed = settings.assume_received and order.received_quantity is None
    if not is_assumed or order.due_date > day:
        return 0
    memory = current_memory(connection, order.item)
    counted = counted_arrival(memory, order.level, order.order_id, order.due_date)
    return order.quantity if counted is None else min(counted, order.quantity)


def _sum(first: float, second: float) -> float:
    """In decimals, so that receipts of 0.1 and 0.2 complete an order of 0.3."""
    return float(Decimal(str(first)) + Decimal(str(second)))
