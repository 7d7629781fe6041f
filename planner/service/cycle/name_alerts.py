"""Alerts about stray names: those that have rows, but no row in `items`.

No item reads such rows, so the item that they were meant for is planned as if it had no stock, no
demand or no orders. A stray name that only has stock or history, and is near no item, raises
nothing: an ERP's export holds many materials that are not planned here.
"""

import shlex
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from sqlalchemy import Connection

from planner.rolling.inputs.values import written
from planner.rolling.near_names import loose_key
from planner.rolling.outcome import Alert
from planner.rolling.rules import Rules
from planner.store.inputs.resources import stray_resources
from planner.store.inputs.stray_names import StrayRows, stray_orders, stray_rows
from planner.store.orders.order_book import StoredOrder

NAME_ALERTS = ("near_name", "unknown_item", "orphan_order")
"""The kinds of alert that this module raises."""
_DEMAND = {"forecasts": "a forecast", "customer_orders": "customer orders"}
"""The tables whose stray rows are demand that nobody plans for."""
_LISTED_ORDERS = 5


@dataclass(frozen=True, slots=True)
class NameAlerts:
    """Alerts by the name that they are stored under: an item's, or a stray one."""

    of_items: dict[str, list[Alert]] = field(default_factory=dict)
    of_strays: dict[str, list[Alert]] = field(default_factory=dict)


def name_alerts(connection: Connection, rules: Rules, items: Sequence[str]) -> NameAlerts:
    """The alerts about every stray name. `items` are the names in `items`."""
    rows = stray_rows(connection)
    orders = stray_orders(connection, rules)
    alerts = NameAlerts()
    for name, tables in stray_resources(connection).items():
        under = alerts.of_items if name in items else alerts.of_strays
        under[name] = [_unknown_resource(name, tables)]
    if not rows and not orders:
        return alerts
    stray_keys = {loose_key(name) for name in rows.keys() | orders.keys()}
    items_by_key = defaultdict(list)
    for item in items:
        if (key := loose_key(item)) in stray_keys:
            items_by_key[key].append(item)
    for name in sorted(rows.keys() | orders.keys()):
        near = items_by_key.get(loose_key(name), [])
        own = []
        if name in rows:
            for item in near:
                alerts.of_items.setdefault(item, []).append(_near_name(name, rows[name], item))
            own += _unplanned_demand(name, rows[name], near)
        if name in orders:
            own.append(_orders_without_item(name, orders[name], near))
        if own:
            alerts.of_strays.setdefault(name, []).extend(own)
    return alerts


def _unknown_resource(name: str, tables: Sequence[str]) -> Alert:
    return Alert(
        "unknown_resource",
        f'"{name}" has no row in resources, so its rows in {" and ".join(tables)} bear on no plan. '
        "Add it, mend the name, or clear it if those rows are for the whole plant.",
    )


def _near_name(name: str, rows: Sequence[StrayRows], item: str) -> Alert:
    places = ", ".join(_place(each) for each in rows)
    return Alert(
        "near_name",
        f'Rows are stored under "{name}", which is no item: {places}. The plan of "{item}" leaves '
        f"them out. If they are its rows, mend the name where they come from, and run "
        f"{_rename_command(name, [item])}.",
    )


def _place(rows: StrayRows) -> str:
    text = f"{rows.count:,} in {rows.table}"
    if rows.last_date is None:
        return text
    return f"{text} ({'dated' if rows.count == 1 else 'up to'} {rows.last_date})"


def _unplanned_demand(name: str, rows: Sequence[StrayRows], near: Sequence[str]) -> list[Alert]:
    demand = [_DEMAND[each.table] for each in rows if each.table in _DEMAND]
    if not demand:
        return []
    text = (
        f"It has {' and '.join(demand)} but no row in items, so it is not planned. "
        "Add it, or mend the name."
    )
    if near:
        text += f' Is "{name}" the item "{near[0]}"?'
    return [Alert("unknown_item", text)]


def _orders_without_item(name: str, orders: Sequence[StoredOrder], near: Sequence[str]) -> Alert:
    listed = ", ".join(
        f"order {order.order_id} of {written(order.quantity)}, due {order.due_date}"
        for order in orders[:_LISTED_ORDERS]
    )
    if len(orders) > _LISTED_ORDERS:
        listed += f" and {len(orders) - _LISTED_ORDERS:,} more"
    text = (
        f'"{name}" has no row in items, so no plan counts what is open for it: {listed}. If it has '
        f"a new name, run {_rename_command(name, near)}. Otherwise receive, close or cancel that."
    )
    return Alert("orphan_order", text, order_id=orders[0].order_id)


def _rename_command(name: str, near: Sequence[str]) -> str:
    """A command that is safe to paste into a shell, whatever the names hold."""
    names = [name, near[0] if near else "NEW"]
    words = ["--", *names] if any(each.startswith("-") for each in names) else names
    return f"`planner item rename {shlex.join(words)}`"
