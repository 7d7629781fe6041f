"""Which column is the date that the table at hand means."""

import re

from planner.files.cells import Cell, has_value, text_of
from planner.files.layout.aliases import is_usual_header
from planner.files.layout.date_words import DateMeaning, date_meaning
from planner.files.layout.headers import WEEK_HEADERS, plain
from planner.files.layout.item_column import contradiction, tie
from planner.files.layout.layout import Combination, Field, Layout
from planner.files.values.date_labels import looks_like_date

# For each table, the kinds of date that it takes, from the best to the worst. Kinds between two
# commas are equally good.
_ANY_TABLE = "date, day|forecast, due|receipt|counted, period, ordered"
_PREFERENCES = {
    "forecasts": f"{_ANY_TABLE}, expected|shipping",
    "actuals": "date, day, shipped|shipping, booked, arrived|due|receipt, ordered, period, "
    "forecast|counted|expected",
    "stock": "date, counted, day, period, forecast",
    "receipts": "expected, confirmed, due|receipt, date, arrived, day, booked, period",
    "customer_orders": "confirmed shipping, shipping, confirmed, expected, due|receipt, date, "
    "day, period",
}
PROMISES = ("confirmed shipping", "shipping", "expected", "confirmed", "due")
"""The kinds of date that an open order has. ERPs leave the firmer ones empty until they know."""
_ORDER_TABLES = ("receipts", "customer_orders")
_PLACEHOLDER_YEAR = re.compile(r"\b(?:0001|1753|1900)\b")

Candidates = dict[int, DateMeaning]


def choose_date(layout: Layout, table: str) -> None:
    """Take the best column for `table`, and note its rivals or ask which one is meant."""
    if told := layout.fields.get("date"):
        meaning = date_meaning(layout.header[told.columns[0]])
        layout.fields["date"] = Field(
            told.columns, meaning=meaning.kind if meaning else "", is_told=True
        )
        return
    found = date_candidates(layout)
    if "date" in layout.constants:
        for index in (i for i in found if found[i] in (DateMeaning("date"), DateMeaning("day"))):
            if is_usual_header(layout.header[index]):
                layout.questions["date"] = contradiction(layout, "date", index)
        return
    tiers = _tiers(found, table)
    if not tiers:
        return
    chosen = tiers[0][0]
    kind = found[chosen].kind
    layout.fields["date"] = Field(_with_year(layout, chosen), meaning=kind)
    doubts = _doubts(layout, found, tiers, table)
    if len(layout.fields["date"].columns) == 1 and len(doubts) > 1:
        layout.questions["date"] = tie(layout, "date", doubts)
    elif table in _ORDER_TABLES and kind in PROMISES:
        _add_fallbacks(layout, found, tiers)
    used = layout.fields["date"].columns
    rivals = [i for i in found if i not in used and found[i].kind not in ("period", "other")]
    if rivals := [index for index in rivals if holds_dates(layout, index)]:
        layout.notes["date"] = (
            f"The date of {table} is not taken from {layout.titles(rivals[:6], ' or ')}. "
            "--column chooses another."
        )


def date_candidates(layout: Layout) -> Candidates:
    """The free columns whose headers speak of dates, without those that hold none."""
    found = {
        index: meaning
        for index in layout.free()
        if not text_of(layout.header[index]).endswith(":")  # That is a label in a title.
        and (meaning := date_meaning(layout.header[index]))
    }
    dated = {index: meaning for index, meaning in found.items() if holds_dates(layout, index)}
    if any(meaning.is_clear and meaning.kind != "other" for meaning in dated.values()):
        # A column called "Date" stays, so that its bad cells get the blame.
        return dated | {i: meaning for i, meaning in found.items() if meaning.kind == "date"}
    # Week numbers, or bad values. Only the header can tell then, so it has to be a plain one.
    return dated | {
        index: meaning
        for index, meaning in found.items()
        if meaning.names_time and (is_usual_header(layout.header[index]) or not layout.cells(index))
    }


def holds_dates(layout: Layout, index: int) -> bool:
    """Five digits may be a day's number or an order's. They count under a header of dates."""
    meaning = date_meaning(layout.header[index])
    numbers_too = meaning is not None and meaning.names_time
    return layout.mostly(index, lambda cell: looks_like_date(cell, numbers_too))


def is_unset(cell: Cell) -> bool:
    """Whether a cell is what an ERP writes for a date that is not known yet."""
    text = text_of(cell)
    return not has_value(cell) or not text.strip("0.-/") or bool(_PLACEHOLDER_YEAR.search(text))


def _tiers(found: Candidates, table: str) -> list[list[int]]:
    """The columns that `table` can take, in groups from the best to the worst."""
    tiers = [
        [i for i, meaning in found.items() if meaning.is_clear and meaning.kind in kinds.split("|")]
        for kinds in _PREFERENCES.get(table, _ANY_TABLE).split(", ")
    ]
    return [tier for tier in tiers if tier]


def _with_year(layout: Layout, index: int) -> tuple[int, ...]:
    """The columns of a date that is split into a year and a week, or a month and perhaps a day."""
    headers = {plain(layout.header[other]): other for other in layout.free()}
    year = headers.get("year", headers.get("jahr"))
    month = headers.get("month", headers.get("monat"))
    part = plain(layout.header[index])
    if year is None or layout.mostly(index, looks_like_date):
        return (index,)
    if part in ("day", "tag") and month is not None:
        return (year, month, index)
    return (year, index) if part in ("month", "monat", *WEEK_HEADERS) else (index,)


def _doubts(layout: Layout, found: Candidates, tiers: list[list[int]], table: str) -> list[int]:
    """The columns among which the user has to choose, if there are several."""
    best = tiers[0]
    kind = found[best[0]].kind
    if table in _ORDER_TABLES and kind not in PROMISES:
        return [i for i in found if not found[i].is_clear and found[i].kind in PROMISES] + best
    if table == "forecasts" and len(best) == 1 and _is_constant(layout, best[0]):
        # One date in all rows, beside periods that differ, is the day the forecast was made.
        varying = [i for tier in tiers[1:] for i in tier if not _is_constant(layout, i)]
        return [index for index in varying if found[index].kind != "ordered"] + best
    return best


def _is_constant(layout: Layout, index: int) -> bool:
    return len(set(layout.cells(index))) <= 1


def _add_fallbacks(layout: Layout, found: Candidates, tiers: list[list[int]]) -> None:
    columns = []
    for tier in tiers:
        if len(tier) > 1 or found[tier[0]].kind not in (*PROMISES, "receipt"):
            break
        columns.append(tier[0])
    if len(columns) > 1:
        meaning = layout.fields["date"].meaning
        layout.fields["date"] = Field(tuple(columns), Combination.FIRST_FILLED, meaning)
