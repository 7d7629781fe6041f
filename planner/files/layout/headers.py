"""A header as plain text or as words, and the labels that mark totals and units."""

import re
import unicodedata
from functools import cache, lru_cache

from planner.files.cells import Cell, filled, text_of

_LONGEST = 200
_BRACKETS = re.compile(r"[(\[].*[)\]]")
_CHANGES_MEANING = re.compile(
    r"[(\[].*(?:\d|%|thousand|million|tsd|\bk\b|day|week|month|year|annu|hour)", re.IGNORECASE
)
_WORD = re.compile(r"[^\W\d_]+|\d+|[$€£¥₹%]")
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])")
_UNIT_NAME = re.compile(
    r"[-–$€£]|units?|pcs|pieces|each|ea|stk|stück|kg|litres|eur|usd|gbp|[ymd/.-]{8,10}",
    re.IGNORECASE,
)
_TOTAL = "totals?|subtotals?|sum|summe|zwischensumme|gesamt|gesamtsumme|gesamtergebnis|totale"
# Every item's name is tested, so a quick search comes first.
_TOTAL_HINT = re.compile("total|sum|gesamt|ergebnis|result|average|avg|mean", re.IGNORECASE)
_TOTAL_WORD = re.compile(rf"\b(?:{_TOTAL}|ergebnis|result|average|avg|mean)\b", re.IGNORECASE)
_TOTAL_LABEL = re.compile(
    rf"(?:grand|sub|row|column|overall)?(?:{_TOTAL}|average)(?:qty|quantity|units|all|general)?"
    "|overallresult"
)

LINE_PREFIX = re.compile(r"(?:order[ _]?lines?|invoice[ _]lines?) ?/ ?", re.IGNORECASE)
"""How Odoo marks the columns of an order's lines, beside those of the order itself."""
WEEK_HEADERS = ("week", "woche", "kw", "isoweek")
REMARKS = frozenset({"note", "notes", "comment", "comments", "remark", "remarks", "weekday"})
"""Headers of columns that hold no quantities, even among columns that do."""


@cache
def word_set(text: str) -> frozenset[str]:
    """The words of `text`, for writing a vocabulary down."""
    return frozenset(text.split())


def _header_text(cell: Cell) -> str:
    text = text_of(cell)[:_LONGEST]
    prefix = LINE_PREFIX.match(text)
    return text[prefix.end() :] if prefix else text


def without_unit(cell: Cell) -> str:
    """A header without what it has in brackets, unless that scales it or names a time."""
    text = _header_text(cell)
    return text if _CHANGES_MEANING.search(text) else _BRACKETS.sub("", text)


def plain(cell: Cell) -> str:
    """A header without case, accents, punctuation or a unit that leaves its meaning alone.

    >>> plain("Quantité (pcs)"), plain("Qty (000s)")
    ('quantite', 'qty000s')
    """
    return "".join(
        filter(str.isalnum, unicodedata.normalize("NFKD", without_unit(cell).casefold()))
    )


def header_words(cell: Cell, vocabulary: frozenset[str] = frozenset()) -> tuple[str, ...]:
    """A header's words in lower case. Those that are run together are split by `vocabulary`.

    >>> header_words("QUANTITYORDERED ($)", word_set("quantity ordered"))
    ('quantity', 'ordered', '$')
    """
    text = unicodedata.normalize("NFKD", _CAMEL_HUMP.sub(" ", _header_text(cell)).casefold())
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    return tuple(
        part for word in _WORD.findall(text) for part in _split(word, vocabulary) or [word]
    )


@lru_cache(maxsize=4096)
def _split(word: str, vocabulary: frozenset[str]) -> tuple[str, ...]:
    """The known words that make up `word`, or none."""
    if word in vocabulary:
        return (word,)
    for length in range(min(len(word) - 2, 14), 1, -1):
        start = word[:length]
        if start in vocabulary and (rest := _split(word[length:], vocabulary)):
            return (start, *rest)
    return ()


def is_units_row(cells: list[Cell]) -> bool:
    """Whether a row only gives units, none of which scales the numbers or names a time."""
    texts = filled(cells)
    return bool(texts) and all(_UNIT_NAME.fullmatch(text.strip("()[]")) for text in texts)


def is_total(cell: Cell) -> bool:
    """Whether a label says "total" and nothing more."""
    return bool(_TOTAL_HINT.search(text_of(cell)) and _TOTAL_LABEL.fullmatch(plain(cell)))


def total_of(cell: Cell) -> str | None:
    """What is left of a label such as "Bolts total", or `None` if it has no such word."""
    if not _TOTAL_HINT.search(text_of(cell)):
        return None
    rest, count = _TOTAL_WORD.subn("", text_of(cell))
    return rest.strip(" :-") if count else None
