"""Reading what an item's history is made from, no more often than that changes.

A history is stored whole, with its basis: the period, the periods that actuals cover, and the
number and total of the item's past rows. While the basis is the same, those rows are not read.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date, timedelta
from zlib import crc32

from sqlalchemy import Connection, Table, case, exists, func, select

from planner.rolling.inputs.item_data import ItemData, PlantData
from planner.rolling.inputs.past import KeptHistory, Past, PastRows
from planner.rolling.netting.actuals import whole_periods
from planner.rolling.rules import Rules
from planner.rolling.uncertainty.history import HISTORY_PERIODS
from planner.store.inputs.raw_rows import ACTUAL_COLUMNS, FORECAST_COLUMNS, RawReader, of_items
from planner.store.schema.input_tables import actuals, forecasts
from planner.store.schema.tables import cycles, histories, is_newest_history, issued_forecasts

_MOVED_WEEK = timedelta(days=7)
"""After the weeks were moved, a cycle's date may lie this near, but outside, its period."""
_LARGEST_ADDED = 1e15
"""A larger quantity is bad data, and could make PostgreSQL's sum overflow."""


def history_reach(rules: Rules) -> date:
    """The first day of the oldest period in a history."""
    return rules.start(-HISTORY_PERIODS[rules.periods.kind])


class PastReader:
    """Reads within one snapshot. Only the rows of finished cycles count."""

    def __init__(self, connection: Connection, rules: Rules, plant: PlantData) -> None:
        self._connection = connection
        self._reader = RawReader(connection)
        self._period_start = rules.start(0)
        self._since = history_reach(rules)
        covered = whole_periods(plant, rules, HISTORY_PERIODS[rules.periods.kind])
        self.plant_basis = f"{self._period_start} {crc32(repr(covered).encode()):08x}"
        """Changes with the period, and when the actuals come to cover another."""
        self._has_histories = connection.scalar(select(exists(histories.select())))
        self._keeping_cycles = self._cycles_with_forecasts(self._since)
        self._recent_cycles = self._cycles_with_forecasts(self._period_start)

    def add_to(self, batch: Mapping[str, ItemData]) -> None:
        """Fill in `is_forecast_kept` and `past`. It needs `has_actuals`."""
        self._note_kept_forecasts(batch)
        stored = self._histories(batch)
        names = [name for name, data in batch.items() if data.has_actuals or name in stored]
        if not names:
            return
        sold = self._summaries(actuals, names)
        forecast = self._summaries(forecasts, names)
        outdated: dict[str, tuple[str, KeptHistory | None]] = {}
        for name in names:
            basis = ""
            if batch[name].has_actuals:
                basis = f"{self.plant_basis} {sold[name]} {forecast[name]}"
            old_basis, kept = stored.get(name, (None, None))
            if basis == old_basis:
                batch[name].past = Past(basis, kept, rows=None)
            else:
                outdated[name] = (basis, kept)
        for name, rows in self._rows(outdated).items():
            batch[name].past = Past(*outdated[name], rows)

    def add_issued(self, batch: Mapping[str, ItemData]) -> None:
        """Fill in a `past` with all the forecasts that were kept, and no input rows."""
        stored = self._histories(batch)
        issued = self._issued(batch)
        for name, data in batch.items():
            basis, kept = stored.get(name, ("", None))
            data.past = Past(basis, kept, PastRows(issued[name]))

    def _cycles_with_forecasts(self, since: date) -> list[int]:
        """Their rows' key begins with the cycle, and few cycles are the first of a period."""
        has_rows = exists().where(issued_forecasts.c.cycle_id == cycles.c.cycle_id)
        query = select(cycles.c.cycle_id).where(
            cycles.c.status == "finished", cycles.c.as_of >= since - _MOVED_WEEK, has_rows
        )
        return list(self._connection.scalars(query))

    def _note_kept_forecasts(self, batch: Mapping[str, ItemData]) -> None:
        query = select(issued_forecasts.c.item).where(
            issued_forecasts.c.cycle_id.in_(self._recent_cycles),
            of_items(issued_forecasts, batch),
            issued_forecasts.c.period_start == self._period_start,
        )
        kept = {name for (name,) in self._reader.rows(query)}
        for name, data in batch.items():
            data.is_forecast_kept = name in kept

    def _histories(self, names: Collection[str]) -> dict[str, tuple[str, KeptHistory]]:
        """Each item's newest history, after its basis."""
        if not self._has_histories:
            return {}
        query = select(*histories.c["item", "basis", "period_start", "packed"]).where(
            of_items(histories, names), is_newest_history()
        )
        return {
            row.item: (row.basis, KeptHistory(row.period_start, row.packed))
            for row in self._connection.execute(query)
        }

    def _summaries(self, table: Table, names: Collection[str]) -> dict[str, str]:
        """The number and total of each item's rows in the history's periods."""
        quantity = table.c.quantity
        added = case((quantity.between(-_LARGEST_ADDED, _LARGEST_ADDED), quantity))
        query = select(table.c.item, func.count(), func.coalesce(func.sum(added), 0)).where(
            of_items(table, names), table.c.date >= self._since, table.c.date < self._period_start
        )
        found = self._reader.rows(query.group_by(table.c.item))
        # The last digits of a sum depend on the order of its rows.
        return defaultdict(str, {name: f"{count}:{total:.12g}" for name, count, total in found})

    def _rows(self, names: Collection[str]) -> dict[str, PastRows]:
        if not names:
            return {}
        reader = self._reader
        issued = self._issued(names)
        forecast_rows = reader.rows_by_item(
            forecasts, names, FORECAST_COLUMNS, reader.reaching(forecasts, self._since)
        )
        actual_rows = reader.rows_by_item(
            actuals, names, ACTUAL_COLUMNS, reader.reaching(actuals, self._since)
        )
        return {
            name: PastRows(issued[name], forecast_rows[name], actual_rows[name]) for name in names
        }

    def _issued(self, names: Collection[str]) -> dict[str, list[tuple[date, str]]]:
        query = select(*issued_forecasts.c["item", "period_start", "quantities"]).where(
            issued_forecasts.c.cycle_id.in_(self._keeping_cycles), of_items(issued_forecasts, names)
        )
        found = defaultdict(list)
        for name, period_start, quantities in self._connection.execute(query):
            found[name].append((period_start, quantities))
        return found
