"""Numbers as people and spreadsheets write them."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any

from planner.files.cells import Cell, text_of
from planner.files.values.errors import BadValue, FileWide

_SIGN = r"(?:(?:US|R)?\$|[€£¥₹]|EUR|USD|GBP|CHF)"
_CURRENCY = re.compile(rf"^([-(]?){_SIGN} ?| ?{_SIGN}$")
_PLAIN_DECIMAL = re.compile(r"[0-9]+\.[0-9]+")
_PLAIN_CHARACTERS = str.maketrans(
    {
        **dict.fromkeys("\u202f\u2009'’", " "),
        "−": "-",
        **{chr(code): chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)},  # Full-width forms.
    }
)
_LONGEST = 400


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    thousands = rf"[1-9]\d{{0,2}}(?:(?:[{group}]\d{{3}})+|(?: \d{{3}})+)"
    lakhs = rf"[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    whole = rf"(?:\d+|{thousands}|{lakhs})"
    return re.compile(rf"[-+]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?", re.ASCII)


# For each value of --decimal: the mark, the sign between thousands, and a number's pattern.
_NOTATIONS = {"point": (".", ",", _pattern(".", ",")), "comma": (",", ".", _pattern(",", "."))}


def readings(text: str) -> dict[str, float]:
    """The value of `text` under each decimal mark that it can have.

    >>> readings("1.234"), readings("(12,5)")
    ({'point': 1.234, 'comma': 1234.0}, {'comma': -12.5})
    """
    if len(text) > _LONGEST:
        return {}
    text = _CURRENCY.sub(lambda match: match[1] or "", text.translate(_PLAIN_CHARACTERS))
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    elif text.endswith("-"):
        text = "-" + text[:-1]
    return {
        name: float(text.replace(group, "").replace(" ", "").replace(mark, "."))
        for name, (mark, group, pattern) in _NOTATIONS.items()
        if pattern.fullmatch(text)
    }


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or bool(readings(text_of(cell)))


def has_currency_sign(text: str) -> bool:
    """Whether `text` is a number with a currency's sign or code."""
    return bool(_CURRENCY.search(text)) and bool(readings(text))


class Numbers:
    """Reads a file's numbers, all with the same decimal mark.

    Args:
        survey: Gives all of the file's number cells. One such as 12,5 settles the mark.
        mark: The value of --decimal, which overrules the survey.
        fallback_mark: The remembered mark, for when the survey settles nothing.
        neighbours: Numbers from ignored columns, such as prices. They count if all else fails.
        between_commas: Whether commas separate the cells, which makes the point the usual mark.
    """

    def __init__(
        self,
        survey: Callable[[], Iterable[Cell]],
        mark: str | None = None,
        fallback_mark: str | None = None,
        neighbours: Sequence[Cell] = (),
        between_commas: bool = False,
    ) -> None:
        self.notes: list[str] = []
        self._survey = survey
        self._given_mark = mark
        self._fallback_mark = fallback_mark
        self._neighbours = neighbours
        self._between_commas = between_commas
        self._reason = "as --decimal says"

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
            raise FileWide(
                f"may be {found['point']:g} or {found['comma']:g}, and no other number settles it. "
                "Pass --decimal point or --decimal comma.",
                lambda: self._assume(max(found, key=lambda mark: abs(found[mark]))),
            )
        if self._mark not in found:
            raise BadValue(
                f"does not fit: this file has a decimal {self._mark}, {self._reason}. "
                "Write all numbers in one way."
            )
        return found[self._mark]

    def read_plain(self, cells: list[Any]) -> list[float] | None:
        """Many cells at once, if each is text of only digits and the file's decimal mark."""
        try:
            joined = "".join(cells)
        except TypeError:
            return None
        mark = "comma" if "," in joined else "point"
        digits = joined.replace(_NOTATIONS[mark][0], "")
        if not (digits.isascii() and digits.isdigit()):
            return None
        if digits != joined and self._mark != mark:
            return None
        if mark == "comma":
            cells = [cell.replace(",", ".") for cell in cells]
        try:
            return list(map(float, cells))
        except ValueError:  # A cell is empty, or has the mark twice.
            return None

    def _assume(self, mark: str) -> None:
        self._mark = mark

    @cached_property
    def _mark(self) -> str | None:
        mark = self._given_mark or self._surveyed_mark()
        if mark:
            self.notes.append(f"Numbers have a decimal {mark}, {self._reason}.")
        return mark

    def _surveyed_mark(self) -> str | None:
        if mark := self._mark_among(self._survey()):
            return mark
        if self._fallback_mark:
            self._reason = "as remembered"
            return self._fallback_mark
        if self._between_commas:
            self._reason = "as usual between commas (otherwise pass --decimal comma)"
            return "point"
        return self._mark_among(self._neighbours)

    def _mark_among(self, cells: Iterable[Cell]) -> str | None:
        for cell in cells:
            if isinstance(cell, str) and ("." in cell or "," in cell):
                found = readings(text_of(cell))
                if len(found) == 1:
                    self._reason = f"as in {text_of(cell)}"
                    return next(iter(found))
        return None


def _remedy(text: str) -> str:
    if text.endswith("%"):
        return "Write the share as a fraction, such as 0.25."
    if re.fullmatch(r"[\d.,]{1,30} ?(?:pcs?|ea|each|units?|stk?)\.?", text, re.IGNORECASE):
        return "Remove the unit."
    if re.fullmatch(r"[\d.,]{1,30} ?[^\W\d]{1,30}\.?", text):
        return "Write it as a plain number, in the unit that the item is planned in."
    return "Write one such as 12 or 12.5."
