"""Which column is the date that the table at hand means."""

import re

from planner.files.cells import Cell, has_value, text_of
from planner.files.layout.columns.aliases import is_usual_header
from planner.files.layout.columns.date_words import DateMeaning, date_meaning, week_edge
from planner.files.layout.columns.item import ORDER_NUMBERS, contradiction, tie
from planner.files.layout.headers import WEEK_HEADERS, plain
from planner.files.layout.layout import Combination, Field, Layout
from planner.files.values.date_labels import looks_like_date

# For each table, the kinds of date that it takes, from the best to the worst. Kinds between two
# commas are equally good. A header such as "orderdate" has a place of its own within its kind.
_ANY_TABLE = "date, day|forecast, due|receipt|counted, period, ordered"
_PREFERENCES = {
    "forecasts": f"{_ANY_TABLE}, expected|shipping",
    "actuals": "date, day, deliverydate, orderdate, shipped|shipping, booked, "
    "arrived|due|receipt|expected, ordered, period, forecast|counted",
    "stock": "date, counted, day, period, forecast",
    "receipts": "expected, confirmed, due|receipt, date, arrived, day, booked, period",
    "customer_orders": "confirmed shipping, shipping, confirmed, expected, due|receipt, date, "
    "day, period",
}
PROMISES = ("confirmed shipping", "shipping", "expected", "confirmed", "due")
"""The kinds of date that an open order has. ERPs leave the firmer ones empty until they know."""
_FIRM = ("confirmed shipping", "confirmed")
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
    found = _candidates(layout, table)
    if "date" in layout.constants:
        for index in (i for i in found if found[i] in (DateMeaning("date"), DateMeaning("day"))):
            if is_usual_header(layout.header[index]):
                layout.questions["date"] = contradiction(layout, "date", index)
        return
    tiers = _tiers(layout, found, table)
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


def _candidates(layout: Layout, table: str) -> Candidates:
    """The free columns whose headers speak of dates, without those that hold none."""
    found = {
        index: meaning
        for index in layout.named()
        if not text_of(layout.header[index]).endswith(":")  # That is a label in a title.
        and (meaning := date_meaning(layout.header[index]))
    }
    dated = {index: meaning for index, meaning in found.items() if holds_dates(layout, index)}
    if any(meaning.is_clear and meaning.kind != "other" for meaning in dated.values()):
        # A column called "Date" stays, so that its bad cells get the blame. So does a promise
        # that is empty in the first rows, if there is another to fall back on.
        has_promise = table in _ORDER_TABLES and any(m.kind in PROMISES for m in dated.values())
        return dated | {
            index: meaning
            for index, meaning in found.items()
            if meaning.kind == "date"
            or (
                has_promise
                and meaning.kind in _FIRM
                and meaning.names_time
                and not layout.cells(index)
            )
        }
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


def _tiers(layout: Layout, found: Candidates, table: str) -> list[list[int]]:
    """The columns that `table` can take, in groups from the best to the worst."""
    tiers = []
    left = [index for index, meaning in found.items() if meaning.is_clear]
    for names in _PREFERENCES.get(table, _ANY_TABLE).split(", "):
        wanted = set(names.split("|"))
        tier = [i for i in left if not wanted.isdisjoint((found[i].kind, plain(layout.header[i])))]
        left = [index for index in left if index not in tier]
        tiers.append(tier)
    # Among equals, "Order Date" is surer than "Created".
    return [
        [i for i in tier if is_usual_header(layout.header[i])] or tier for tier in tiers if tier
    ]


def _with_year(layout: Layout, index: int) -> tuple[int, ...]:
    """The columns of a date that is split into a year and a week, or a month and perhaps a day."""
    headers = {plain(layout.header[other]): other for other in layout.named()}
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
        return _possible_due_dates(layout, found, best[0]) + best
    if table == "forecasts" and len(best) == 1 and _is_constant(layout, best[0]):
        # One date in all rows, beside periods that differ, is the day the forecast was made.
        varying = [i for tier in tiers[1:] for i in tier if not _is_constant(layout, i)]
        return [index for index in varying if found[index].kind != "ordered"] + best
    return best


def _possible_due_dates(layout: Layout, found: Candidates, chosen: int) -> list[int]:
    """Beside an order's plain "Date" or "Start Date", any unknown date may be when it is due."""
    has_orders = any(plain(cell) in ORDER_NUMBERS for cell in layout.header)
    is_vague = has_orders or "start" in plain(layout.header[chosen])
    possible = []
    for index in layout.named():
        meaning = found.get(index)
        is_unknown = meaning is None or not meaning.is_clear or "end" in plain(layout.header[index])
        is_promise = meaning is not None and not meaning.is_clear and meaning.kind in PROMISES
        is_period = "period" in plain(layout.header[index]) or week_edge(layout.header[index])
        if (is_promise or (is_vague and is_unknown and not is_period)) and holds_dates(
            layout, index
        ):
            possible.append(index)
    return possible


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
