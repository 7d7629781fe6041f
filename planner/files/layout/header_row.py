"""What a row says, if it is the header."""

from planner.files.cells import Cell, column_letters, filled, padded, text_of
from planner.files.layout.column_flags import apply_column_flags
from planner.files.layout.columns.aliases import aliases_of, is_usual_header
from planner.files.layout.columns.date import choose_date
from planner.files.layout.columns.date_words import date_meaning
from planner.files.layout.columns.item import choose_item
from planner.files.layout.columns.missing import absence, ask_for, general_advice, missing_columns
from planner.files.layout.columns.near_misses import check_near_misses
from planner.files.layout.columns.others import choose_other_columns
from planner.files.layout.columns.quantity import choose_quantity
from planner.files.layout.columns.rate import choose_rate
from planner.files.layout.headers import LINE_PREFIX, plain
from planner.files.layout.layout import TWO_TABLES, BadHeader, Layout, NotAHeader
from planner.files.layout.open_orders import lists_open_orders
from planner.files.layout.stacked_header import Header, pick_measure
from planner.files.layout.wide_tables import find_wide_form, first_record
from planner.files.request import ImportRequest


def read_header(
    header: Header, sample: list[list[Cell]], request: ImportRequest, may_guess: bool = False
) -> Layout:
    """The layout that `header` describes, above the rows of the `sample`.

    If a column that the table needs is missing, this raises `NotAHeader`; or, if it `may_guess`,
    asks which of the other columns it is.
    """
    table = request.table
    width = max(map(len, [header.cells, *sample[:1]]))
    layout = Layout(padded(header.cells, width), sample)
    if header.measures:
        request = pick_measure(layout, header, request)
    apply_column_flags(layout, request)
    _choose_columns(layout, request)
    for name in missing_columns(layout, request):
        if not may_guess:
            raise NotAHeader(f"{absence(layout, name)}. {general_advice(name)}")
        ask_for(layout, name, request)
    is_title = len(filled(header.cells)) == 1 and len(filled(first_record(layout))) > 1
    if not layout.fields or (is_title and layout.form != "across"):
        raise NotAHeader("this is a title, and no header follows. Add a header row.")
    _refuse_second_table(layout, table.name)
    if layout.form != "down":
        check_near_misses(layout, request)
    if "awaited" in table.c and not layout.has("awaited"):
        is_open_list = lists_open_orders(layout)
        layout.may_be_open_list = is_open_list is None
        if is_open_list:
            layout.constants["awaited"] = "true"
    layout.fill_down = sorted({*layout.fill_down, *_outer_labels(layout)})
    return layout


def _choose_columns(layout: Layout, request: ImportRequest) -> None:
    table = request.table
    if "item" in table.c:
        choose_item(layout, request)
    choose_other_columns(layout, request)
    if table.name == "items":
        choose_rate(layout)
    if "date" in table.c:
        choose_date(layout, table.name)
    if "quantity" in table.c:
        choose_quantity(layout, table.name)
        find_wide_form(layout, request.options)


def _outer_labels(layout: Layout) -> list[int]:
    """The columns that are written once for a group of rows, and left empty in the rest of it.

    A pivot table does that with the first parts of a joined item, and Odoo with an order's own
    columns beside those of its lines.
    """
    titled = [index for index, cell in enumerate(layout.header) if text_of(cell)]
    of_order = [index for index in titled if not LINE_PREFIX.match(text_of(layout.header[index]))]
    if len(of_order) < len(titled):
        return of_order
    if layout.form == "across" and "item" in layout.fields:
        return list(layout.fields["item"].columns[:-1])
    return []


def _refuse_second_table(layout: Layout, table: str) -> None:
    """Beyond an empty column, a second item or date header starts another table."""
    if all(map(text_of, layout.header)):
        return
    seen: set[str] = set()
    follows_gap = False
    for index, cell in enumerate(layout.header):
        name = _key_name(cell, table)
        if follows_gap and name in seen:
            area = f"A:{column_letters(index - 2)}"
            raise BadHeader(
                f"a second table starts in column {column_letters(index)}. "
                + TWO_TABLES.format(area)
            )
        follows_gap = not text_of(cell)
        if name and index not in layout.skipped:
            seen.add(name)


def _key_name(header: Cell, table: str) -> str | None:
    if not is_usual_header(header):
        return None
    if any(alias.column == "item" for alias in aliases_of(table).get(plain(header), ())):
        return "item"
    meaning = date_meaning(header)
    return "date" if meaning and meaning.kind in ("date", "day", "period", "due") else None
