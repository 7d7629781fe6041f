"""A file's rows, read and checked, and waiting for their write."""

from dataclasses import asdict
from functools import partial

from sqlalchemy import Connection

from planner.errors import BadInput
from planner.files.holding_rate import RATE
from planner.files.layout.finding import FoundTable
from planner.files.records.faults import MOST_LISTED
from planner.files.records.reader import Progress, RecordReader
from planner.files.records.reading_notes import reading_notes
from planner.files.request import ImportRequest
from planner.files.values.columns import span_of
from planner.files.values.date_frequency import date_frequency, widened
from planner.files.wording import counted
from planner.service.exchange.importing import consequences
from planner.service.exchange.importing.near_items import compare_items, unknown_items
from planner.service.exchange.importing.report import ImportReport
from planner.store.importing.comparison import keeps_arrived_receipts, missing_items
from planner.store.importing.item_matching import remove_unmatched_copies
from planner.store.importing.replace_rules import ReplaceRule, rule_for
from planner.store.importing.staging import Staged, key_of

_CALENDAR_KEY = ["item", "date", "end_date", "resource"]


class PreparedImport:
    """Making one reads the whole table and raises `BadInput` with all its faults. It locks nothing.

    Several, each for another input table, can share a `staging` connection and one `final_write`.
    """

    def __init__(
        self, connection: Connection, found: FoundTable, request: ImportRequest, progress: Progress
    ) -> None:
        self._found = found
        self._request = request
        self._table = request.table.name
        self._options = request.options
        if found.layout.may_be_open_list and not keeps_arrived_receipts(connection):
            # If this guess is wrong, the cycle raises `overdue`. The other one would be silent.
            found.layout.constants["awaited"] = "true"
        self._records = RecordReader(found, request, progress)
        if self._table == "calendar" and set(self._records.columns) <= set(_CALENDAR_KEY):
            raise BadInput(
                f"{found.grid.place}: there is no capacity or cost column. Add one, or use --set. "
                "If these are holidays, import them into closed_days."
            )
        self._staged = Staged(connection, request.table, self._records.columns, self._records)
        progress("Checking", 0)
        self._defaults = self._staged.fill_defaults(self._optional_fields())
        self._items = compare_items(self._staged, request)
        # An empty cell of a wide table says which item and days the file speaks for, and then goes.
        self._rule = self._replace_rule()
        self._missing_items = self._find_missing_items()
        self._empty_cells = 0
        if found.layout.form != "long":
            self._empty_cells = self._staged.drop_unknown_quantities()
        if self._options.sum and key_of(request.table):
            self._staged.sum_repeats()
        self._check()
        self._summary = self._staged.summary()
        self.reading_notes = reading_notes(found, self._records, request)
        """The report's first notes. The rest are about what the write changes and leaves."""

    @property
    def written_tables(self) -> list[str]:
        return [self._table, "items"] if self._options.add_items else [self._table]

    def items(self) -> frozenset[str]:
        return frozenset(self._staged.items())

    def other_stored_items(self) -> list[str]:
        """Those that have rows in the table, and none in the file."""
        return missing_items(self._staged)

    def write(self) -> None:
        """Replace the stored rows. Call it within a `final_write` of the `written_tables`."""
        if self._items.matched:
            remove_unmatched_copies(self._staged, self._summary.first_date, self._summary.last_date)
        self._rule.write()
        if self._options.add_items and "item" in self._staged.columns:
            self._staged.add_unknown_items()

    def report(self, name: str, remembered: str) -> ImportReport:
        """What `write` will do. Call it first, since it compares with the stored rows."""
        effect = self._rule.effect()
        unknown = [] if self._table == "items" else self._unknown_items()
        selection = self._records.selection
        return ImportReport(
            table=self._table,
            file=name,
            dry_run=self._options.dry_run,
            **asdict(self._summary),
            replaced=effect.replaced,
            replaced_total=effect.replaced_total and round(effect.replaced_total, 6),
            staying=effect.staying,
            skipped=selection.filtered_rows + selection.empty_rows,
            defaults=self._defaults,
            missing_items=self._missing_items,
            unknown_items=[] if self._options.add_items else unknown,
            near_items={written: stored[0] for written, stored in self._items.near.items()},
            matched_items=self._items.matched,
            added_items=unknown if self._options.add_items else [],
            remembered=remembered,
            notes=[
                *self.reading_notes,
                *self._about_rows(),
                *consequences.about_staying_rows(effect),
                *consequences.about_missing_items(
                    self._table, self._missing_items, self._rule.takes_whole_table
                ),
                *self._items.notes(self._table == "items" or self._options.add_items),
            ],
        )

    @property
    def _is_open_list(self) -> bool:
        return self._records.fields.shared.get("awaited") is True

    def _optional_fields(self) -> list[str]:
        """The file's columns in which an empty cell means a default worth telling."""
        unremarkable = (*_CALENDAR_KEY, "scenario", "description", "name", "reference")
        table = self._request.table
        layout = self._found.layout
        derived = ["holding_cost"] if layout.has(RATE) and not layout.has("holding_cost") else []
        return [
            name
            for name in [*layout.fields, *derived]
            if name in table.c
            and name not in unremarkable
            and (table.c[name].nullable or table.c[name].server_default is not None)
        ]

    def _replace_rule(self) -> ReplaceRule:
        frequency = date_frequency(map(span_of, self._records.fields.days))
        return rule_for(
            self._staged,
            partial(widened, frequency, self._request.plant.week_start),
            whole_table=self._options.replace,
            every_item=self._options.replace_dates,
            is_open_list=self._is_open_list,
        )

    def _find_missing_items(self) -> list[str]:
        if self._table not in consequences.TABLES_OF_ALL_ITEMS or self._options.replace_dates:
            return []
        return [item for item in missing_items(self._staged) if item not in self._items.matched]

    def _unknown_items(self) -> list[str]:
        """An item with only empty cells has no rows left, and is not one of them."""
        if self._empty_cells and self._items.unknown:
            return unknown_items(self._staged, self._request)
        return self._items.unknown

    def _check(self) -> None:
        faults = self._records.faults
        self._find_clashes()
        if self._options.add_items and self._table != "items" and self._would_make_twins():
            faults.ask(
                self._found.header_row,
                f"--add-items would make twins. {self._items.about_near_items()} If they are "
                "different, import them into items first.",
            )
        elif len(faults) and self._items.near:
            faults.ask(self._found.header_row, self._items.about_near_items())
        faults.refuse_if_any()
        if self._staged.is_empty():
            self._check_empty()

    def _would_make_twins(self) -> bool:
        """A file that has both spellings shows that it means two items."""
        if not self._items.near:
            return False
        in_file = self._staged.items()
        return any(in_file.isdisjoint(stored) for stored in self._items.near.values())

    def _check_empty(self) -> None:
        """A list of open orders can be empty. Any other file without values is a mistake."""
        place = self._found.grid.place
        selection = self._records.selection
        is_list = self._table == "customer_orders" or self._is_open_list
        if selection.filtered_rows and not (is_list and self._options.replace):
            or_empty = " If there are no open orders, pass --replace." if is_list else ""
            raise BadInput(
                f"{place}: --where leaves no row. It leaves out {selection.left_out()}. Correct "
                f"it.{or_empty} Nothing was imported."
            )
        if not is_list or selection.empty_rows or self._empty_cells:
            raise BadInput(f"{place}: there are no values below the header. Nothing was imported.")

    def _find_clashes(self) -> None:
        faults = self._records.faults
        table = self._request.table
        key = key_of(table)
        if self._table == "calendar":
            key = [name for name in _CALENDAR_KEY if name in self._staged.columns]
        # Unlike rows repeat their keys too, but adding them up is not the answer to that.
        if not key or self._records.has_unlike_rows:
            return
        remedy = "Remove one."
        if "quantity" in table.c:
            remedy = (
                "Remove one, pass --sum to add rows of the same days, or tell them apart with "
                "--column item=FIRST+SECOND."
            )
        for clash in self._staged.repeats(key, MOST_LISTED + 1):
            faults.add(clash.row, f"{clash.key} is also in row {clash.other_row}. {remedy}")
        has_spans = "end_date" in self._found.layout.fields or any(
            last for _, last in self._records.fields.days
        )
        if self._table == "forecasts" and has_spans:
            for clash in self._staged.overlaps(MOST_LISTED + 1):
                faults.add(
                    clash.row,
                    f"{clash.key} lies within a period of row {clash.other_row}, and would count "
                    "twice. Remove or shorten one.",
                )

    def _defaults_worth_telling(self) -> dict[str, int]:
        """The template has every column, and most stay empty. What that changes is told apart."""
        if not self._request.is_one_of_many:
            return self._defaults
        costs = ("setup_cost", "holding_cost") if self._table == "items" else ()
        return {name: count for name, count in self._defaults.items() if name in costs}

    def _about_rows(self) -> list[str]:
        staged = self._staged
        notes = consequences.about_defaults(staged, self._defaults_worth_telling())
        if self._empty_cells:
            notes.append(
                f"{counted(self._empty_cells, 'empty cell')}: unknown, so not stored as 0."
            )
        if self._table == "receipts":
            notes += consequences.about_receipts(staged, self._is_open_list)
        if self._table == "calendar":
            notes += consequences.about_partial_periods(staged, self._request)
        if self._table == "customer_orders":
            notes.append("The file replaces the whole list of customer orders.")
        return notes + consequences.about_changed_values(staged)
