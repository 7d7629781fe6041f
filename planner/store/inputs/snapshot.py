"""Reading items for a cycle, a batch at a time, all as of one moment."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

from sqlalchemy import ColumnElement, Connection, exists, false, func, or_, select

from planner.rolling.inputs.item_data import CALENDAR_KEYS, ItemData, PlantData
from planner.rolling.netting.history import counts_start, history_start
from planner.rolling.periods import EARLIEST
from planner.rolling.rules import Rules
from planner.rolling.uncertainty.error_model import ErrorModel
from planner.store.bulk import chunks
from planner.store.database import BUSY_SECONDS
from planner.store.editing.overrides import override_rows
from planner.store.inputs.actual_dates import read_actual_dates
from planner.store.inputs.commitments import read_holds, read_orders
from planner.store.inputs.last_cycle import add_last_cycle
from planner.store.inputs.past import PastReader, history_reach
from planner.store.inputs.raw_rows import ACTUAL_COLUMNS, FORECAST_COLUMNS, RawReader, of_items
from planner.store.inputs.resources import add_sharing, names_no_resource, read_resources
from planner.store.results.rows import LastEntry
from planner.store.schema import input_tables as inputs
from planner.store.schema import tables

# The columns of the long tables, in the order of the tuples that `ItemData` describes.
_COUNT_COLUMNS = ("level", "date", "quantity")
_RECEIPT_COLUMNS = ("level", "date", "quantity")
_CUSTOMER_ORDER_COLUMNS = ("date", "quantity", "reference")
_CALENDAR_COLUMNS = ("date", "end_date", *CALENDAR_KEYS)
_SPAN_COLUMNS = ("date", "end_date")

_ACTUAL_DATES_REACH = timedelta(days=800)
"""How far back the plant's actuals are searched for the days that they cover."""
_TRUE = ("1", "true", "t", "yes", "y")
_FALSE = ("0", "false", "f", "no", "n", "")


@dataclass(frozen=True, slots=True)
class SnapshotItems:
    """Some items by name and, for each that was in the last cycle, what that has for it."""

    items: dict[str, ItemData]
    last_entries: dict[str, LastEntry]


