"""A workbook with a sheet for each table: which sheet is which, and what the others mean.

| Sheet                        | Its table                                          |
|------------------------------|----------------------------------------------------|
| With rows                    | Is imported, as from a file of its own             |
| With only a header, or blank | Stays as it is. Under --replace it is emptied      |
| Missing, or hidden           | Stays as it is                                     |
| Nearly named after a table   | The workbook is refused, since that may be a slip  |
| Of any other name            | Is not read, and the report names it               |
"""

from dataclasses import replace
from difflib import get_close_matches
from functools import cache

from planner.errors import BadInput
from planner.files.cells import filled
from planner.files.layout.columns.aliases import usual_header_count
from planner.files.layout.finding import is_named_after
from planner.files.layout.headers import plain
from planner.files.memory.flags import overruled
from planner.files.options import ImportOptions
from planner.files.reading.workbook import Workbook
from planner.files.request import PlantFacts
from planner.files.template.examples import EXAMPLE_ITEMS
from planner.files.template.writing import GUIDE_SHEETS
from planner.files.typed_flags import parse_flags
from planner.files.wording import argument, counted, listed, quoted
from planner.service.exchange.importing.opening import (
    DATE_RANGE_TABLES,
    import_request,
    recollect,
    table_called,
)
from planner.service.exchange.importing.pending import PendingImport, TableImport, read_table
from planner.store.database import Database
from planner.store.importing.staging import row_count
from planner.store.schema.input_tables import INPUT_TABLES

_FOR_ONE_SHEET = ("sheet", "range", "column", "set", "where", "unit", "fill_down")
_LIKENESS = 0.8


def read_sheets(
    database: Database, pending: PendingImport, options: ImportOptions, plant: PlantFacts
) -> None:
    """Add each of the workbook's tables to `pending`, the items first."""
    book = pending.file
    if not isinstance(book, Workbook):
        raise BadInput(
            f"{book.name}: a text file holds one table, and all needs a workbook. Choose the table "
            "that it holds."
        )
    sheet_names = {sheet.strip().casefold() for sheet in book.sheets}
    columns = [title for title in options.ignore if title.strip().casefold() not in sheet_names]
    by_table = _options_by_table(replace(options, ignore=columns))
    for name, sheet in _sheets_by_table(pending, book, by_table, options).items():
        if _has_no_rows(book, sheet):
            _take_empty_sheet(pending, name, sheet, by_table[name].replace)
            continue
        request = import_request(name, replace(by_table[name], sheet=sheet), plant)
        request = replace(request, is_one_of_many=True)
        recollection = recollect(database, book, request)
        table = read_table(pending.connection, book, recollection, pending.progress)
        if table.report and not table.report.rows:  # A header that was not known for one.
            _take_empty_sheet(pending, name, sheet, by_table[name].replace)
            continue
        if _would_put_examples_for_orders(table):
            pending.notes.append(
                f"Sheet {quoted(sheet)} has only the example rows, so the stored orders stay."
            )
            continue
        pending.tables.append(table)
        if name == "items" and table.prepared:
            plant = _with_items(plant, table.prepared.items(), request.options.replace)
    if not (pending.tables or pending.faults or pending.emptied):
        pending.faults.append(
            f"{book.name}: no sheet with rows is named after a table. Call each sheet one of "
            f"{', '.join(INPUT_TABLES)}; or import one sheet by choosing its table."
        )


def _options_by_table(options: ImportOptions) -> dict[str, ImportOptions]:
    for name in _FOR_ONE_SHEET:
        if getattr(options, name):
            typed = ImportOptions(**{name: getattr(options, name)}).as_typed()
            raise BadInput(
                f"{typed}: say which table it is for, as in --for-sheet "
                f"{argument(f'forecasts {typed}')}."
            )
    by_table = {
        name: replace(
            options,
            for_sheet=(),
            sum=options.sum and "quantity" in table.c,
            replace_dates=options.replace_dates and name in DATE_RANGE_TABLES,
        )
        for name, table in INPUT_TABLES.items()
    }
    for entry in options.for_sheet:
        table, _, typed = entry.strip().partition(" ")
        name = table_called(table).name
        own = parse_flags(typed)
        if own.dry_run or own.for_sheet:
            raise BadInput("--for-sheet: --dry-run and --for-sheet are for the whole workbook.")
        by_table[name] = overruled(by_table[name], own)
    return by_table


