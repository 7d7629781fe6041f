"""The flags that name columns: --column, --ignore, --where and --fill-down, and --set beside them.

A column is named by its header or, where no header reads so, by its letter.
"""

import re

from planner.errors import BadInput
from planner.files.cells import column_index, padded, text_of
from planner.files.layout.layout import BadHeader, Combination, Field, Layout, NotAHeader, RowFilter
from planner.files.options import assignments, unquoted
from planner.files.request import ImportRequest

_LETTERS = re.compile(r"[A-Z]{1,3}|[a-z]")


def apply_column_flags(layout: Layout, request: ImportRequest) -> None:
    """Enter what the user said into a fresh layout."""
    options = request.options
    names = list(request.columns)
    for name, text in assignments("--set", options.set, names):
        layout.constants[name] = unquoted(text)
    for title in options.ignore:
        layout.skipped.update(columns_called(layout, title))
    for name, titles in assignments("--column", options.column, names):
        _assign(layout, name, titles)
    layout.fill_down = sorted(_column(layout, title, "--fill-down") for title in options.fill_down)
    _add_filters(layout, request)


def is_letters(title: str) -> bool:
    """Whether what a flag was given could be letters alone: B, A+B or C-D."""
    return all(_LETTERS.fullmatch(part.strip()) for part in re.split(r"[-+]", unquoted(title)))


def columns_called(layout: Layout, title: str) -> list[int]:
    """The columns with this header, or else the one with this letter."""
    headers = [text_of(cell).casefold() for cell in layout.header]
    for wanted in (text_of(title), unquoted(title)):
        if wanted and wanted.casefold() in headers:
            return [index for index, header in enumerate(headers) if header == wanted.casefold()]
    letters = unquoted(title)
    if _LETTERS.fullmatch(letters) and column_index(letters.upper()) < len(headers):
        return [column_index(letters.upper())]
    return []


def split_condition(condition: str) -> tuple[str, bool, str]:
    """
    >>> split_condition("Status != Closed")
    ('Status', False, 'Closed')
    """
    title, sign, value = unquoted(condition).partition("=")
    if not sign or not title.strip(" !"):
        raise BadInput(f'--where: "{condition}" does not fit. Write COLUMN=VALUE or COLUMN!=VALUE.')
    return title.removesuffix("!").strip(), not title.endswith("!"), unquoted(value)


def _column(layout: Layout, title: str, flag: str) -> int:
    found = columns_called(layout, title)
    if not found:
        raise NotAHeader(f'no column is called "{title}". Correct {flag}.')
    return found[0]


def _assign(layout: Layout, name: str, titles: str) -> None:
    is_one = bool(columns_called(layout, titles))
    if name == "quantity" and not is_one and (pair := _difference(layout, unquoted(titles))):
        layout.fields[name] = Field(pair, Combination.DIFFERENCE, "open", is_told=True)
        return
    parts = [titles] if is_one else unquoted(titles).split("+")
    earlier = layout.fields[name].columns if name in layout.fields else ()
    columns = (*earlier, *(_column(layout, part, "--column") for part in parts))
    if len(columns) > 1 and name not in ("item", "date"):
        raise BadHeader(f"only item and date can have several columns. Give {name} one.")
    layout.fields[name] = Field(columns, is_told=True)


def _difference(layout: Layout, titles: str) -> tuple[int, int] | None:
    """The two columns of "Ordered-Received". A header may have a hyphen of its own."""
    for hyphen in re.finditer("-", titles[:400]):
        first = columns_called(layout, titles[: hyphen.start()])
        second = columns_called(layout, titles[hyphen.end() :])
        if first and second:
            return first[0], second[0]
    return None


def _add_filters(layout: Layout, request: ImportRequest) -> None:
    wanted: dict[int, set[str]] = {}
    unwanted: dict[int, set[str]] = {}
    for condition in request.options.where:
        title, is_wanted, value = split_condition(condition)
        values = wanted if is_wanted else unwanted
        values.setdefault(_column(layout, title, "--where"), set()).add(text_of(value).casefold())
    layout.filters = [
        RowFilter(column, frozenset(wanted.get(column, ())), frozenset(unwanted.get(column, ())))
        for column in sorted({*wanted, *unwanted})
    ]
    if layout.filters:  # Rows that are left out say nothing about what the columns mean.
        rows = [padded(cells, len(layout.header)) for cells in layout.sample]
        kept = [row for row in rows if all(f.accepts(row[f.column]) for f in layout.filters)]
        layout.sample = kept or layout.sample
