"""What a header row says: where each column of the table stands, and which columns are values."""

import re
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Literal

from sqlalchemy import Table

from planner.files.layout.headers import (
    REMARKS,
    WEEK_HEADERS,
    is_total,
    known_headers,
    plain,
    total_of,
)
from planner.files.options import ImportOptions, assignments
from planner.files.reading.grid import Cell, column_letters, filled, listed, quoted, text_of
from planner.files.values.dates import lacks_year, looks_like_date
from planner.files.values.numbers import NO_VALUE, is_number
from planner.store.importing.staging import is_required

TWO_TABLES = "Pass --range with the cells of the one to import, such as --range {}."
_NOT_ITEMS = REMARKS | {*WEEK_HEADERS, "month", "year", "day", "period"}
_YEAR_TOTAL = re.compile(r"(?:fy|cy|ytd|h[12]|q[1-4])?(?:\d\d|\d{4})?(?:ytd)?")


class NotAHeader(Exception):
    """This row is not the table's header. The message says what it lacks."""


class BadHeader(Exception):
    """This row is the table's header, but it is unclear."""


@dataclass
class Layout:
    """`long` has a row for each record; `across` a column for each period, `down` for each item."""

    header: list[Cell]
    constants: dict[str, str]
    form: Literal["long", "across", "down"] = "long"
    fields: dict[str, list[int]] = field(default_factory=dict)
    values: list[int] = field(default_factory=list)
    """The columns of quantities, unless the form is long."""
    skipped: set[int] = field(default_factory=set)
    """The columns that the user chose to ignore."""
    has_header: bool = True

    def has(self, name: str) -> bool:
        return name in self.fields or name in self.constants

    def free(self) -> list[int]:
        """The columns with a header and no use."""
        used = self.skipped.union(self.values, *self.fields.values())
        return [i for i, cell in enumerate(self.header) if i not in used and text_of(cell)]

    def titles(self, columns: list[int]) -> list[str]:
        return [
            quoted(self.header[i]) if text_of(self.header[i]) else f"column {column_letters(i)}"
            for i in columns
        ]


def constants_of(table: Table, options: ImportOptions) -> dict[str, str]:
    return dict(assignments("--set", options.set, table.c.keys()))


def read_header(
    table: Table, header: list[Cell], below: list[Cell], options: ImportOptions
) -> Layout:
    """The layout that `header` describes. `below` is the next row that is not empty."""
    layout = Layout(header, constants_of(table, options))
    below = below + [""] * (len(header) - len(below))
    for title in options.ignore:
        layout.skipped.update(_columns_titled(header, title))
    for name, titles in assignments("--column", options.column, table.c.keys()):
        parts = [titles] if _columns_titled(header, titles) else titles.split("+")
        for title in parts:
            if not (found := _columns_titled(header, title)):
                raise NotAHeader(f'no column is called "{title}". Correct --column.')
            layout.fields.setdefault(name, []).append(found[0])
        if len(layout.fields[name]) > 1 and name not in ("item", "date"):
            raise BadHeader(f"only item and date can have several columns. Give {name} one.")
    doubts = _match_names(table, layout)
    if "quantity" in table.c and not (layout.has("date") and layout.has("quantity")):
        _find_periods(layout, below)
    if "quantity" in table.c and not layout.values:
        _find_items(layout, below, options)
    for column in table.columns:
        from_values = layout.form != "long" and column.name in ("item", "date", "quantity")
        if is_required(column) and not layout.has(column.name) and not from_values:
            raise NotAHeader(
                f"there is no {column.name} column among {listed(filled(header))}. Name it with "
                f"--column {column.name}=HEADER, or give one for all rows with "
                f"--set {column.name}=VALUE."
            )
    if not layout.fields or (len(filled(header)) == 1 and len(filled(below)) > 1):
        raise NotAHeader("this is a title, and no header follows. Add a header row.")
    _refuse_second_table(table, layout)
    if doubts and layout.form != "down":
        raise BadHeader(doubts[0])
    if layout.form != "down":
        _refuse_near_misses(table, layout)
    return layout


def without_header(table: Table, cells: list[Cell], options: ImportOptions) -> Layout | None:
    """The layout of a first row that can only be an item, a date and a quantity."""
    if "quantity" not in table.c or options.column or not len(filled(cells)) == len(cells) == 3:
        return None
    if looks_like_date(cells[0]) or not looks_like_date(cells[1]) or not is_number(cells[2]):
        return None
    fields = {"item": [0], "date": [1], "quantity": [2]}
    return Layout(list(fields), constants_of(table, options), fields=fields, has_header=False)


def _columns_titled(header: list[Cell], title: str) -> list[int]:
    wanted = text_of(title).casefold()
    return [i for i, cell in enumerate(header) if text_of(cell).casefold() == wanted]


