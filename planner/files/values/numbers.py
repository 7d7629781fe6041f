"""Numbers as people and spreadsheets write them."""

import re
from collections.abc import Callable, Iterable
from functools import cached_property

from planner.files.reading.grid import Ambiguous, BadValue, Cell, text_of

NO_VALUE = frozenset({"", "na", "n/a", "nan", "null", "none", "\\n"})
"""What other programs write for an empty cell."""

_CURRENCY = re.compile(r"^(-?)(?:[$€£¥₹]|EUR|USD|GBP|CHF) ?| ?(?:[$€£¥₹]|EUR|USD|GBP|CHF)$")
_PLAIN_DECIMAL = re.compile(r"[0-9]+\.[0-9]+")
_GROUPING = str.maketrans(dict.fromkeys("\u202f\u2009'’", " ") | {"−": "-"})
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    thousands = rf"[1-9]\d{{0,2}}(?:(?:[{group}]\d{{3}})+|(?: \d{{3}})+)"
    lakhs = rf"[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    whole = rf"(?:\d+|{thousands}|{lakhs})"
    return re.compile(rf"[-+]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?", re.ASCII)


_MARKS = {"point": (".", ",", _pattern(".", ",")), "comma": (",", ".", _pattern(",", "."))}


def readings(text: str) -> dict[str, float]:
    """The value of `text` under each decimal mark that it can have."""
    text = _CURRENCY.sub(
        lambda match: match[1] or "", text.translate(_GROUPING).translate(_FULL_WIDTH)
    )
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    elif text.endswith("-"):
        text = "-" + text[:-1]
    return {
        name: float(text.replace(group, "").replace(" ", "").replace(mark, "."))
        for name, (mark, group, pattern) in _MARKS.items()
        if pattern.fullmatch(text)
    }


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or bool(readings(text_of(cell)))


class Numbers:
    """Reads a file's numbers, all with the same decimal mark.

    The mark is the one that was `given`, or else the one of the first number in `survey` that can
    be read in only one way, or else the `usual` one for this kind of file, if there is any.
    """

    def __init__(
        self, given: str | None, usual: str | None, survey: Callable[[], Iterable[Cell]]
    ) -> None:
        self._given, self._usual, self._survey = given, usual, survey
        self._reason = "as --decimal says"
        self.notes: list[str] = []

    @cached_property
    def _mark(self) -> str | None:
        mark = self._given or self._surveyed()
        if mark:
            self.notes.append(f"Numbers have a decimal {mark}, {self._reason}.")
        return mark

    def _surveyed(self) -> str | None:
        for cell in self._survey():
            if isinstance(cell, str) and ("." in cell or "," in cell):
                found = readings(text_of(cell))
                if len(found) == 1:
                    self._reason = f"as in {text_of(cell)}"
                    return next(iter(found))
        self._reason = "as usual between commas (otherwise pass --decimal comma)"
        return self._usual

    def read(self, text: str) -> float:
        if text.isascii() and text.isdigit():
            return float(text)
        if _PLAIN_DECIMAL.fullmatch(text) and self._mark == "point":
            return float(text)
        found = readings(text)
        if not found:
            raise BadValue(f"is not a number. {_remedy(text)}")
        if len(found) == 2 and found["point"] == found["comma"]:
            return found["point"]
        if self._mark is None and len(found) == 1:
            return next(iter(found.values()))
        if self._mark is None:
            raise Ambiguous(
                f"may be {found['point']:g} or {found['comma']:g}, and no other number settles it. "
                "Pass --decimal point or --decimal comma."
            )
        if self._mark not in found:
            raise BadValue(
                f"does not fit: this file has a decimal {self._mark}, {self._reason}. "
                "Write all numbers in one way."
            )
        return found[self._mark]


def _remedy(text: str) -> str:
    if text.endswith("%"):
        return "Write the share as a fraction, such as 0.25."
    if re.fullmatch(r"[\d.,]+ ?[^\W\d]+\.?", text):
        return "Remove the unit."
    return "Write one such as 12 or 12.5."
