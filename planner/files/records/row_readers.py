"""The functions that make one row's records.

A record is its row's number and then a value for each of the columns, which start with the item,
the date, the end date and the quantity where the table has those. A bad row raises `BadValue`.
"""

from collections.abc import Callable, Iterable
from operator import itemgetter
from typing import Any, NamedTuple

from planner.files.cells import Cell, column_letters, text_of
from planner.files.holding_rate import RATE
from planner.files.layout.layout import Layout
from planner.files.records.fields import Fields
from planner.files.records.holding_costs import HoldingCosts
from planner.files.records.units import UnitConversion
from planner.files.request import ImportRequest
from planner.files.values.columns import Days
from planner.files.values.errors import BadValue
from planner.files.wording import quoted

_LEADING = ("item", "date", "end_date", "quantity")
_LIMITS = {"budget": "expenditure_limit", "stock": "stock_limit"}

Record = tuple[Any, ...]
Values = dict[str, Any]
"""A row's number under "row", and the value of each input column."""
ReadRow = Callable[[int, list[Cell]], list[Record]]


class RowReader(NamedTuple):
    columns: list[str]
    read: ReadRow
    notes: Callable[[], list[str]] = list
    """What there is to tell once all rows are read."""


def row_reader(layout: Layout, fields: Fields, request: ImportRequest) -> RowReader:
    given = {*fields.shared, *layout.fields}
    if "limit" in given:
        given |= set(_LIMITS.values())
    if RATE in given:
        given.add("holding_cost")
    if layout.form != "long":
        given |= {"item", "date", "quantity"}
    ordered = dict.fromkeys([*_LEADING, *request.table.c.keys()])
    columns = [name for name in ordered if name in given]
    conversion = UnitConversion(layout, request) if request.options.unit else None
    if layout.form != "long":
        return RowReader(columns, _wide(layout, fields, columns, conversion, request.options.sum))
    if RATE in given:
        costs = HoldingCosts(layout, request.plant.period)
        return RowReader(columns, _long(fields, columns, conversion, costs), costs.notes)
    return RowReader(columns, _long(fields, columns, conversion))


def require_empty(cells: list[Cell], columns: Iterable[int]) -> None:
    for index in columns:
        if text_of(cells[index]):
            raise BadValue(
                f"{quoted(cells[index])} in column {column_letters(index)} has no header. Put "
                "quotes round a value that holds the delimiter, add a header, or leave the column "
                "out with --range."
            )


def _values_reader(fields: Fields) -> Callable[[int, list[Cell]], Values]:
    shared = fields.shared
    readers = [(name, pick, cache) for name, pick, cache in fields.readers]

    def values_of(number: int, cells: list[Cell]) -> Values:
        values = shared.copy()
        values["row"] = number
        for name, pick, cache in readers:
            values[name] = cache[pick(cells)]
        return values

    return values_of


def _long(
    fields: Fields,
    columns: list[str],
    conversion: UnitConversion | None,
    costs: HoldingCosts | None = None,
) -> ReadRow:
    values_of = _values_reader(fields)
    record_of = itemgetter("row", *columns)
    is_dated = "date" in columns

    def read(number: int, cells: list[Cell]) -> list[Record]:
        values = values_of(number, cells)
        if is_dated:
            _assign_days(values)
        if "limit" in values:
            _assign_limit(values)
        if costs:
            costs.fill(values)
        if conversion:
            values["quantity"] = conversion.convert(values["quantity"], cells)
        return [record_of(values)]

    return read


def _wide(
    layout: Layout,
    fields: Fields,
    columns: list[str],
    conversion: UnitConversion | None,
    may_repeat: bool,
) -> ReadRow:
    values_of = _values_reader(fields)
    others = [name for name in columns if name not in _LEADING]
    day_count = 2 if "end_date" in columns else 1
    quantities = fields.wide_quantities
    is_across = layout.form == "across"
    labels = [(i, label[:day_count] if is_across else label) for i, label in fields.labels.items()]
    last_titled = max(index for index, cell in enumerate(layout.header) if text_of(cell))
    untitled = [
        index
        for index in layout.unused()
        if layout.quantity_columns[0] < index < last_titled and not text_of(layout.header[index])
    ]
    rows_of_days: dict[tuple[Days, str | None], int] = {}

    def read(number: int, cells: list[Cell]) -> list[Record]:
        values = values_of(number, cells)
        require_empty(cells, untitled)
        rest = [values[name] for name in others]
        amounts = [quantities[cells[index]] for index, _ in labels]
        if conversion:
            amounts = [conversion.convert(amount, cells) for amount in amounts]
        labelled = zip(labels, amounts, strict=True)
        if is_across:
            item = values["item"]
            return [(number, item, *days, amount, *rest) for (_, days), amount in labelled]
        first_row = rows_of_days.setdefault((values["date"], values.get("scenario")), number)
        if first_row != number and not may_repeat:
            raise BadValue(
                f"the date repeats row {first_row}. If a column holds the item, name it with "
                "--column item=HEADER; to add the rows, pass --sum."
            )
        _assign_days(values)
        days = (values["date"], values["end_date"])[:day_count]
        return [(number, item, *days, amount, *rest) for (_, item), amount in labelled]

    return read


def _assign_days(values: Values) -> None:
    """Take the `Days` of the date and of the end date apart into a first and a last day."""
    first, last = values["date"]
    if end := values.get("end_date"):
        last = end[1] or end[0]
        if last < first:
            raise BadValue(f"end_date {last} is before the date {first}. Swap them.")
    values["date"] = first
    values["end_date"] = last


def _assign_limit(values: Values) -> None:
    for column in _LIMITS.values():
        values.setdefault(column, None)
    if values["limit"] is None:
        return
    if values.get("model") not in _LIMITS:
        raise BadValue(
            "a limit needs the model budget or stock in its row. Add that, or call the column "
            "expenditure_limit or stock_limit."
        )
    values[_LIMITS[values["model"]]] = values["limit"]