class Snapshot:
    """The inputs and orders as one read transaction sees them.

    It must be made before the transaction's first query.

    Args:
        plant: The rows that bear on every item, if they have been read already.
    """

    def __init__(
        self,
        connection: Connection,
        rules: Rules,
        *,
        with_past: bool = True,
        plant: PlantData | None = None,
    ) -> None:
        if connection.dialect.name != "sqlite":
            hold_inputs(connection)
        self.rules = rules
        self._connection = connection
        self._reader = RawReader(connection, in_snapshot=True)
        self._last_cycle_id = connection.scalar(select(tables.plant.c.current_cycle_id))
        last_date = select(tables.cycles.c.as_of).filter_by(cycle_id=self._last_cycle_id)
        self.repeats_date = connection.scalar(last_date) == rules.as_of
        """Whether the last cycle had the same date. Only then can an item be just as it was."""
        actuals_since = min(rules.as_of - _ACTUAL_DATES_REACH, history_reach(rules))
        self.plant = plant or read_plant_data(connection, actuals_since)
        self._with_past = with_past
        self.past = PastReader(connection, rules, self.plant)
        self._resources = read_resources(connection, self._last_cycle_id)
        self._plant_scenarios = self._reader.records_by_item(inputs.scenarios, [""])[""]

    def read(
        self,
        names: Sequence[str],
        orders_from: Connection | None = None,
        suppose: Callable[[Mapping[str, ItemData]], None] | None = None,
    ) -> SnapshotItems:
        """These items. Their orders and holds may be read in a later transaction.

        `suppose` may change their settings and resources, which decide how much history is read.
        """
        read = SnapshotItems({}, {})
        for some_names in chunks(names):
            batch = self._read_terms(some_names)
            last_entries = add_last_cycle(self._connection, self._last_cycle_id, self.rules, batch)
            if not self._reader.is_known_empty(inputs.uses):
                add_sharing(self._connection, self._last_cycle_id, self._resources, batch)
            if suppose:
                suppose(batch)
            self._add_counts(batch)
            self._add_demand_facts(batch)
            if self._with_past:
                self.past.add_to(batch)
            for since, alike in self._by_history_start(batch).items():
                self._add_history(alike, since)
                self._add_commitments(alike, since, orders_from or self._connection)
            read.items.update(batch)
            read.last_entries.update(last_entries)
        return read

    def export(self) -> str:
        """A name by which other processes can join a snapshot on PostgreSQL while it is open."""
        return str(self._connection.scalar(select(func.pg_export_snapshot())))

    def read_pasts(self, names: Sequence[str]) -> list[ItemData]:
        """A few items with only what the plant's error model is fitted on."""
        batch = self._read_terms(names)
        self._add_demand_facts(batch)
        self.past.add_to(batch)
        return list(batch.values())

    def may_measure_errors(self) -> bool:
        """Whether the plant has actuals, and an item that does not trust its forecast."""
        is_measured = inputs.items.c.buffer.is_distinct_from("none")
        query = select(exists().where(is_measured))
        return bool(self.plant.actual_dates and self._connection.scalar(query))

    def use_error_model(self, model: ErrorModel) -> None:
        """Hand it to the items that are read from here on."""
        self.plant = replace(self.plant, error_model=model)

    def with_actuals(self, names: Collection[str]) -> set[str]:
        """Those of these items that have a row of actuals, however old."""
        if self._reader.is_known_empty(inputs.actuals):
            return set()
        has_actuals = exists().where(inputs.actuals.c.item == inputs.items.c.item)
        query = select(inputs.items.c.item).where(of_items(inputs.items, names), has_actuals)
        return set(self._connection.scalars(query))

    def _read_terms(self, names: Sequence[str]) -> dict[str, ItemData]:
        """The items with their short tables, which are read whole: a new column comes by itself."""
        reader = self._reader
        items = reader.records_by_item(inputs.items, names)
        discounts = reader.records_by_item(inputs.discounts, names)
        scenarios = reader.records_by_item(inputs.scenarios, names)
        levels = reader.records_by_item(inputs.levels, names)
        calendar = reader.rows_by_item(inputs.calendar, names, _CALENDAR_COLUMNS)
        return {
            name: ItemData(
                name,
                settings=items[name][0],
                plant=self.plant,
                calendar=calendar[name],
                discounts=discounts[name],
                scenarios=scenarios[name] or self._plant_scenarios,
                levels=levels[name],
            )
            for name in names
        }

    def _add_counts(self, batch: Mapping[str, ItemData]) -> None:
        whole = [name for name, data in batch.items() if _needs_all_history(data)]
        others = batch.keys() - whole
        counts = self._reader.rows_by_item(
            inputs.stock, others, _COUNT_COLUMNS, self._live_counts()
        )
        if whole:
            counts |= self._reader.rows_by_item(inputs.stock, whole, _COUNT_COLUMNS)
        for name, data in batch.items():
            data.counts = counts[name]

    def _live_counts(self) -> ColumnElement[bool]:
        """Each level's last count before `counts_start`, and all its later ones."""
        stock = inputs.stock
        earlier = stock.alias()
        start = counts_start(self.rules)
        last_before = select(func.max(earlier.c.date)).where(
            earlier.c.item == stock.c.item, earlier.c.level == stock.c.level, earlier.c.date < start
        )
        return or_(
            stock.c.date >= start,
            stock.c.date >= last_before.scalar_subquery(),
            self._reader.malformed(stock.c.date),
        )

    def _add_demand_facts(self, batch: Mapping[str, ItemData]) -> None:
        """Add what counts whatever its date."""
        ordered = self._reader.rows_by_item(inputs.customer_orders, batch, _CUSTOMER_ORDER_COLUMNS)
        with_actuals = self.with_actuals(batch)
        for name, data in batch.items():
            data.customer_orders = ordered[name]
            data.has_actuals = name in with_actuals

    def _by_history_start(self, batch: Mapping[str, ItemData]) -> dict[date, dict[str, ItemData]]:
        """Each item gets its own stretch of history, so its neighbours cannot bear on its plan."""
        alike: dict[date, dict[str, ItemData]] = defaultdict(dict)
        for name, data in batch.items():
            since = EARLIEST if _needs_all_history(data) else history_start(data, self.rules)
            alike[since][name] = data
        return alike

    def _add_history(self, batch: Mapping[str, ItemData], since: date) -> None:
        reader = self._reader
        forecasts = reader.packed_by_item(
            inputs.forecasts, batch, FORECAST_COLUMNS, reader.reaching(inputs.forecasts, since)
        )
        actuals = reader.rows_by_item(
            inputs.actuals, batch, ACTUAL_COLUMNS, reader.reaching(inputs.actuals, since)
        )
        may_be_awaited = inputs.receipts.c.awaited != false()
        receipts = reader.rows_by_item(
            inputs.receipts,
            batch,
            ("awaited", *_RECEIPT_COLUMNS),
            may_be_awaited | reader.reaching(inputs.receipts, since),
        )
        overrides = override_rows(self._connection, batch, since)
        for name, data in batch.items():
            data.forecasts = forecasts.get(name, ())
            data.overrides = overrides.get(name, ())
            data.actuals = actuals[name]
            if name in receipts:
                _add_receipts(data, receipts[name])

    def _add_commitments(
        self, batch: Mapping[str, ItemData], since: date, connection: Connection
    ) -> None:
        orders = read_orders(connection, self.rules, batch, since)
        holds = read_holds(connection, self.rules, batch)
        for name, data in batch.items():
            data.orders = orders[name]
            data.held = holds[name]


