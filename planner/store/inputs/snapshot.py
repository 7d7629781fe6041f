"""Reading items for a cycle, a batch at a time.

Input values come back as the driver gives them, so that a bad one fails its item and not the read.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from itertools import groupby
from operator import itemgetter
from typing import Any

from sqlalchemy import (
    ColumnElement,
    Connection,
    Date,
    Select,
    Table,
    Text,
    bindparam,
    cast,
    exists,
    func,
    or_,
    select,
    true,
    type_coerce,
)
from sqlalchemy.types import NullType

from planner.rolling.inputs.item_data import (
    CALENDAR_KEYS,
    ItemData,
    Order,
    PlantData,
    PreviousPlan,
    Record,
)
from planner.rolling.inputs.values import BadData, day
from planner.rolling.outcome import PLAN_ALERTS, Alert
from planner.rolling.periods import EARLIEST, LATEST
from planner.rolling.rules import Rules
from planner.store.bulk import select_rows
from planner.store.database import BUSY_SECONDS
from planner.store.schema import input_tables
from planner.store.schema.tables import (
    alerts,
    cycle_items,
    held_periods,
    order_receipts,
    orders,
    plans,
    plant,
)

ByItem = dict[str, list[tuple[Any, ...]]]
_WITHOUT_ITEM = itemgetter(slice(1, None))


class Snapshot:
    """The inputs and orders as one read transaction sees them."""

    def __init__(self, connection: Connection, rules: Rules) -> None:
        self._connection, self._rules = connection, rules
        if connection.dialect.name != "sqlite":
            _hold_inputs(connection)
        self._cycle_id = connection.scalar(select(plant.c.current_cycle_id))
        calendar, scenarios = input_tables.calendar, input_tables.scenarios
        columns = self._raw(calendar, "date", "end_date", *CALENDAR_KEYS)
        for_all = select(*columns).where(func.coalesce(calendar.c.item, "") == "")
        self._plant = PlantData(calendar=tuple(map(tuple, connection.execute(for_all))))
        self._plant_scenarios = self._records(scenarios, [""])[""]
        self.plan_cycles: dict[str, int | None] = {}
        """For each item that was read, the cycle that made its current plan."""

    def item_names(self) -> list[str]:
        """Every item, in the same order on every database."""
        return sorted(self._connection.scalars(select(input_tables.items.c.item)))

    def unknown_items(self) -> list[str]:
        """Names that have a forecast and no row in `items`."""
        names = select(input_tables.forecasts.c.item).distinct().subquery()
        known = exists().where(input_tables.items.c.item == names.c.item)
        return sorted(self._connection.scalars(select(names.c.item).where(~known)))

    def read(self, names: Sequence[str], orders_from: Connection | None = None) -> list[ItemData]:
        """These items. Their orders may be read from a later transaction."""
        rows = self._records(input_tables.items, names)
        batch = {name: ItemData(name, rows[name][0], plant=self._plant) for name in names}
        self._add_previous(batch)
        # A budget looks back over its block, so it needs the whole history.
        whole = {name for name, data in batch.items() if data.settings.get("block") is not None}
        columns, others = ("level", "date", "quantity"), list(batch.keys() - whole)
        counts = self._rows(input_tables.stock, others, columns, self._live())
        if whole:
            counts |= self._rows(input_tables.stock, list(whole), columns)
        # Each item gets its own stretch of history, so that its neighbours cannot bear on its plan.
        alike: dict[date, dict[str, ItemData]] = defaultdict(dict)
        for name, data in batch.items():
            data.counts = counts[name]
            alike[EARLIEST if name in whole else self._needed_from(data)][name] = data
        for since, group in alike.items():
            self._add_history(group, since)
            self._add_orders(group, since, orders_from or self._connection)
        calendar = self._rows(input_tables.calendar, names, ("date", "end_date", *CALENDAR_KEYS))
        discounts, scenarios, levels = (
            self._records(table, names)
            for table in (input_tables.discounts, input_tables.scenarios, input_tables.levels)
        )
        for name, data in batch.items():
            data.calendar, data.discounts = calendar[name], discounts[name]
            data.scenarios, data.levels = scenarios[name] or self._plant_scenarios, levels[name]
        return list(batch.values())

    def _add_previous(self, batch: dict[str, ItemData]) -> None:
        made = (plans.c.cycle_id == cycle_items.c.plan_cycle_id) & (
            plans.c.item == cycle_items.c.item
        )
        last = (
            select(cycle_items, plans.c.fingerprint, plans.c.first_period)
            .outerjoin(plans, made)
            .where(cycle_items.c.cycle_id == self._cycle_id, _of(cycle_items, batch))
        )
        kept: dict[str, list[Alert]] = defaultdict(list)
        for row in self._connection.execute(last):
            batch[row.item].first_planned = row.first_planned
            self.plan_cycles[row.item] = row.plan_cycle_id
            if row.first_period == self._rules.start(0) and not row.stale:
                batch[row.item].previous = PreviousPlan(row.fingerprint, kept[row.item])
        if kept:
            lasting = select(alerts).where(
                alerts.c.cycle_id == self._cycle_id,
                _of(alerts, kept),
                alerts.c.kind.in_(PLAN_ALERTS),
            )
            for row in self._connection.execute(lasting.order_by(alerts.c.item, alerts.c.number)):
                kept[row.item].append(Alert(row.kind, row.message, row.amount, row.order_id))
        # An item that was taken out and put back goes on from its first order.
        if new := [name for name, data in batch.items() if data.first_planned is None]:
            first = select(orders.c.item, func.min(orders.c.period_start))
            found = first.where(_of(orders, new)).group_by(orders.c.item)
            for name, start in self._connection.execute(found):
                batch[name].first_planned = start

    def _live(self) -> ColumnElement[bool]:
        """The counts that no later one on or before the as-of date has replaced."""
        stock, later = input_tables.stock, input_tables.stock.alias()
        latest = select(func.max(later.c.date)).where(
            later.c.item == stock.c.item,
            later.c.level == stock.c.level,
            later.c.date < self._rules.as_of + timedelta(days=1),
        )
        return or_(stock.c.date >= latest.scalar_subquery(), self._malformed(stock.c.date))

    def _needed_from(self, data: ItemData) -> date:
        """The start of the first period that can bear on the item's opening stock."""
        days = [self._rules.as_of]
        if not data.counts or data.settings.get("model") != "single":
            days.append(data.first_planned or date.max)
        try:
            days += [day(counted, "stock, date") for _, counted, _ in data.counts]
        except BadData:
            return self._rules.as_of  # The item is about to fail.
        return self._rules.start(self._rules.offset(min(days)))

    def _add_history(self, batch: dict[str, ItemData], since: date) -> None:
        def recent(table: Table, *columns: str) -> ByItem:
            dates = [table.c[name] for name in ("date", "end_date") if name in table.c]
            wanted = or_(*(or_(column >= since, self._malformed(column)) for column in dates))
            return self._rows(table, list(batch), columns, wanted)

        forecasts = recent(input_tables.forecasts, "scenario", "date", "end_date", "quantity")
        actuals = recent(input_tables.actuals, "date", "end_date", "quantity")
        receipts = recent(input_tables.receipts, "level", "date", "quantity")
        for name, data in batch.items():
            data.forecasts, data.actuals = forecasts[name], actuals[name]
            data.receipts = receipts[name]

    def _add_orders(self, batch: dict[str, ItemData], since: date, connection: Connection) -> None:
        tracked = orders.c.received_quantity.is_not(None) if self._rules.assume_received else true()
        wanted = (
            _of(orders, batch)
            & ~orders.c.reopened
            & or_(
                orders.c.due_date >= since,
                orders.c.received_date >= since,
                (orders.c.status == "open") & tracked,
            )
        )
        receipts = defaultdict(list)
        recorded = select(order_receipts).join(orders).where(wanted).order_by(order_receipts.c.date)
        for order_id, when, quantity in connection.execute(recorded):
            receipts[order_id].append((when, quantity))
        names = ("order_id", "level", "period_start", "release_date", "due_date", "quantity")
        columns = [orders.c[name] for name in ("item", *names, "status", "reason")]
        found: dict[str, list[Order]] = defaultdict(list)
        for item, *values in connection.execute(select(*columns).where(wanted)):
            found[item].append(Order(*values, receipts=tuple(receipts.get(values[0], ()))))  # type: ignore[misc]
        coming = held_periods.c.period_start >= self._rules.start(0)
        held = defaultdict(list)
        query = select(held_periods).where(_of(held_periods, batch), coming)
        for item, level, start in connection.execute(query):
            held[item].append((level, start))
        for name, data in batch.items():
            data.orders = sorted(found[name], key=lambda order: order.order_id)
            data.held = held[name]

    def _rows(
        self,
        table: Table,
        names: Sequence[str],
        columns: Sequence[str],
        *where: ColumnElement[bool],
    ) -> ByItem:
        query: Select[Any] = select(*self._raw(table, "item", *columns))
        rows = select_rows(self._connection, query.where(_of(table, names), *where))
        by_item: ByItem = defaultdict(list)
        for name, run in groupby(rows, itemgetter(0)):
            by_item[name] += map(_WITHOUT_ITEM, run)
        return by_item

    def _records(self, table: Table, names: Sequence[str]) -> dict[str, list[Record]]:
        columns = [str(column.name) for column in table.c]  # Plain text, as workers get it.
        records: dict[str, list[Record]] = defaultdict(list)
        for name, rows in self._rows(table, names, columns).items():
            records[name] = [
                {key: value for key, value in zip(columns, row, strict=True) if value is not None}
                for row in rows
            ]
        return records

    def _raw(self, table: Table, *names: str) -> list[ColumnElement[Any]]:
        """Columns that are not converted. Dates are text, as Python has no date for 'infinity'."""
        as_text = () if self._connection.dialect.name == "sqlite" else Date
        return [
            cast(column, Text)
            if isinstance(column.type, as_text)
            else type_coerce(column, NullType())
            for column in (table.c[name] for name in names)
        ]

    def _malformed(self, column: ColumnElement[Any]) -> ColumnElement[bool]:
        """A broken date sorts anywhere, and a filter by date must not hide it."""
        if self._connection.dialect.name != "sqlite":
            return ~column.between(EARLIEST, LATEST)
        iso = "[12][0-9][0-9][0-9]-[01][0-9]-[0-3][0-9]*"
        return type_coerce(column, NullType()).op("NOT GLOB", is_comparison=True)(iso)


def _of(table: Table, names: Iterable[str]) -> ColumnElement[bool]:
    return table.c.item.in_(bindparam(None, list(names), expanding=True))


def _hold_inputs(connection: Connection) -> None:
    """Make TRUNCATE wait for us, and us for it: it empties a table even for older snapshots.

    None of this takes the snapshot, so it is to come before the transaction's first query.
    """
    connection.exec_driver_sql(
        f"SET LOCAL lock_timeout = '{BUSY_SECONDS}s'; SET LOCAL DateStyle = ISO; "
        "SET LOCAL idle_in_transaction_session_timeout = 0; "
        # On a table that was just loaded, PostgreSQL would scan all of it for every batch.
        "SET LOCAL enable_seqscan = off; SET LOCAL jit = off; "
        f"LOCK TABLE {', '.join(sorted(input_tables.INPUT_TABLES))} IN ACCESS SHARE MODE"
    )
