"""Days, weeks and months as consecutive numbers."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

EARLIEST, LATEST = date(1900, 1, 1), date(2999, 12, 31)
"""The dates that the planner accepts."""


@dataclass(frozen=True, slots=True)
class Periods:
    """The plant's calendar. Weeks start on Monday."""

    kind: Literal["day", "week", "month"]

    def index(self, day: date) -> int:
        """The number of the period that holds `day`. Only differences of numbers have meaning."""
        if self.kind == "month":
            return day.year * 12 + day.month - 1
        return (day.toordinal() - 1) // (7 if self.kind == "week" else 1)

    def start(self, index: int) -> date:
        """A period's first day."""
        if self.kind == "month":
            return date(index // 12, index % 12 + 1, 1)
        return date.fromordinal(index * (7 if self.kind == "week" else 1) + 1)

    def days(self, index: int) -> int:
        """How many days a period has."""
        return (self.start(index + 1) - self.start(index)).days

    def label(self, index: int) -> str:
        """A period's name: 2027-01-04, 2027-W01 or 2027-01."""
        start = self.start(index)
        if self.kind == "week":
            year, week, _ = start.isocalendar()
            return f"{year}-W{week:02}"
        return start.isoformat()[: 7 if self.kind == "month" else 10]

    def counted(self, number: int) -> str:
        """A length in words: 1 week, 3 weeks."""
        return f"{number} {self.kind}{'' if number == 1 else 's'}"
