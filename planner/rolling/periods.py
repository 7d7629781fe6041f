"""Days, weeks and months as consecutive numbers."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

EARLIEST = date(1900, 1, 1)
LATEST = date(2999, 12, 31)
"""The dates that the planner accepts."""
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


@dataclass(frozen=True, slots=True)
class Periods:
    """The plant's periods. `week_start` is the first weekday of a week, where Monday is 0.

    >>> weeks = Periods("week", week_start=6)
    >>> number = weeks.index(date(2027, 1, 4))
    >>> weeks.start(number), weeks.label(number)
    (datetime.date(2027, 1, 3), '2027-W01')
    """

    kind: Literal["day", "week", "month"]
    week_start: int = 0

    def index(self, day: date) -> int:
        """The number of the period that holds `day`. Only differences of numbers have meaning."""
        if self.kind == "week":
            return (day.toordinal() - 1 - self.week_start) // 7  # Ordinal 1 is a Monday.
        if self.kind == "month":
            return day.year * 12 + day.month - 1
        return day.toordinal() - 1

    def start(self, index: int) -> date:
        """A period's first day."""
        if self.kind == "week":
            return date.fromordinal(index * 7 + 1 + self.week_start)
        if self.kind == "month":
            return date(index // 12, index % 12 + 1, 1)
        return date.fromordinal(index + 1)

    def days(self, index: int) -> int:
        """How many days a period has."""
        return (self.start(index + 1) - self.start(index)).days

    def label(self, index: int) -> str:
        """A period's name: 2027-01-04, 2027-W01 or 2027-01.

        A week is named after the ISO week that holds most of its days.
        """
        start = self.start(index)
        if self.kind == "week":
            year, week, _ = (start + timedelta(days=3)).isocalendar()
            return f"{year}-W{week:02}"
        return start.isoformat()[: 7 if self.kind == "month" else 10]

    def counted(self, number: int) -> str:
        """A length in words: 1 week, 3 weeks."""
        return f"{number} {self.kind}{'' if number == 1 else 's'}"
