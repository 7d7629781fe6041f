"""All that is known about an import, apart from the file."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from sqlalchemy import Table

from planner.files.options import ImportOptions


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
