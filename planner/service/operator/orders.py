"""What a person or the ERP may do to an order. The service itself never changes one."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from sqlalchemy import Connection

from planner.errors import BadInput
from planner.lotsizing.core.values import MAX_QUANTITY
from planner.rolling.inputs.values import written
from planner.rolling.periods import EARLIEST, LATEST
from planner.service.settings import Settings
from planner.store.cycles.lifecycle import find_cycle
from planner.store.database import Database
from planner.store.orders import order_book
from planner.store.orders.order_book import StoredOrder

ACTIONS = ("amend", "receive", "close", "cancel", "reopen")
Change = tuple[dict[str, Any], str]
"""The order's new values, and what happened, in words."""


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


@dataclass(frozen=True, slots=True)
class OrderChange:
    """The order after a request. `repeated` says that its token had already acted."""

    order: StoredOrder
    message: str
    repeated: bool = False


def change_order(database: Database, settings: Settings, request: OrderRequest) -> OrderChange:
    """Carry out and log a request, or raise `BadInput` and change nothing."""
    with database.write_alone() as connection:
        return apply_request(connection, settings, request)


def apply_request(connection: Connection, settings: Settings, request: OrderRequest) -> OrderChange:
    """`change_order` inside a `write_alone` transaction. It writes nothing before it refuses."""
    _check_values(request)
    order = order_book.get_order(connection, request.order_id)
    if request.token and (done := order_book.find_change(connection, request.token)):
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
    values, said = _carry_out(connection, settings, order, request)
    order = order_book.update_order(connection, order.order_id, **values)
    note = f"{said}: {request.note}" if request.note else said
    order_book.log_change(
        connection, request.actor, request.action, order=order, note=note, token=request.token
    )
    return OrderChange(order, f"Order {order.order_id}: {said}.")


def _check_values(request: OrderRequest) -> None:
    action, quantity, day = request.action, request.quantity, request.day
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
) -> Change:
    if request.action == "amend":
        return _amend(order, request.quantity, request.day)
    if request.action == "reopen":
        return {"reopened": True}, "its period is open to a new order"
    if request.action == "cancel":
        if order.received_quantity:
            raise BadInput(
                f"Order {order.order_id} has {written(order.received_quantity)} received. "
                "Close it instead."
            )
        return {"status": "cancelled"}, "cancelled"
    newest = find_cycle(connection)
    today = request.asked_on or settings.today()
    day = request.day or max(today, newest.as_of if newest else EARLIEST)
    source = find_cycle(connection, order.cycle_id)
    if source and day < source.as_of:
        raise BadInput(
            f"date: {day} is before order {order.order_id} was committed, on {source.as_of}. "
            "Correct the date."
        )
    if request.action == "receive":
        return _receive(connection, order, request.quantity, day)
    if order.received_quantity is None and settings.assume_received and order.due_date <= day:
        # It already counts as received, and closing it must not take that stock away.
        values, said = _receive(connection, order, None, order.due_date)
        return values | {"status": "closed"}, f"closed, with {said}"
    missing = _sum(order.quantity, -(order.received_quantity or 0))
    return {"status": "closed"}, f"closed {written(missing)} short"


def _amend(order: StoredOrder, quantity: float | None, due: date | None) -> Change:
    if quantity is None and due is None:
        raise BadInput("An amendment needs a new quantity or a new due date.")
    if quantity == 0:
        raise BadInput("quantity: an order cannot be 0. Cancel it instead.")
    if due is not None and due < order.release_date:
        raise BadInput(f"The due date {due} is before the release on {order.release_date}.")
    values: dict[str, Any] = {"reason": "operator"}
    said = []
    if quantity is not None:
        values["quantity"] = quantity
        said.append(f"quantity {written(order.quantity)} to {written(quantity)}")
        if quantity <= (order.received_quantity or 0):
            values["status"] = "received"
    if due is not None:
        values["due_date"] = due
        said.append(f"due date {order.due_date} to {due}")
    return values, ", ".join(said)


def _receive(
    connection: Connection, order: StoredOrder, quantity: float | None, day: date
) -> Change:
    before = order.received_quantity or 0
    quantity = _sum(order.quantity, -before) if quantity is None else quantity
    total = _sum(before, quantity)
    order_book.add_receipt(connection, order.order_id, day, quantity)
    values = {
        "received_quantity": total,
        "received_date": max(day, order.received_date or day),
        "status": "received" if total >= order.quantity else "open",
    }
    rest = f", {written(_sum(order.quantity, -total))} still open" if total < order.quantity else ""
    return values, f"{written(quantity)} received on {day}{rest}"


def _sum(first: float, second: float) -> float:
    return float(Decimal(str(first)) + Decimal(str(second)))
