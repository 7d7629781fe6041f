"""Ignored columns that change what the rows say.

10 each and 2 boxes are not 12 of anything. Nor may two sites' stock, or open and closed orders,
be added up unasked. So each column of units, sites or statuses is watched while the rows are read,
and gives its verdict at the end.
"""

import re
from collections.abc import Hashable
from typing import NamedTuple

from planner.errors import BadInput
from planner.files.cells import Cell, has_value, text_of
from planner.files.layout.layout import Layout
from planner.files.layout.quantity_words import is_in_base_unit
from planner.files.layout.row_labels import EACH, LabelColumn, Role, Status, label_columns, unit_of
from planner.files.options import unquoted
from planner.files.request import ImportRequest
from planner.files.values.columns import LARGEST, CellCache
from planner.files.values.errors import BadValue
from planner.files.values.numbers import readings
from planner.files.wording import argument, counted, listed, quoted

_MOST_VALUES = 200
_ORDER_TABLES = ("receipts", "customer_orders")
_WANTED = {
    "forecasts": {Status.FORECAST, Status.OPEN, Status.STANDING},
    "actuals": {Status.ACTUAL, Status.DONE, Status.STANDING},
    "stock": {Status.ACTUAL, Status.OPEN, Status.STANDING},
    "receipts": {Status.OPEN, Status.STANDING},
    "customer_orders": {Status.OPEN, Status.STANDING},
}
"""The rows that belong in each table."""
_OF_THE_ITEM = (Status.ACTIVE, Status.OBSOLETE)


class Verdict(NamedTuple):
    text: str
    question_row: int | None = None
    """The row that raises it, if the user has to answer. Otherwise it is a note."""


class _Split(NamedTuple):
    """An item whose rows differ in a watched column."""

    item: str
    row: int
    keys: tuple[Hashable, Hashable]


class Watch:
    """Follows one column. Cells with the same key are alike; one with no key says nothing."""

    skips_zeros = False
    """Whether a row of quantity 0 is of no concern."""

    def __init__(self, label: LabelColumn, layout: Layout, request: ImportRequest) -> None:
        self.column = label.column
        self._label = label
        self._layout = layout
        self._request = request
        self._keys = CellCache(self._key)
        self._first_rows: dict[Cell, int] = {}
        self._item_keys: dict[str, Hashable] = {}
        self._split: _Split | None = None

    def see(self, row: int, item: str, cell: Cell) -> None:
        key = self._keys[cell]
        if key is None:
            return
        if cell not in self._first_rows and len(self._first_rows) < _MOST_VALUES:
            self._first_rows[cell] = row
        first_key = self._item_keys.setdefault(item, key)
        if first_key != key and self._split is None:
            self._split = _Split(item, row, (first_key, key))

    def verdicts(self) -> list[Verdict]:
        raise NotImplementedError

    def _key(self, cell: Cell) -> Hashable | None:
        raise NotImplementedError

    def _texts(self) -> dict[Hashable, str]:
        """How each key was first written."""
        return {self._keys[cell]: text_of(cell) for cell in reversed(self._first_rows)}

    def _splitting(self, split: _Split) -> str:
        texts = self._texts()
        first, second = (quoted(texts.get(key, str(key))) for key in split.keys)
        whose = f"item {quoted(split.item)} has" if split.item else "the file has"
        return f"{whose} rows with {first} and with {second} in {self._layout.title(self.column)}"


class _UnitWatch(Watch):
    def __init__(self, label: LabelColumn, layout: Layout, request: ImportRequest) -> None:
        super().__init__(label, layout, request)
        self._factors = unit_factors(request)

    def _key(self, cell: Cell) -> str | None:
        unit = unit_of(cell)
        return unit if has_value(cell) and unit and unit not in self._factors else None

    def verdicts(self) -> list[Verdict]:
        texts = dict(reversed(self._texts().items()))
        if self._split is None:
            if len(texts) < 2:
                return []
            return [
                Verdict(
                    f"{self._layout.title(self.column)} has {listed(texts.values())}. Each item "
                    "is taken to be planned in the unit of its rows; --unit converts one."
                )
            ]
        base = EACH if EACH in self._split.keys else self._split.keys[0]
        other = next(texts.get(key, str(key)) for key in self._split.keys if key != base)
        size = re.search(r"[1-9]\d{0,5}", other)
        factor = size[0] if size else "12" if unit_of(other) == "dozen" else "NUMBER"
        question = (
            f"{self._splitting(self._split)}, which cannot be added up. Give each item in one "
            f"unit, or say how many {texts.get(base, base)} one {other} is, as in "
            f"--unit {argument(f'{other}={factor}')}."
        )
        if len(texts) > 2:
            question += f" The file's units are {listed(texts.values())}."
        return [Verdict(question, self._split.row)]


