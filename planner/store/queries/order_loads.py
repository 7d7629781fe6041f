"""What the orders, as they stand now, take of the resources."""

from datetime import date

from sqlalchemy import Connection, select

from planner.rolling.inputs.values import BadData
from planner.rolling.sharing.resources import Use, read_use
from planner.store.inputs.raw_rows import RawReader
from planner.store.schema.input_tables import uses
from planner.store.schema.tables import orders

_RATES = ("setup", "unit", "holding")


def uses_by_item(connection: Connection, resource: str) -> dict[str, Use]:
    """Who uses a resource. A bad row is left out: its item fails, and an alert names it."""
    reader = RawReader(connection)
    query = reader.select(uses, ("item", *_RATES)).where(uses.c.resource == resource)
    found = {}
    for item, *rates in reader.rows(query):
        try:
            found[item] = read_use({"resource": resource, **dict(zip(_RATES, rates, strict=True))})
        except BadData:
            continue
    return found


def order_loads(connection: Connection, resource: str, since: date) -> list[tuple[date, float]]:
    """The release date and the load of each order that is released from that day on."""
    users = uses_by_item(connection, resource)
    query = (
        select(orders)
        .join(uses, uses.c.item == orders.c.item)
        .where(uses.c.resource == resource, orders.c.level == 1, orders.c.release_date >= since)
    )
    loads = []
    for order in connection.execute(query):
        made = max(order.quantity if order.status == "open" else 0, order.received_quantity or 0)
        if order.item in users:
            loads.append((order.release_date, users[order.item].of_lot(made)))
    return loads
