"""Rows that are not records: empty ones, totals, footers, repeated headers and further tables."""

import re
from operator import eq
from typing import Literal

from planner.errors import BadInput
from planner.files.layout.finding import Found
from planner.files.layout.header_row import TWO_TABLES
from planner.files.layout.headers import is_total, is_units_row, names_column, plain, total_of
from planner.files.reading.grid import Cell, filled, listed, quoted, text_of
from planner.files.records.faults import Faults
from planner.files.values.dates import looks_like_date
from planner.files.values.numbers import is_number

Kind = Literal["total", "repeated header", "remark"]
_RULER = re.compile(r"[-=_+|*` ]{3,}")


class Oddities:
    """Judges the rows that cannot simply be read, and remembers which it skipped."""

    def __init__(self, found: Found, faults: Faults, keep_totals: bool) -> None:
        self._found, self._layout, self._faults = found, found.layout, faults
        self._keep_totals = keep_totals
        self._header = [plain(text) for text in filled(found.layout.header)]
        self._skipped: dict[Kind, list[int]] = {}
        self._footer: list[tuple[int, str]] = []
        self._after_gap = False
        self.alert = True
        """Whether the next row needs a look even if it can be read."""
        self._is_bare = "date" not in found.layout.fields
        """Whether a lone word can pass for a record, so that every row needs a look."""

    def skips(self, number: int, cells: list[Cell], readable: bool, last_item: object) -> bool:
        """Whether to pass over a row. Raises `BadInput` if it starts another table."""
        texts = filled(cells)
        if not texts:
            self.alert = self._after_gap = True
            return True
        kind: Kind | None = None
        if len(texts) == len(self._header) and all(map(eq, map(plain, texts), self._header)):
            if self._after_gap or self._footer:
                raise self._second_table(number)
            kind = "repeated header"
        elif self._is_total(cells, texts, readable, last_item):
            kind = "total"
        elif self._is_remark(cells, texts, readable, last_item):
            kind = "remark"
        elif self._is_footer(texts, readable):
            self._footer.append((number, texts[0]))
            self.alert = True
            return True
        elif self._is_header(texts, readable):
            raise self._second_table(number)
        if kind:
            self._skipped.setdefault(kind, []).append(number)
            return True
        for row, text in self._footer:
            self._faults.add(
                row, f"{quoted(text)} stands alone in the table. Complete or remove it."
            )
        self._footer.clear()
        self.alert, self._after_gap = self._is_bare, False
        return False

    def _cell(self, cells: list[Cell], name: str) -> str | None:
        columns = self._layout.fields.get(name)
        return text_of(cells[columns[-1]]) if columns else None

    def _is_total(self, cells: list[Cell], texts: list[str], readable: bool, last: object) -> bool:
        item, day = self._cell(cells, "item"), self._cell(cells, "date")
        if item == "" or (day == "" and item is None):
            return not readable and _has_total(texts)
        if day is not None:  # With a date of its own, it is a record, whatever the item's name.
            return not readable and _has_total([day or item or ""])
        if item is None or self._keep_totals:
            return False
        return is_total(item) or (last is not None and total_of(item) == last)

    def _is_remark(self, cells: list[Cell], texts: list[str], readable: bool, last: object) -> bool:
        if all(map(_RULER.fullmatch, texts)):
            return True
        return not readable and (
            texts[0].startswith("# ") or (last is None and is_units_row(cells))
        )

    def _is_footer(self, texts: list[str], readable: bool) -> bool:
        is_labelled = len(texts) == 2 and texts[0].endswith(":")
        if len(self._header) == 1 or not (len(texts) == 1 or is_labelled):
            return False
        is_sentence = is_labelled or len(texts[0].split()) > 1
        if readable:  # It may be an item whose other cells are empty.
            is_prose = self._layout.values or re.search(r"[:.*]| \w+ ", texts[0])
            return (
                bool(self._after_gap and is_sentence and is_prose)
                or is_labelled
                or ": " in texts[0]
            )
        is_record = re.search(r"\d[,;\t|] ?\d", texts[0])
        return not is_record and (is_sentence or self._after_gap)

    def _is_header(self, texts: list[str], readable: bool) -> bool:
        if (readable and not self._after_gap) or len(texts) < 2 or any(map(is_number, texts)):
            return False
        names, periods = sum(map(names_column, texts)), sum(map(looks_like_date, texts))
        if readable:
            return names > 1
        has_periods = periods > 1 and self._layout.form == "across"
        return names > 1 or has_periods or (self._after_gap and (names > 0 or not periods))

    def _second_table(self, number: int) -> BadInput:
        end = (self._footer[0][0] if self._footer else number) - 1
        return BadInput(
            f"{self._found.grid.place}, row {number}: a second table starts here. "
            + TWO_TABLES.format(f"{self._found.header_row or 1}:{end}")
        )

    def notes(self) -> list[str]:
        skipped = dict(self._skipped)
        if self._footer:
            skipped["remark"] = skipped.get("remark", []) + [row for row, _ in self._footer]
        return [
            f"Skipped as a {kind}: row {listed(list(map(str, rows)))}."
            for kind, rows in skipped.items()
        ]


def _has_total(texts: list[str]) -> bool:
    return any(is_total(text) or total_of(text) is not None for text in texts)