class _SiteWatch(Watch):
    def _key(self, cell: Cell) -> str | None:
        return text_of(cell).casefold() or None

    def verdicts(self) -> list[Verdict]:
        layout = self._layout
        if self._split is None:
            return []
        if self._request.options.sum:
            sites = listed(map(quoted, self._texts().values()))
            return [Verdict(f"Added up over {layout.title(self.column)}: {sites}.")]
        first = self._texts().get(self._split.keys[0], "")
        ways = [f"take one with {layout.where_flag(self.column, first)}"]
        if "quantity" in self._request.table.c:
            ways.insert(0, "add them up with --sum")
        if "item" in layout.fields:
            joined = layout.column_flag("item", self.column, *layout.fields["item"].columns)
            ways.append(f"plan each apart with {joined}")
        question = f"{self._splitting(self._split)}. Either {', or '.join(ways)}."
        return [Verdict(question, self._split.row)]


class _StatusWatch(Watch):
    def __init__(self, label: LabelColumn, layout: Layout, request: ImportRequest) -> None:
        super().__init__(label, layout, request)
        self._table = request.table.name
        self.skips_zeros = self._table in (*_ORDER_TABLES, "actuals")
        self._wanted = set(_WANTED.get(self._table, ()))
        # The user has seen the values, and left some out. But next week may bring a cancelled one.
        is_filtered = any(row_filter.column == label.column for row_filter in layout.filters)
        self._minds_unknown_values = label.is_declared and not is_filtered
        quantity = layout.fields.get("quantity")
        if self._table == "actuals" and quantity and quantity.meaning in ("shipped", "delivered"):
            self._wanted.add(Status.OPEN)  # What an open line has shipped is gone all the same.

    def _key(self, cell: Cell) -> Status | str | None:
        """A known status, or the text of an unknown one. All wanted ones are alike."""
        status = self._label.status(cell)
        if status is Status.UNKNOWN:
            return text_of(cell).casefold() if self._minds_unknown_values else None
        if status is Status.VOID and not self._wanted:
            return Status.OBSOLETE  # In an item master, it is the item that is blocked.
        return Status.STANDING if status in self._wanted else status

    def verdicts(self) -> list[Verdict]:
        return self._about_obsolete_items() + (self._about_rows() if self._wanted else [])

    def _about_obsolete_items(self) -> list[Verdict]:
        items = [item for item, key in self._item_keys.items() if key is Status.OBSOLETE and item]
        if not items:
            return []
        said = (text_of(cell) for cell in self._first_rows if self._keys[cell] is Status.OBSOLETE)
        return [
            Verdict(
                f"{self._layout.title(self.column)} marks {counted(len(items), 'item')} as "
                f"obsolete ({listed(map(quoted, said), 3)}): {listed(items, 20)}. "
                "That is not read. To stop planning an item, give it a discontinued_on."
            )
        ]

    def _about_rows(self) -> list[Verdict]:
        keys = {cell: self._keys[cell] for cell in self._first_rows}
        keys = {cell: key for cell, key in keys.items() if key not in _OF_THE_ITEM}
        unwanted = [
            c for c, key in keys.items() if isinstance(key, Status) and key is not Status.STANDING
        ]
        is_split = self._split is not None and not set(self._split.keys) & set(_OF_THE_ITEM)
        if not is_split and not unwanted:
            return []
        values = listed(quoted(cell) if text_of(cell) else "empty cells" for cell in keys)
        has = f"{self._layout.title(self.column)} has {values}"
        if not is_split and not self._is_file_wide(set(keys.values())):
            return [Verdict(f"{has}; all these rows are read. --where picks some.")]
        row = self._split.row if self._split else self._first_rows[unwanted[0]]
        return [
            Verdict(
                f"{has}, and not all such rows may be {self._table}. "
                f"{self._picking(keys, unwanted)}; or, if they all count, pass "
                f"{self._layout.ignore_flag(self.column)}.",
                row,
            )
        ]

    def _is_file_wide(self, keys: set[Hashable]) -> bool:
        """Whether unwanted rows are wrong even for an item that has no others.

        A cancelled order always is. But all rows may be receipts that have arrived, and an item's
        status in a forecast or a stock list says little about its rows.
        """
        if self._table == "customer_orders" or (self.skips_zeros and Status.VOID in keys):
            return True
        return self.skips_zeros and len(keys) > 1

    def _picking(self, keys: dict[Cell, Hashable], unwanted: list[Cell]) -> str:
        def flags(cells: list[Cell], comparison: str) -> list[str]:
            texts = dict.fromkeys(map(text_of, cells))
            return [self._layout.where_flag(self.column, text, comparison) for text in texts]

        wanted = [cell for cell, key in keys.items() if key is Status.STANDING]
        if wanted and len(wanted) + len(unwanted) == len(keys):
            return f"Take the right ones with {' '.join(flags(wanted, '='))}"
        wrong = unwanted if wanted else [cell for cell in unwanted if keys[cell] is Status.VOID]
        if wrong or (unwanted and len(unwanted) < len(keys)):
            return f"Leave the wrong ones out with {' '.join(flags(wrong or unwanted, '!='))}"
        if len(set(keys.values())) == 1:
            return "Export the right ones"
        return f"Take the right ones with {' or '.join(flags(list(keys), '=')[:6])}"


