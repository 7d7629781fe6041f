"""The forms that a date, or the label of a week, month or quarter, can have.

A label's shape has Y for four digits, n for one or two, M for a month's name, and w, m and q for
those words:

>>> shape_of("15-mar-27"), shape_of("kw 05/2027")
(('nMn', [15, 3, 27]), ('wnY', [5, 2027]))
"""

import re
from collections.abc import Callable
from datetime import date

from planner.files.cells import Cell, text_of
from planner.files.values.spans import Span, day_of, month_of, week_from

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
    if name[:length] != "jui"  # French June or July.
}
_SYMBOLS = dict.fromkeys(("w", "wk", "week", "kw", "cw"), "w") | {"q": "q", "m": "m"}
_LONGEST = 100
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_ORDINAL = re.compile(r"(?<=\d)(?:st|nd|rd|th)\b")
_WEEK_PREFIXES = {
    "week-starting": re.compile(r"(?:w/?c|w/b|(?:week|wk) (?:of|(?:start|commenc|beginn?)\w*))\W+"),
    "week-ending": re.compile(r"(?:w/?e|(?:week|wk) end\w*)\W+"),
}

TIME = re.compile(r"(?:t|,? )\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(z|utc|[-+][\d:]+)?$")
NUMERIC_DATE = re.compile(r"(\d\d?) ?([-/.]) ?(\d\d?) ?\2 ?(\d\d|\d{4})")
"""Such as 03/04/2027, whose order the shape does not tell."""
DAY_NUMBER = re.compile(r"[2-7]\d{4}(?:[.,]\d+)?")
"""How Excel stores the days from 1954 to 2119."""


def full_year(number: int) -> int:
    """Two digits stand for a year from 1970 to 2069."""
    if number >= 100:
        return number
    return number + (2000 if number < 70 else 1900)


def day_span(year: int, month: int, day: int) -> Span:
    return day_of(date(full_year(year), month, day))


def week_span(year: int, week: int) -> Span:
    return week_from(date.fromisocalendar(full_year(year), week, 1))


def _weekday_span(year: int, week: int, weekday: int) -> Span:
    return day_of(date.fromisocalendar(year, week, weekday))


def _month_span(year: int, month: int) -> Span:
    return month_of(date(full_year(year), month, 1))


def _quarter_span(year: int, quarter: int) -> Span:
    return Span(_month_span(year, 3 * quarter - 2).first, _month_span(year, 3 * quarter).last)


SHAPES: dict[str, tuple[Callable[..., Span], tuple[int, ...]]] = {
    **dict.fromkeys(("Ynn", "YMn"), (day_span, (0, 1, 2))),
    **dict.fromkeys(("nMY", "nMn"), (day_span, (2, 1, 0))),
    **dict.fromkeys(("MnY", "Mnn"), (day_span, (2, 0, 1))),
    **dict.fromkeys(("Yn", "YM", "Ymn"), (_month_span, (0, 1))),
    **dict.fromkeys(("nY", "MY", "Mn", "mnY"), (_month_span, (1, 0))),
    **dict.fromkeys(("Ywn", "wYn"), (week_span, (0, 1))),
    "wnY": (week_span, (1, 0)),
    "Yqn": (_quarter_span, (0, 1)),
    **dict.fromkeys(("qnY", "qnn"), (_quarter_span, (1, 0))),
    "Ywnn": (_weekday_span, (0, 1, 2)),
}
"""For each shape: what builds its days, and where the arguments stand among the label's numbers."""


def _lower_case(cell: Cell) -> str:
    return " ".join(text_of(cell)[:_LONGEST].lower().lstrip("'").replace("–", "-").split())


def week_prefix(cell: Cell) -> str | None:
    """The value of --span that a label such as "W/C 3 Jan 2027" gives itself."""
    text = _lower_case(cell)
    return next((span for span, prefix in _WEEK_PREFIXES.items() if prefix.match(text)), None)


def bare_label(cell: Cell) -> str:
    """A label in lower case, without a time, a weekday, a "th" or a "week of"."""
    text = _lower_case(cell)
    if text.startswith("w"):
        for prefix in _WEEK_PREFIXES.values():
            if match := prefix.match(text):
                text = text[match.end() :]
    return _ORDINAL.sub("", _WEEKDAY.sub("", TIME.sub("", text)))


def shape_of(label: str) -> tuple[str, list[int]]:
    """A bare label's shape and its numbers. A month's name counts as its number."""
    if re.fullmatch(r"(?:19|2\d)\d{6}", label):
        label = f"{label[:4]}-{label[4:6]}-{label[6:]}"
    shape = ""
    numbers = []
    for word in re.findall(r"[0-9]+|[^-/.,'_ 0-9]+", label):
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
    """Whether a cell has the form of a date or label, even of one that does not exist.

    202705 and 46391 may as well be quantities, and count only with `numbers_too`.
    """
    label = bare_label(cell)
    if re.fullmatch(r"(?:19|20)\d\d[0-5]\d", label) or DAY_NUMBER.fullmatch(label):
        return numbers_too
    if re.fullmatch(r"\d+[.,]\d+", label) and not re.fullmatch(r"\d\d\.(?:19|20)\d\d", label):
        return False
    return bool(NUMERIC_DATE.fullmatch(label)) or shape_of(label)[0] in SHAPES


def lacks_year(cell: Cell) -> bool:
    """Whether a cell names a month, week or day but no year."""
    return shape_of(bare_label(cell))[0] in ("M", "nM", "wn", "mn", "nn")
