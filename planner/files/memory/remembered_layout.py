"""A file's headers, and the flags with which it was read."""

import json
import re
from dataclasses import asdict, dataclass
from hashlib import sha256
from itertools import takewhile
from typing import Self

from planner.files.cells import Cell, text_of
from planner.files.layout.stacked_header import is_period, split_measure
from planner.files.options import ImportOptions
from planner.files.reading.grid import Row
from planner.files.values.date_labels import lacks_year, looks_like_date

_PERIOD = "(period)"

Headers = list[list[str]]
"""For each row of a header, its texts without all that changes from one week to the next."""


@dataclass(frozen=True)
class RememberedLayout:
    headers: Headers
    options: ImportOptions
    delimiter: str | None
    """That of the file. A remembered decimal mark holds only between the same signs."""
    sheets: list[str]
    """Those of the workbook. Once it has a new one, the remembered sheet may be last week's."""

    @property
    def fingerprint(self) -> str:
        """The same for the same headers, in any order."""
        return sha256(json.dumps([sorted(row) for row in self.headers]).encode()).hexdigest()

    def to_json(self) -> tuple[str, str]:
        """The headers, and all else."""
        flags = {name: value for name, value in asdict(self.options).items() if value}
        rest = {"flags": flags, "delimiter": self.delimiter, "sheets": self.sheets}
        return json.dumps(self.headers), json.dumps(rest)

    @classmethod
    def from_json(cls, headers: str, rest: str) -> Self:
        parts = json.loads(rest)
        options = ImportOptions(**parts["flags"])
        return cls(json.loads(headers), options, parts["delimiter"], parts["sheets"])


def lasting_headers(rows: list[Row]) -> Headers:
    """
    >>> lasting_headers([(1, ["", "SKU", "Jan-27", "Feb-27", "Total 2027", ""])])
    [['', 'sku', '(period)', 'total']]
    """
    headers = []
    for _, cells in rows:
        texts = [_lasting_text(cell) for cell in cells]
        leading = list(takewhile(lambda text: not text, texts))
        headers.append(leading + list(dict.fromkeys(filter(None, texts))))
    return headers


def names_a_time(cell: Cell) -> bool:
    """Whether a cell is a date, a period or a year, and so will be another one next time."""
    is_year = bool(re.fullmatch(r"20\d\d", text_of(cell)))
    return is_year or is_period(cell) or lacks_year(cell) or looks_like_date(cell)


def _lasting_text(cell: Cell) -> str:
    if names_a_time(cell):
        return _PERIOD
    if parts := split_measure(cell):
        return f"{_PERIOD} {parts[1].casefold()}"
    text = text_of(cell)[:200].casefold()
    return " ".join(re.sub(r"\d+", "", text).split()) or (_PERIOD if text else "")