def _match_names(table: Table, layout: Layout) -> list[str]:
    """Give each column its best header. Returns a message for each tie."""
    known = known_headers(table.name)
    candidates: dict[str, list[tuple[int, int]]] = {}
    headers = {index: plain(layout.header[index]) for index in layout.free()}
    for index, header in headers.items():
        if header in known and not text_of(layout.header[index]).endswith(":"):
            name, rank = known[header]
            if name not in layout.fields:
                candidates.setdefault(name, []).append((rank, index))
    doubts = []
    for name, ranked in candidates.items():
        best = [index for rank, index in ranked if rank == min(ranked)[0]]
        if name in layout.constants:
            doubts.append(
                f"{layout.titles(best)[0]} and --set both give the {name}. Drop --set, or pass "
                f"--ignore {layout.titles(best)[0]}."
            )
            continue
        layout.fields[name] = best[:1]
        if len(best) > 1:
            doubts.append(
                f"{' and '.join(layout.titles(best))} may each be the {name}. "
                f"Choose with --column {name}=HEADER, or rename one."
            )
    years = [index for index, header in headers.items() if header in ("year", "jahr")]
    if years and "date" in candidates and "date" in layout.fields:
        part = layout.fields["date"][0]
        if headers[part] in ("month", "monat", *WEEK_HEADERS):
            layout.fields["date"] = [years[0], part]
    return doubts


def _find_periods(layout: Layout, below: list[Cell]) -> None:
    header, free = layout.header, layout.free()
    if layout.has("date") and not (layout.has("item") and "date" in layout.fields):
        return
    if periods := [i for i in free if looks_like_date(header[i], layout.has("item"))]:
        _periods_across(layout, periods, below)
    elif layout.has("item") and not layout.has("date"):
        for title in layout.titles([i for i in free if lacks_year(header[i])]):
            raise BadHeader(f"{title} has no year. Write periods as 2027-03 or 2027-W09.")


def _find_items(layout: Layout, below: list[Cell], options: ImportOptions) -> None:
    """Take the headers for items, if there are dates down the first or a named column."""
    header, quantity = layout.header, layout.fields.get("quantity", [])
    could_be_item = [index for index in quantity if header[index] == "Y" and layout.free()]
    if layout.has("item") or "date" in layout.constants or quantity != could_be_item:
        return
    dated = layout.fields.get("date") or [i for i, cell in enumerate(below) if text_of(cell)][:1]
    if not dated or dated[0] >= len(header) or looks_like_date(header[dated[0]]):
        return
    items = [
        index
        for index in sorted(layout.free() + could_be_item)
        if index not in dated
        and plain(header[index]) not in _NOT_ITEMS
        and (options.keep_totals or not is_total(header[index]))
    ]
    numbers = sum(is_number(below[i]) or text_of(below[i]).lower() in NO_VALUE for i in items)
    has_date = len(dated) > 1 or looks_like_date(below[dated[0]], layout.has("date"))
    is_named = layout.has("date") and numbers > 1
    if (has_date or is_named) and items and (numbers == len(items) or numbers > 1):
        layout.form, layout.values, layout.fields["date"] = "down", items, dated
        layout.fields.pop("quantity", None)


def _periods_across(layout: Layout, periods: list[int], below: list[Cell]) -> None:
    header = layout.header
    if not layout.has("item"):
        labels = [i for i in range(periods[0]) if text_of(below[i]) and i not in layout.skipped]
        if len(labels) != 1 or not any(is_number(below[i]) for i in periods):
            raise NotAHeader("no column holds the item. Name it with --column item=HEADER.")
        layout.fields["item"] = labels
    elif len(periods) == 1 and text_of(below[periods[0]]) and not is_number(below[periods[0]]):
        return
    layout.form, layout.values = "across", periods
    for name in ("date", "end_date", "quantity"):
        layout.fields.pop(name, None)
    for index in layout.free():
        cell = header[index]
        is_summary = total_of(cell) is not None or _YEAR_TOTAL.fullmatch(plain(cell))
        among = periods[0] < index < periods[-1] and plain(cell) not in REMARKS
        beside = index in (periods[0] - 1, periods[-1] + 1) and is_number(below[index])
        if not is_summary and (
            among or lacks_year(cell) or (beside and re.search(r"\d\d|^#[A-Z]", text_of(cell)))
        ):
            raise BadHeader(
                f"{quoted(cell)} stands with the periods but is not one. Correct it, or pass "
                f"--ignore {quoted(cell)}."
            )


def _refuse_second_table(table: Table, layout: Layout) -> None:
    """Beyond an empty column, a second item or date header starts another table."""
    known, seen, gap = known_headers(table.name), set[str](), None
    for index, cell in enumerate(layout.header):
        name = known.get(plain(cell), ("", 0))[0]
        if not text_of(cell):
            gap = index if seen else None
        elif gap and name in seen & {"item", "date"} and index == gap + 1:
            area = f"A:{column_letters(gap - 1)}"
            raise BadHeader(
                f"a second table starts in column {column_letters(index)}. "
                + TWO_TABLES.format(area)
            )
        elif index not in layout.skipped:
            seen.add(name)


def _refuse_near_misses(table: Table, layout: Layout) -> None:
    """A misspelt capacity, quietly ignored, would plan without any."""
    absent = {plain(c.name): c.name for c in table.c if not layout.has(c.name)}
    for implied in ("item", "date", "quantity", "description", "name"):
        absent.pop(implied, None)
    for index in layout.free():
        header = plain(layout.header[index])
        near = get_close_matches(header, absent, 1, 0.82)
        near += [name for name in absent if len(name) > 6 and name in header]
        if near:
            title, name = quoted(layout.header[index]), absent[near[0]]
            raise BadHeader(
                f"{title} is not a column, but is close to {name}. If it is that, in the same "
                f"units, pass --column {name}={title}; otherwise pass --ignore {title}."
            )
