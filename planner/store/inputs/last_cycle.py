"""What the newest finished cycle hands on to the next one about each item."""

from collections import defaultdict
from collections.abc import Collection, Mapping

from sqlalchemy import Connection, func, select

from planner.rolling.inputs.item_data import ItemData, PreviousPlan
from planner.rolling.outcome import PLAN_ALERTS, Alert, PlanFigures
from planner.rolling.rules import Rules
from planner.store.inputs.raw_rows import of_items
from planner.store.results.rows import LastEntry
from planner.store.schema.tables import (
    alerts,
    cycle_items,
    cycles,
    orders,
    plans,
    plant,
    shown_in_cycle,
)


def add_last_cycle(
    connection: Connection, cycle_id: int | None, rules: Rules, batch: Mapping[str, ItemData]
) -> dict[str, LastEntry]:
    """Fill in `first_planned`, `memory` and `previous` from that cycle.

    Returns the rest of what it has for each item that was in it.
    """
    this_period = rules.start(0)
    # Only a plan of this period can be kept, and only if its alerts were: a failure drops them.
    # A plan from an older schema has no figures, and is made again.
    may_be_kept = shown_in_cycle(plans) & (plans.c.first_period == this_period)
    may_be_kept &= ~cycle_items.c.stale & cycle_items.c.demand.is_not(None)
    query = (
        select(*cycle_items.c["item", "first_planned", "memory"], plans.c.fingerprint)
        .add_columns(*cycle_items.c[LastEntry._fields], *cycle_items.c[PlanFigures._fields])
        .outerjoin(plans, may_be_kept)
        .where(cycle_items.c.cycle_id == cycle_id, of_items(cycle_items, batch))
    )
    kept = {}
    entries = {}
    split = len(LastEntry._fields)
    for name, first_planned, memory, fingerprint, *rest in connection.execute(query).all():
        data = batch[name]
        data.first_planned = first_planned
        data.memory = memory
        entries[name] = LastEntry._make(rest[:split])
        if fingerprint is not None:
            kept[name] = (fingerprint, PlanFigures._make(rest[split:]))
    plan_alerts = _plan_alerts(connection, cycle_id, kept)
    for name, (fingerprint, figures) in kept.items():
        batch[name].previous = PreviousPlan(fingerprint, plan_alerts.get(name, ()), figures)
    absent = batch.keys() - entries.keys()
    if absent and cycle_id is not None:
        _add_earlier_cycles(connection, {name: batch[name] for name in absent})
    _add_first_orders(connection, batch)
    return entries


def current_memory(connection: Connection, item: str) -> str | None:
    """What the newest finished cycle remembers of the item."""
    newest = select(plant.c.current_cycle_id).scalar_subquery()
    its_row = (cycle_items.c.cycle_id == newest, cycle_items.c.item == item)
    memory: str | None = connection.scalar(select(cycle_items.c.memory).where(*its_row))
    return memory


def _plan_alerts(
    connection: Connection, cycle_id: int | None, names: Collection[str]
) -> dict[str, list[Alert]]:
    found: dict[str, list[Alert]] = defaultdict(list)
    if not names:
        return found
    query = select(alerts).where(
        alerts.c.cycle_id == cycle_id, of_items(alerts, names), alerts.c.kind.in_(PLAN_ALERTS)
    )
    for row in connection.execute(query.order_by(alerts.c.item, alerts.c.number)):
        alert = Alert(row.kind, row.message, row.amount, row.order_id, row.facts, row.can_wait)
        found[row.item].append(alert)
    return found


def _add_earlier_cycles(connection: Connection, batch: Mapping[str, ItemData]) -> None:
    """An item that was out of `items` for a while goes on from the last stored cycle with it."""
    stored = select(cycles.c.cycle_id).where(cycles.c.status == "finished", ~cycles.c.pruned)
    query = select(cycle_items).where(
        cycle_items.c.cycle_id.in_(stored), of_items(cycle_items, batch)
    )
    for row in connection.execute(query.order_by(cycle_items.c.cycle_id)):
        batch[row.item].first_planned = row.first_planned
        batch[row.item].memory = row.memory


def _add_first_orders(connection: Connection, batch: Mapping[str, ItemData]) -> None:
    """An item that no stored cycle has planned goes on from its first order, if it has one."""
    unplanned = [name for name, data in batch.items() if data.first_planned is None]
    if not unplanned:
        return
    query = select(orders.c.item, func.min(orders.c.period_start).label("first_period"))
    query = query.where(of_items(orders, unplanned)).group_by(orders.c.item)
    for row in connection.execute(query):
        batch[row.item].first_planned = row.first_period
