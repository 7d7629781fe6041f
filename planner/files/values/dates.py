"""Dates, and labels of weeks, months and quarters, as the days that they cover."""

import re
from calendar import monthrange
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple

from planner.files.reading.grid import Ambiguous, BadValue, Cell, text_of
from planner.rolling.periods import EARLIEST, LATEST


class Span(NamedTuple):
    first: date
    last: date


_MONTH_NAMES = (  # English, German, French, Spanish, Italian, Dutch and Portuguese.
    "january januar jänner janvier enero gennaio januari janeiro",
    "february februar février febrero febbraio februari fevereiro",
    "march märz mrz maerz mars marzo maart mrt março",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_TIME = re.compile(r"(?:t|,? )\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(z|utc|[-+][\d:]+)?$")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_FILLER = re.compile(r"(?<=\d)(?:st|nd|rd|th)\b")
_SYMBOLS = dict.fromkeys(("w", "wk", "week", "kw", "cw"), "w") | {"q": "q", "m": "m"}
_MONTH_AND_TWO_DIGITS = re.compile(r"([^\W\d]+)\W*(\d\d)")
_NUMERIC = re.compile(r"(\d\d?) ?([-/.]) ?(\d\d?) ?\2 ?(\d\d|\d{4})")
_SERIAL = re.compile(r"[2-7]\d{4}(?:[.,]\d+)?")
_NOT_A_DATE = "is not a date. Write 2027-03-01, 2027-W09 or 2027-03."


def week_of(day: date) -> Span:
    monday = day - timedelta(days=day.weekday())
    return Span(monday, monday + timedelta(days=6))


def month_of(day: date) -> Span:
    return Span(day.replace(day=1), day.replace(day=monthrange(day.year, day.month)[1]))


def _bare(cell: Cell) -> str:
    text = " ".join(text_of(cell).lower().lstrip("'").replace("–", "-").split())
    return _FILLER.sub("", _WEEKDAY.sub("", _TIME.sub("", text)))


def _year(number: int) -> int:
    return number if number >= 100 else number + (2000 if number < 70 else 1900)


def _day(year: int, month: int, day: int) -> Span:
    return Span(*[date(_year(year), month, day)] * 2)


def _week(year: int, week: int) -> Span:
    return week_of(date.fromisocalendar(_year(year), week, 1))


def _month(year: int, month: int) -> Span:
    return month_of(date(_year(year), month, 1))


def _quarter(year: int, quarter: int) -> Span:
    return Span(_month(year, 3 * quarter - 2).first, _month(year, 3 * quarter).last)


# A label's shape has Y for four digits, n for one or two, M for a month's name, and w, m and q for
# those words. Each shape gives a function and where its arguments stand among the label's numbers.
_SHAPES: dict[str, tuple[Callable[..., Span], tuple[int, ...]]] = {
    **dict.fromkeys(("Ynn", "YMn"), (_day, (0, 1, 2))),
    **dict.fromkeys(("nMY", "nMn"), (_day, (2, 1, 0))),
    **dict.fromkeys(("MnY", "Mnn"), (_day, (2, 0, 1))),
    **dict.fromkeys(("Yn", "YM", "Ymn"), (_month, (0, 1))),
    **dict.fromkeys(("nY", "MY", "Mn", "mnY"), (_month, (1, 0))),
    **dict.fromkeys(("Ywn", "wYn"), (_week, (0, 1))),
    "wnY": (_week, (1, 0)),
    "Yqn": (_quarter, (0, 1)),
    **dict.fromkeys(("qnY", "qnn"), (_quarter, (1, 0))),
    "Ywnn": (lambda *parts: Span(*[date.fromisocalendar(*parts)] * 2), (0, 1, 2)),
}


def _shape(text: str) -> tuple[str, list[int]]:
    if re.fullmatch(r"(?:19|2\d)\d{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    shape, numbers = "", []
    for word in re.findall(r"[0-9]+|[^-/.,'_ 0-9]+", text[:60]):
        if word.isascii() and word.isdigit():
            shape += {1: "n", 2: "n", 4: "Y"}.get(len(word), "?")
            numbers.append(int(word))
        elif word in _MONTHS:
            shape += "M"
            numbers.append(_MONTHS[word])
        else:
            shape += _SYMBOLS.get(word, "?")
    return shape, numbers


def looks_like_date(cell: Cell, numbers_too: bool = False) -> bool:
    """Whether a cell has the form of a date or label, even of one that does not exist."""
    text = _bare(cell)
    if re.fullmatch(r"(?:19|20)\d\d[0-5]\d", text) or _SERIAL.fullmatch(text):
        return numbers_too
    if re.fullmatch(r"\d+[.,]\d+", text) and not re.fullmatch(r"\d\d\.(?:19|20)\d\d", text):
        return False
    return bool(_NUMERIC.fullmatch(text)) or _shape(text)[0] in _SHAPES


def lacks_year(cell: Cell) -> bool:
    """Whether a cell names a month, week or day but no year."""
    return _shape(_bare(cell))[0] in ("M", "nM", "wn", "mn", "nn")


class Dates:
    """Reads a file's dates, all in the same order of day and month.

    The order is the one that was `given`, or else the one of the first date in `survey` that can
    be read in only one way. `span` is what a bare date or a bare period number stands for.
    """

    def __init__(
        self, given: str | None, span: str | None, survey: Callable[[], Iterable[Cell]]
    ) -> None:
        self._given, self._span, self._survey = given, span, survey
        self._reason = "as --dates says"
        self.notes: dict[str, None] = {}

    def read(self, cell: Cell) -> Span:
        try:
            span = self._parse(_bare(cell))
        except BadValue:
            raise
        except ValueError:
            raise BadValue("is not in the calendar. Correct the date.") from None
        if span.first < EARLIEST or span.last > LATEST:
            raise BadValue(f"is not between {EARLIEST} and {LATEST}. Correct the year.")
        if (time := _TIME.search(text_of(cell).lower())) and time[1]:
            self.notes["Dates are taken as written; times and time zones are left out."] = None
        if span.first == span.last and self._span in ("week", "month"):
            return (week_of if self._span == "week" else month_of)(span.first)
        return span

    def _parse(self, text: str) -> Span:
        if match := _NUMERIC.fullmatch(text):
            return self._numeric(int(match[1]), int(match[3]), int(match[4]), match[2])
        if _SERIAL.fullmatch(text):
            day = date(1899, 12, 30) + timedelta(days=int(text[:5]))
            self.notes["Five-digit dates are Excel's day numbers."] = None
            return Span(day, day)
        if re.fullmatch(r"(?:19|20)\d{4}", text):
            if self._span not in ("week", "month"):
                raise Ambiguous("may be a month or a week. Pass --span month or --span week.")
            text = f"{text[:4]}-{text[4:]}"
        if re.fullmatch(r"\d{4}\.[1-5]", text):  # 2027.10, as a number, loses its last digit.
            raise BadValue("may have lost a 0 at its end. Write 2027-10 or 2027-01.")
        shape, numbers = _shape(text)
        if shape not in _SHAPES:
            raise BadValue("has no year. Add it." if lacks_year(text) else _NOT_A_DATE)
        if shape == "Mn" and self._span != "month" and (numbers[1] < 10 or self._days_not_years):
            raise Ambiguous(
                "may be a day without a year. Add the year, or pass --span month if it is a month."
            )
        build, order = _SHAPES[shape]
        if shape in ("Yn", "nY") and self._span == "week":
            build = _week
        return build(*(numbers[place] for place in order))

    def _numeric(self, first: int, second: int, year: int, separator: str) -> Span:
        if self._given == "year-first" and year < 100:
            return _day(first, second, year)
        if year < 100 and not self._given and self._years_lead:
            raise Ambiguous("may start with its year. Pass --dates year-first or another order.")
        if first == second:
            return _day(year, first, second)
        order = self._order
        if order is None and separator == ".":
            order, self._reason = "day-first", "as usual with dots"
        if order is None:
            one, other = _day(year, second, first).first, _day(year, first, second).first
            raise Ambiguous(
                f"may be {one.day} {one:%B} or {other.day} {other:%B}, and no other date settles "
                "it. Pass --dates day-first or --dates month-first."
            )
        said = f"{order.replace('-', ' ')}, {self._reason}"
        self.notes[f"Dates are {said}."] = None
        day, month = (first, second) if order == "day-first" else (second, first)
        if month > 12 >= day:
            raise BadValue(f"does not fit: dates here are {said}. Write all dates in one way.")
        return _day(year, month, day)

    @cached_property
    def _texts(self) -> list[str]:
        return [_bare(cell) for cell in dict.fromkeys(self._survey())]

    @cached_property
    def _order(self) -> str | None:
        if self._given in ("day-first", "month-first"):
            return self._given
        for match in filter(None, map(_NUMERIC.fullmatch, self._texts)):
            month, day = sorted((int(match[1]), int(match[3])))
            with suppress(ValueError):
                if day > 12 and _day(int(match[4]), month, day):
                    self._reason = f"as in {match[0]}"
                    return "day-first" if day == int(match[1]) else "month-first"
        return None

    @cached_property
    def _years_lead(self) -> bool:
        """Whether the first numbers behave more like years than the last: 27-01-04, 27-01-25."""
        matches = [m for m in map(_NUMERIC.fullmatch, self._texts) if m and len(m[4]) == 2]
        firsts, lasts = ([int(match[group]) for match in matches] for group in (1, 4))
        spread = max(lasts) - min(lasts)
        return min(firsts) > 12 and max(lasts) <= 31 and spread > max(firsts) - min(firsts) + 5

    @cached_property
    def _days_not_years(self) -> bool:
        """Whether labels such as Mar-27 only make sense as days: Mar-13, Mar-20, Mar-27."""
        matches = filter(None, map(_MONTH_AND_TWO_DIGITS.fullmatch, self._texts))
        labels = {(match[1], int(match[2])) for match in matches}
        months, numbers = {label[0] for label in labels}, {label[1] for label in labels}
        if len(labels) == len(months) or max(numbers) > 31:
            return False
        return len(months) < 4 or max(numbers) - min(numbers) > 20