def _sheets_by_table(
    pending: PendingImport,
    book: Workbook,
    by_table: dict[str, ImportOptions],
    options: ImportOptions,
) -> dict[str, str]:
    """The sheet of each table that has one. What stands in the way goes to `pending`."""
    ignored = {title.strip().casefold() for title in options.ignore}
    open_sheets = [sheet for sheet in book.visible if sheet.strip().casefold() not in ignored]
    sheets = {}
    accounted = set(GUIDE_SHEETS)
    for name, own in by_table.items():
        named = [sheet for sheet in open_sheets if is_named_after(sheet, name)]
        if own.sheet:
            named = [book.sheet_called(own.sheet)]
        accounted.update(named)
        if len(named) == 1:
            sheets[name] = named[0]
        elif named:
            pending.faults.append(
                f"{book.name}: the sheets {listed(map(quoted, named))} may each hold {name}. Leave "
                f"one out with {' or '.join(f'--ignore {argument(sheet)}' for sheet in named)}."
            )
    unread = [sheet for sheet in book.sheets if sheet not in accounted]
    for sheet in unread:
        if sheet in open_sheets and (near := _near_table(sheet)) and not _has_no_rows(book, sheet):
            as_table = argument(f"{near} --sheet {argument(sheet)}")
            pending.faults.append(
                f"{book.name}: the sheet {quoted(sheet)} is nearly called {near}. If it is that "
                f"table, pass --for-sheet {as_table}; otherwise pass --ignore {argument(sheet)}."
            )
    if unread:
        titles = (quoted(s) + ("" if s in book.visible else " (hidden)") for s in unread)
        pending.notes.append(f"Sheets that are not read: {listed(titles, 30)}.")
    if absent := [name for name in INPUT_TABLES if name not in sheets]:
        pending.notes.append(f"Without a sheet, and so unchanged: {', '.join(absent)}.")
    return sheets


def _near_table(sheet: str) -> str | None:
    title = plain(sheet).rstrip("0123456789")
    tables = {plain(name): name for name in INPUT_TABLES}
    return next((tables[near] for near in get_close_matches(title, tables, 1, _LIKENESS)), None)


def _has_no_rows(book: Workbook, sheet: str) -> bool:
    """A lone row is a header only if it reads like one, since a short list may have none."""
    try:
        rows = [cells for _, cells in book.grid(sheet).head()]
    except BadInput:
        return False  # Reading its table says what is wrong, beside the other sheets' faults.
    return not rows or (
        len(rows) == 1 and 2 * usual_header_count(rows[0]) >= min(len(filled(rows[0])), 4)
    )


def _take_empty_sheet(pending: PendingImport, name: str, sheet: str, replaces: bool) -> None:
    stored = row_count(pending.connection, name)
    if not stored:
        return
    rows = f"{counted(stored, 'stored row')} of {name}"
    if replaces:
        pending.emptied[name] = stored
        pending.notes.append(f"Sheet {quoted(sheet)} is empty, which removes {rows}.")
    else:
        pending.notes.append(
            f"Sheet {quoted(sheet)} is empty, which leaves {rows}. To clear the table, and "
            "replace the other sheets' tables whole, pass --replace."
        )


def _would_put_examples_for_orders(table: TableImport) -> bool:
    """Customer orders replace the whole list, and a forgotten example must not do that."""
    if table.request.table.name != "customer_orders" or table.request.options.replace:
        return False
    if not table.prepared or not table.prepared.items() <= EXAMPLE_ITEMS:
        return False
    return not EXAMPLE_ITEMS.issuperset(table.prepared.other_stored_items())


def _with_items(plant: PlantFacts, items: frozenset[str], are_all: bool) -> PlantFacts:
    stored = plant.item_names
    return replace(plant, item_names=cache(lambda: items if are_all else items | stored()))
