"""The columns other than the item, the date and the quantity: costs, rules and lead times."""

from dataclasses import replace

from sqlalchemy import Column

from planner.files.cells import Cell, text_of
from planner.files.layout.columns.aliases import Alias, aliases_of
from planner.files.layout.columns.item import contradiction, tie
from planner.files.layout.headers import header_words, plain, word_set
from planner.files.layout.layout import Field, Layout
from planner.files.request import ImportRequest
from planner.files.values.columns import TRUTHS, choice_of
from planner.files.values.date_labels import looks_like_date
from planner.files.values.durations import TIME_UNITS, split_duration
from planner.files.values.numbers import is_number

_CHOSEN_ELSEWHERE = ("item", "date", "quantity")
_MASSES = word_set("kg g lb lbs oz t grams")
_TIME_VOCABULARY = word_set("lead time lt shelf life in working work business calendar").union(
    unit for unit in TIME_UNITS if len(unit) > 2
)
_OTHER_LEAD_TIMES = word_set("customer sale sales safety security variance deviation std max min")
_SAP_LEAD_TIMES = word_set(
    "planneddelivtime planneddeliverytime pldelivtime plifz planlieferzeit "
    "inhouseproduction inhouseproductiontime dzeit eigenfertigungszeit"
)
"""They count days without saying so."""


def choose_other_columns(layout: Layout, request: ImportRequest) -> None:
    """Give each input column the header that names it best."""
    table = request.table
    found: dict[str, dict[int, Alias]] = {}
    for index in layout.named():
        header = layout.header[index]
        for alias in aliases_of(table.name).get(plain(header), ()):
            is_open = alias.column not in (*_CHOSEN_ELSEWHERE, *layout.fields)
            if is_open and not _means_something_else(layout, index, alias, request):
                found.setdefault(alias.column, {})[index] = alias
    for name, aliases in found.items():
        lowest = min(alias.rank for alias in aliases.values())
        best = [index for index, alias in aliases.items() if alias.rank == lowest]
        is_tentative = aliases[best[0]].is_tentative
        if name in layout.constants:
            if not is_tentative:
                layout.questions[name] = contradiction(layout, name, best[0])
            continue
        layout.fields[name] = Field((best[0],), is_tentative=is_tentative)
        if len(best) > 1 and not is_tentative:
            layout.questions[name] = tie(layout, name, best)
    if "lead_time_days" in table.c:
        _choose_lead_time(layout, request.plant.period)
    if "shelf_life" in table.c and not layout.has("shelf_life"):
        _choose_shelf_life(layout, request.plant.period)


def suits(cell: Cell, column: Column[object]) -> bool:
    """Whether a cell is of the sort that `column` holds."""
    kind = column.type.python_type
    if choices := column.info.get("choices"):
        return choice_of(text_of(cell)) in choices
    if kind is bool:
        return text_of(cell).lower() in TRUTHS
    if kind in (int, float):
        return is_number(text_of(cell).removesuffix("%")) or split_duration(cell) is not None
    return kind is str or looks_like_date(cell, numbers_too=True)


def time_unit(header: Cell) -> str | None:
    """The unit of time that a header names."""
    words = header_words(header, _TIME_VOCABULARY)
    last_word = words[-1:] if len(words) > 1 and words[-1] in ("d", "h") else ()
    named = [word for word in words if len(word) > 1 or word in last_word]
    return next((TIME_UNITS[word] for word in named if word in TIME_UNITS), None)


def is_lead_time(header: Cell) -> bool:
    """Whether a header names the time that it takes to get an item."""
    words = header_words(header, _TIME_VOCABULARY)
    says_so = any(name in plain(header) for name in ("leadtime", "leaddays", "lieferzeit"))
    return (says_so or "lt" in words) and _OTHER_LEAD_TIMES.isdisjoint(words)


def _means_something_else(layout: Layout, index: int, alias: Alias, request: ImportRequest) -> bool:
    header = layout.header[index]
    if text_of(header).endswith(":"):  # That is a label in a title.
        return True
    if "%" in text_of(header) and alias.column.endswith("_cost"):
        return True  # It is a share of the item's price.
    if alias.column == "weight":  # Ours is the weight of cost against stock.
        return not _MASSES.isdisjoint(header_words(header))
    if alias.is_tentative and alias.rank > 0:
        column = request.table.c[alias.column]
        return not layout.mostly(index, lambda cell: suits(cell, column))
    return False


def _unit_of_column(layout: Layout, index: int, period: str) -> str | None:
    """What a column of lead times counts, by its header or else by cells such as "14 days"."""
    units = {found[1] for cell in layout.cells(index) if (found := split_duration(cell))}
    if units and not time_unit(layout.header[index]):
        return period if units == {period} else "day"
    return time_unit(layout.header[index])


def _choose_lead_time(layout: Layout, period: str) -> None:
    """Lead times in days go to `lead_time_days`, and those in periods to `lead_time`."""
    in_periods = layout.fields.get("lead_time")
    if in_periods and not layout.has("lead_time_days"):
        is_in_days = _unit_of_column(layout, in_periods.columns[0], period) == "day"
        if is_in_days and period != "day":
            layout.fields["lead_time_days"] = layout.fields.pop("lead_time")
    elif (in_days := layout.fields.get("lead_time_days")) and not layout.has("lead_time"):
        # It is the file's only lead time, and a plan must not go without it.
        layout.fields["lead_time_days"] = replace(in_days, is_tentative=False)
    if layout.has("lead_time") or layout.has("lead_time_days"):
        return
    named = [index for index in layout.named() if is_lead_time(layout.header[index])]
    units = {index: _unit_of_column(layout, index, period) for index in named}
    if len(named) == 1 and units[named[0]] in ("day", period):
        name = "lead_time_days" if units[named[0]] == "day" else "lead_time"
        is_vague = "leadtime" not in plain(layout.header[named[0]])
        layout.fields[name] = Field((named[0],), is_tentative=is_vague)
    elif not named:
        _choose_sap_lead_time(layout)


def _choose_sap_lead_time(layout: Layout) -> None:
    """SAP has one time for buying and one for making. With both, the user has to say which."""
    found = [
        index
        for index in layout.named()
        if plain(layout.header[index]).removesuffix("days").removesuffix("in") in _SAP_LEAD_TIMES
        and any(text_of(cell).strip("0.,") for cell in layout.cells(index))
    ]
    if len(found) == 1:
        layout.fields["lead_time_days"] = Field((found[0],), is_tentative=True)
    elif found:
        layout.notes["lead_time"] = (
            f"No lead time is read, as {layout.titles(found)} may each be it. "
            f"Choose with {layout.column_flags('lead_time_days', found)}."
        )


def _choose_shelf_life(layout: Layout, period: str) -> None:
    """Only a shelf life in the plant's own periods can be read. `near_misses` tells of others."""
    for index in layout.named():
        header = layout.header[index]
        is_plain = _TIME_VOCABULARY.issuperset(header_words(header, _TIME_VOCABULARY))
        if plain(header).startswith("shelflife") and is_plain and time_unit(header) == period:
            layout.fields["shelf_life"] = Field((index,), is_tentative=True)
            return
