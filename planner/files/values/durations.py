"""Lengths of time that name their unit: 14 days, 2W."""

import re

from planner.files.cells import Cell, text_of
from planner.files.request import PlantFacts
from planner.files.values.errors import BadValue

TIME_UNITS = {
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "hourly"), "hour"),
    **dict.fromkeys(("d", "day", "days", "daily", "tag", "tage", "workdays"), "day"),
    **dict.fromkeys(("w", "wk", "wks", "week", "weeks", "weekly", "wochen"), "week"),
    **dict.fromkeys(("m", "mo", "mths", "month", "months", "monthly", "monate"), "month"),
    **dict.fromkeys(("y", "yr", "yrs", "year", "years", "yearly", "annual", "annum"), "year"),
}
DURATION_COLUMNS = ("lead_time", "lead_time_days", "shelf_life")

# Dynamics writes its date formulas in angle brackets.
_DURATION = re.compile(r"<?([0-9][0-9.,]{0,9}) ?(?:working |work |business )?([a-z]+)>?")


def split_duration(cell: Cell) -> tuple[str, str] | None:
    """
    >>> split_duration("14 days"), split_duration("<2W>"), split_duration("14")
    (('14', 'day'), ('2', 'week'), None)
    """
    match = _DURATION.fullmatch(text_of(cell).lower())
    return (match[1], TIME_UNITS[match[2]]) if match and match[2] in TIME_UNITS else None


def duration_factor(column: str, unit: str, plant: PlantFacts) -> int:
    """How many of the column's own units one `unit` is. Only exact conversions are made."""
    if column == "lead_time_days":
        factors = {"day": 1, "week": plant.working_days}
        own_unit = "working day"
    else:
        factors = {plant.period: 1}
        own_unit = plant.period
    if unit not in factors:
        raise BadValue(f"is in {unit}s, but {column} counts {own_unit}s. Convert it.")
    return factors[unit]
