"""Ignored headers that are close to an input column.

A misspelt capacity, quietly ignored, would plan without any. But "Plant" is no misspelt `plan_set`:
a header counts as close only if its values would suit the column.
"""

from difflib import get_close_matches

from planner.files.layout.columns.aliases import HINTS, is_later_column
from planner.files.layout.columns.others import is_lead_time, suits, time_unit
from planner.files.layout.headers import header_words, plain, word_set
from planner.files.layout.layout import Layout
from planner.files.request import ImportRequest

_LIKENESS = 0.82
_NEVER_MISSED = ("item", "date", "quantity", "description", "name", "reference")
_ORDINARY_WORDS = word_set(
    "plant plants plan plans planner planned mode modes blocked blocks black height factory "
    "factories label lever count unitcount unitsold unitset chosen enddata"
)
"""Headers in their own right, however few letters part them from a column."""
_ABOUT_A_COLUMN = word_set("unit uom currency code group type id category status class")
"""Last words that make a header describe a column, as in "Capacity unit"."""
_RATES = ("capacity", "holding_cost", "backlog_cost", "lead_time", "shelf_life", "safety_stock")


def check_near_misses(layout: Layout, request: ImportRequest) -> None:
    """Ask about each header that may be meant as a column of the table."""
    table = request.table
    absent = {plain(name): name for name in table.c.keys() if not layout.has(name)}  # noqa: SIM118
    if layout.has("lead_time") or layout.has("lead_time_days"):
        absent.pop("leadtime", None)
    absent.pop("leadtimedays", None)  # The question about `lead_time` offers it.
    absent = {header: name for header, name in absent.items() if name not in _NEVER_MISSED}
    for index in layout.named():
        subject = f"column {index}"
        if name := _near_column(layout, index, absent, request):
            advice = _advice(layout, index, name, request)
            if is_later_column(table.name, name):
                layout.notes[subject] = f"{layout.title(index)} is not read as {name}. {advice}."
            else:
                layout.questions[subject] = (
                    f"{layout.title(index)} is not a column, but is close to {name}. {advice}; "
                    f"otherwise pass {layout.ignore_flag(index)}."
                )
        elif table.name == "items":
            _hint(layout, index)
    _check_choices(layout, request)


def _near_column(
    layout: Layout, index: int, absent: dict[str, str], request: ImportRequest
) -> str | None:
    header = plain(layout.header[index])
    words = header_words(layout.header[index])
    if header in _ORDINARY_WORDS or (header in absent and "%" not in words) or not words:
        return None
    near = [name for name in absent if len(name) > 6 and name in header]
    if words[-1] in _ABOUT_A_COLUMN and "per" not in words:
        near.clear()
    near += [n for n in get_close_matches(header, absent, 1, _LIKENESS) if n[0] == header[0]]
    if "leadtime" in header and not is_lead_time(layout.header[index]):
        return None
    for name in map(absent.__getitem__, near):
        column = request.table.c[name]
        if not layout.cells(index) or any(suits(cell, column) for cell in layout.cells(index)):
            return name
    return None


def _advice(layout: Layout, index: int, name: str, request: ImportRequest) -> str:
    """How to read a column as `name`. A flag is offered only where the units can be the same."""
    period = request.plant.period
    unit = time_unit(layout.header[index])
    flag = layout.column_flag(name, index)
    if name == "lead_time" and "lead_time_days" in request.table.c and unit in (None, "day"):
        in_days = f"If it is that, in days, pass {layout.column_flag('lead_time_days', index)}"
        return in_days if unit else f"{in_days}; if in {period}s, {flag}"
    if name == "safety_stock" and unit:
        return f"If it is that, convert it from {unit}s to units, and call it {name}"
    if name in _RATES and unit not in (None, period):
        return f"If it is that, convert it from {unit}s to {period}s, and call it {name}"
    if "%" in header_words(layout.header[index]) and name != "probability":
        return f"If it is that, convert it from a percentage, and call it {name}"
    return f"If it is that, in the same units, pass {flag}"


def _hint(layout: Layout, index: int) -> None:
    for name, headers in HINTS.items():
        if plain(layout.header[index]) in headers and not layout.has(name) and layout.cells(index):
            layout.notes[f"column {index}"] = (
                f"{layout.title(index)} is not read as {name}. If it is that, pass "
                f"{layout.column_flag(name, index)}."
            )


def _check_choices(layout: Layout, request: ImportRequest) -> None:
    """An item master's "Model" is seldom ours. That is said once, and not for every row."""
    for name, field in list(layout.fields.items()):
        column = request.table.c.get(name)
        cells = layout.cells(field.columns[0])
        if column is None or not column.info.get("choices") or field.is_told or field.is_tentative:
            continue
        if len(set(cells)) > 1 and not any(suits(cell, column) for cell in cells):
            layout.drop(name)
            layout.questions[name] = (
                f"{layout.title(field.columns[0])} holds none of "
                f"{', '.join(column.info['choices'])}. If it means something else, pass "
                f"{layout.ignore_flag(field.columns[0])}."
            )