def watches_for(layout: Layout, request: ImportRequest) -> list[Watch]:
    """A watch for each label column that the user has not settled with --ignore or --where."""
    if "item" not in request.table.c:
        return []
    filtered = {row_filter.column for row_filter in layout.filters}
    picked = {row_filter.column for row_filter in layout.filters if row_filter.wanted}
    quantity = layout.fields.get("quantity")
    is_converted = quantity is not None and is_in_base_unit(layout.header[quantity.columns[0]])
    has_units = "quantity" in request.table.c and not is_converted
    watches: list[Watch] = []
    for label in label_columns(layout, layout.unused()):
        if label.role is Role.UNIT and has_units:
            watches.append(_UnitWatch(label, layout, request))
        elif label.role is Role.SITE and label.column not in filtered:
            watches.append(_SiteWatch(label, layout, request))
        elif label.role is Role.STATUS and label.column not in picked:
            watches.append(_StatusWatch(label, layout, request))
    return watches


def unit_factors(request: ImportRequest) -> dict[str, float]:
    """The values of --unit, by the one name of each unit."""
    factors = {}
    for flag in request.options.unit:
        unit, _, number = unquoted(flag).rpartition("=")
        factor = next(iter(readings(number.strip()).values()), 0.0)
        if not unit_of(unit) or not 0 < factor <= 1e9:
            raise BadInput(f'--unit: "{flag}" does not fit. Write UNIT=NUMBER, such as BOX=12.')
        factors[unit_of(unit)] = factor
    return factors


class UnitConversion:
    """Multiplies each row's quantities as --unit says."""

    def __init__(self, layout: Layout, request: ImportRequest) -> None:
        factors = unit_factors(request)
        labels = label_columns(layout, sorted([*layout.unused(), *layout.skipped]))
        columns = [label.column for label in labels if label.role is Role.UNIT]
        if not columns or "quantity" not in request.table.c:
            raise BadInput("--unit: no column gives a quantity's unit. Call that column uom.")
        self._columns = columns
        self._factors = CellCache(lambda cell: factors.get(unit_of(cell)))

    def convert(self, quantity: float | None, cells: list[Cell]) -> float | None:
        factors = (self._factors[cells[index]] for index in self._columns if index < len(cells))
        factor = next(filter(None, factors), None)
        if factor is None or quantity is None:
            return quantity
        if abs(quantity * factor) > LARGEST[float]:
            raise BadValue("the quantity is too large once it is converted. Correct --unit.")
        return float(round(quantity * factor, 9))