def read_plant_data(connection: Connection, actuals_since: date | None) -> PlantData:
    """The rows that bear on every item. Without `actuals_since`, no actuals are searched."""
    reader = RawReader(connection)
    for_all_items = func.coalesce(inputs.calendar.c.item, "") == ""
    calendar = reader.select(inputs.calendar, _CALENDAR_COLUMNS).where(for_all_items)
    closed_days = reader.select(inputs.closed_days, _SPAN_COLUMNS)
    return PlantData(
        calendar=reader.rows(calendar.where(names_no_resource(inputs.calendar))),
        closed_days=reader.rows(closed_days.where(names_no_resource(inputs.closed_days))),
        actual_dates=read_actual_dates(reader, actuals_since) if actuals_since else [],
    )


def read_terms(connection: Connection, name: str) -> ItemData | None:
    """An item with only what dates its orders: its own row, its levels and the plant's calendar."""
    reader = RawReader(connection)
    rows = reader.records_by_item(inputs.items, [name])[name]
    if not rows:
        return None
    return ItemData(
        name,
        settings=rows[0],
        plant=read_plant_data(connection, actuals_since=None),
        levels=reader.records_by_item(inputs.levels, [name])[name],
    )


def _needs_all_history(data: ItemData) -> bool:
    """A budget looks back over its block, which may be of any length."""
    resources = data.sharing.resources.values() if data.sharing else ()
    return any(each.settings.get("block") is not None for each in (data, *resources))


def _add_receipts(data: ItemData, rows: Sequence[tuple[object, ...]]) -> None:
    """Sort an item's receipts by `awaited`. SQLite has no type for truth, so it may be a word."""
    dated = []
    awaited = []
    for flag, level, day, quantity in rows:
        word = "" if flag is None else str(flag).strip().lower()
        if word in _TRUE:
            awaited.append((level, day, quantity))
        elif word in _FALSE:
            dated.append((level, day, quantity))
        else:
            data.fault = f'receipts, {day}, awaited: "{word:.40}" is not true or false. Use 1 or 0.'
    data.receipts = dated
    data.open_receipts = awaited


def hold_inputs(connection: Connection, *, wait: bool = True) -> None:
    """Make TRUNCATE wait for us, and us for it: it empties a table even for older snapshots.

    None of this takes PostgreSQL's snapshot, so the snapshot begins when the locks are ours.
    """
    connection.exec_driver_sql(
        f"SET LOCAL lock_timeout = '{BUSY_SECONDS}s'; SET LOCAL DateStyle = ISO; "
        "SET LOCAL idle_in_transaction_session_timeout = 0; "
        # On a table that was just loaded, PostgreSQL would scan all of it for every batch.
        "SET LOCAL enable_seqscan = off; SET LOCAL jit = off; "
        f"LOCK TABLE {', '.join(sorted(inputs.INPUT_TABLES))} IN ACCESS SHARE MODE"
        + ("" if wait else " NOWAIT")
    )
