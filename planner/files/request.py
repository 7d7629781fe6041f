"""All that is known about an import, apart from the file."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal

from sqlalchemy import Column, Double, Table

from planner.files.holding_rate import RATE
from planner.files.options import ImportOptions

_RATE_COLUMN: Column[Any] = Column(RATE, Double)


@dataclass(frozen=True)
class PlantFacts:
    """What the meaning of a file can depend on."""

    today: date
    period: Literal["day", "week", "month"] = "week"
    week_start: int = 0
    """The first day of a week, where Monday is 0."""
    working_days: int = 7
    """How many a week has."""
    item_names: Callable[[], frozenset[str]] = frozenset
    """The stored items. A function, since there may be a million and most files need none."""


@dataclass(frozen=True)
class ImportRequest:
    table: Table
    options: ImportOptions
    plant: PlantFacts
    fallback: ImportOptions = field(default_factory=ImportOptions)
    """Remembered flags that count only where the file does not show otherwise."""
    is_one_of_many: bool = False
    """Whether the table is a sheet of `planner import all`."""

    @property
    def columns(self) -> dict[str, Column[Any]]:
        return readable_columns(self.table)


def readable_columns(table: Table) -> dict[str, Column[Any]]:
    """What a file may give: the table's columns, and those from which one of them is derived."""
    columns: dict[str, Column[Any]] = dict(table.c.items())
    return columns | {RATE: _RATE_COLUMN} if table.name == "items" else columns
