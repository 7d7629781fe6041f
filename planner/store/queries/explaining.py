"""What it takes to explain an order, beyond the plan that holds it."""

import json
from datetime import date

from sqlalchemy import Connection, select

from planner.rolling.explaining.room import SharedResource
from planner.rolling.explaining.subject import FirmDemand
from planner.rolling.inputs.parameters import numbers
from planner.rolling.inputs.values import BadData, Steps
from planner.rolling.netting.memory import read_memory
from planner.rolling.outcome import ResourceLoad
from planner.rolling.sharing.resources import read_use
from planner.store.inputs.raw_rows import RawReader
from planner.store.queries.loads import resources_of
from planner.store.schema.input_tables import resources, uses
from planner.store.schema.tables import changes, cycle_items, resource_plans


def first_quantity(connection: Connection, item: str, order_id: int) -> float | None:
    """The quantity with which an order was committed, before any amendment."""
    entries = select(changes.c.quantity).where(
        changes.c.item == item, changes.c.order_id == order_id
    )
    quantity: float | None = connection.scalar(entries.order_by(changes.c.change_id).limit(1))
    return quantity


def customer_orders_seen(connection: Connection, cycle_id: int, item: str) -> list[FirmDemand]:
    """The item's open customer orders as that cycle found them, by date."""
    its_row = (cycle_items.c.cycle_id == cycle_id, cycle_items.c.item == item)
    stored = connection.scalar(select(cycle_items.c.memory).where(*its_row))
    memory = read_memory(stored, Steps(1), date.max)
    rows = sorted(memory.customer_orders.rows)
    return [FirmDemand(row.due, float(row.amount), row.reference or None) for row in rows]


def shared_resources(connection: Connection, cycle_id: int, item: str) -> list[SharedResource]:
    """The loads of that cycle. No cycle stores the rates of use and overtime, so those are today's.

    A resource whose rows have since been removed or broken is left out.
    """
    names = resources_of(connection, cycle_id, item)
    if not names:
        return []
    reader = RawReader(connection)
    rates = {row["resource"]: row for row in reader.records_by_item(uses, [item])[item]}
    priced = reader.select(resources, ("resource", "overtime_cost"))
    overtime = dict(reader.rows(priced.where(resources.c.resource.in_(names))))
    stored = select(resource_plans).where(
        resource_plans.c.cycle_id == cycle_id, resource_plans.c.resource.in_(names)
    )
    found = []
    for row in sorted(connection.execute(stored), key=lambda row: row.resource):
        series = ("capacity", "allowed", "load", "overtime", "price", "blocks")
        by_name = {name: json.loads(getattr(row, name)) for name in series}
        load = ResourceLoad(name=row.resource, unit=row.unit, users=(), **by_name)
        try:
            price = numbers({"cost": overtime[row.resource]}, "resources", "cost").get("cost")
            found.append(SharedResource(load, read_use(rates[row.resource]), price))
        except (KeyError, BadData):
            continue
    return found
