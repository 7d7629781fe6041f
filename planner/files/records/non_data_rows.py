"""Rows that are not records: empty ones, totals, footers, repeated headers and further tables."""

import re
from operator import eq
from typing import Literal

from planner.files.cells import Cell, filled, text_of
from planner.files.layout.columns.aliases import is_usual_header
from planner.files.layout.finding import FoundTable
from planner.files.layout.headers import is_total, is_units_row, plain, total_of
from planner.files.records.faults import Faults
from planner.files.values.date_labels import looks_like_date
from planner.files.values.numbers import is_number
from planner.files.wording import listed, quoted

Kind = Literal["total", "repeated header", "remark"]
_RULER = re.compile(r"[-=_+|*` ]{3,}")


class SecondTable(Exception):
    """Another table starts at row `start`. The first ends at row `end`."""

    def __init__(self, start: int, end: int) -> None:
        self.start = start
        self.end = end


class NonDataRows:
    """Judges the rows that cannot simply be read, and remembers which it skipped.

    A line of prose is a footer if no record follows it, and otherwise a fault. So such lines wait
    until the next record or the end.
    """

    def __init__(self, found: FoundTable, faults: Faults, keep_totals: bool) -> None:
        self._layout = found.layout
        self._faults = faults
        self._keep_totals = keep_totals
        self._headers = [list(map(plain, filled(cells))) for _, cells in found.header_rows]
        self._is_single_column = len(filled(found.layout.header)) == 1
        self._skipped: dict[Kind, list[int]] = {}
        self._footer: list[tuple[int, str]] = []
        self._follows_gap = False
        # Without a date to read, a lone word can pass for a record, so every row needs a look.
        self._doubts_every_row = "date" not in found.layout.fields
        self.doubts_next_row = True
        """Whether the next row needs a look even if it can be read."""

    def skips(self, number: int, cells: list[Cell], readable: bool, last_item: str | None) -> bool:
        """Whether to pass over a row, after a record of `last_item`. May raise `SecondTable`."""
        texts = filled(cells)
        if not texts:
            self.doubts_next_row = True
            self._follows_gap = True
            return True
        if kind := self._kind(number, cells, texts, readable, last_item):
            self._skipped.setdefault(kind, []).append(number)
            return True
        if self._is_footer(texts, readable):
            self._footer.append((number, texts[0]))
            self.doubts_next_row = True
            return True
        if self._is_header(texts, readable):
            raise self._second_table(number)
        for row, text in self._footer:
            message = f"{quoted(text)} stands alone in the table. Complete or remove it."
            self._faults.add(row, message)
        self._footer.clear()
        self.doubts_next_row = self._doubts_every_row
        self._follows_gap = False
        return False

    def notes(self) -> list[str]:
        skipped = dict(self._skipped)
        if self._footer:
            skipped["remark"] = skipped.get("remark", []) + [row for row, _ in self._footer]
        return [
            f"Skipped as a {kind}: row {listed(map(str, rows))}." for kind, rows in skipped.items()
        ]

    def _kind(
        self,
        number: int,
        cells: list[Cell],
        texts: list[str],
        readable: bool,
        last_item: str | None,
    ) -> Kind | None:
        for header in self._headers:
            if len(texts) == len(header) and all(map(eq, map(plain, texts), header)):
                if self._follows_gap or self._footer:
                    raise self._second_table(number)
                return "repeated header"
        if self._is_total(cells, texts, readable, last_item):
            return "total"
        is_comment = texts[0].startswith("# ") or (
            last_item is None and not readable and is_units_row(cells)
        )
        if all(map(_RULER.fullmatch, texts)) or (is_comment and not readable):
            return "remark"
        return None

    def _text(self, cells: list[Cell], name: str) -> str | None:
        field = self._layout.fields.get(name)
        return text_of(cells[field.columns[-1]]) if field else None

    def _is_total(
        self, cells: list[Cell], texts: list[str], readable: bool, last_item: str | None
    ) -> bool:
        item = self._text(cells, "item")
        day = self._text(cells, "date")
        if item == "" or (day == "" and item is None):
            return not readable and _has_total(texts)
        if day is not None:  # With a date of its own, it is a record, whatever the item's name.
            return not readable and _has_total([day or item or ""])
        if item is None or self._keep_totals:
            return False
        return is_total(item) or (last_item is not None and total_of(item) == last_item)

    def _is_footer(self, texts: list[str], readable: bool) -> bool:
        is_labelled = len(texts) == 2 and texts[0].endswith(":")
        if self._is_single_column or not (len(texts) == 1 or is_labelled):
            return False
        is_sentence = is_labelled or len(texts[0].split()) > 1
        if readable:  # It may be an item whose other cells are empty.
            is_prose = self._layout.form != "long" or bool(re.search(r"[:.*]| \w+ ", texts[0]))
            is_remark = self._follows_gap and is_sentence and is_prose
            return "item" in self._layout.fields and (is_remark or is_labelled or ": " in texts[0])
        is_record = re.search(r"\d[,;\t|] ?\d", texts[0])  # With another delimiter.
        return not is_record and (is_sentence or self._follows_gap)

    def _is_header(self, texts: list[str], readable: bool) -> bool:
        if (readable and not self._follows_gap) or len(texts) < 2 or any(map(is_number, texts)):
            return False
        names = sum(map(is_usual_header, texts))
        if readable or names > 1:
            return names > 1
        periods = sum(map(looks_like_date, texts))
        has_periods = periods > 1 and self._layout.form == "across"
        return has_periods or (self._follows_gap and (names > 0 or not periods))

    def _second_table(self, number: int) -> SecondTable:
        title_row = self._footer[0][0] if self._footer else number
        return SecondTable(number, title_row - 1)


def _has_total(texts: list[str]) -> bool:
    return any(is_total(text) or total_of(text) is not None for text in texts)
