"""What a header says about the dates below it: "Order Date", "ETA", "Week commencing"."""

from typing import NamedTuple

from planner.files.cells import Cell
from planner.files.layout.headers import header_words, plain, without_unit, word_set

_DATES = word_set("date dates datum fecha day tag ds dt termin")
_PERIODS = word_set("period periode week wk woche kw month monat quarter timestamp datetime")
_STARTS = word_set("start starting starts commencing beginning begin from first of von")
_ENDS = word_set("end ending ends ended")
# Dates that say nothing about when goods move.
_OTHER = word_set(
    "expiry expiration expires best last modified updated changed printed export exported payment "
    "paid birth launch valid manufacturing manufactured closed cancelled cancel to until"
)
# In the order of precedence: "Confirmed Ship Date" is a confirmed shipping date.
_QUALIFIERS = {
    "arrived": "received arrived delivered",
    "shipped": "shipped dispatched despatched",
    "shipping": "ship shipping shipment dispatch despatch goods etd",
    "expected": "expected eta estimated arrival",
    "confirmed": "confirmed promised promise committed",
    "due": "due delivery deliv del deliver required requested request need needed wanted "
    "scheduled schedule planned finish dock lieferdatum liefertermin eindt edatu",
    "receipt": "receipt receiving",
    "ordered": "order ordered document doc po purchase created creation entry issue placed "
    "release confirmation approval deadline bedat bestelldatum belegdatum",
    "booked": "posting invoice invoiced billing sale sales transaction txn budat",
    "counted": "count counted stock inventory snapshot as stichtag",
    "forecast": "forecast demand",
}
_FILLERS = word_set(
    "on at by in the time line item iso year calendar fiscal customer vendor supplier"
)
_VOCABULARY = _FILLERS.union(
    _DATES, _PERIODS, _STARTS, _ENDS, _OTHER, *(words.split() for words in _QUALIFIERS.values())
)
_SHORT_WEEK_EDGES = {
    **dict.fromkeys(("wc", "wcdate", "wochenbeginn"), "week-starting"),
    **dict.fromkeys(("we", "wedate"), "week-ending"),
}


class DateMeaning(NamedTuple):
    kind: str
    """A key of `_QUALIFIERS`; "confirmed shipping"; "other"; or, without such a word, "date" for
    that very header, "day" and "period"."""
    is_clear: bool = True
    """Whether every word is understood."""
    names_time: bool = True
    """Whether a word says that these are dates. "Receipt" alone may be one, or a number."""


def date_meaning(header: Cell) -> DateMeaning | None:
    """
    >>> [date_meaning(h).kind for h in ("Required By", "ORDERDATE", "Week start", "Month")]
    ['due', 'ordered', 'day', 'period']
    """
    words = header_words(without_unit(header), _VOCABULARY)
    if not words:
        return None
    present = frozenset(words)
    is_clear = present <= _VOCABULARY or plain(header) in _SHORT_WEEK_EDGES
    says_date = bool(present & _DATES)
    if present & _OTHER or (present & _ENDS and week_edge(header) is None):
        return DateMeaning("other", is_clear, says_date) if says_date or is_clear else None
    kinds = [kind for kind, group in _QUALIFIERS.items() if present & word_set(group)]
    if kinds:
        kind = "confirmed shipping" if {"shipping", "confirmed"} <= set(kinds) else kinds[0]
        is_promise = {"expected", "confirmed", "due"}.issuperset(kinds) and len(words) > 1
        is_short_name = plain(header) in ("eta", "due", "asof")
        names_time = says_date or bool(present & _PERIODS) or is_promise or is_short_name
        return DateMeaning(kind, is_clear, names_time) if is_clear or says_date else None
    if plain(header) == "date":
        return DateMeaning("date")
    if week_edge(header) == "week-ending":
        return DateMeaning("period", is_clear)
    if says_date or (present & _PERIODS and present & _STARTS) or week_edge(header):
        return DateMeaning("day", is_clear)
    if present & _PERIODS or present & (_STARTS - {"of", "first"}):
        return DateMeaning("period", is_clear)
    return None


def week_edge(header: Cell) -> str | None:
    """The value of --span that a header such as "Week ending" gives its dates."""
    if plain(header) in _SHORT_WEEK_EDGES:
        return _SHORT_WEEK_EDGES[plain(header)]
    present = frozenset(header_words(header, _VOCABULARY))
    if present.isdisjoint(("week", "weeks", "wk", "woche")):
        return None
    if present & _ENDS:
        return "week-ending"
    return "week-starting" if present & _STARTS and "day" not in present else None
