"""What all items of one cycle are planned by."""

from dataclasses import dataclass, field
from datetime import date
from typing import ClassVar

from planner.rolling.periods import Periods

EVERY_DAY = frozenset(range(7))


@dataclass(frozen=True, slots=True, kw_only=True)
class Rules:
    """A cycle's date and the settings that shape its plans."""

    SETTINGS: ClassVar = (
        "window",
        "fence",
        "commit_limit",
        "extend_window",
        "assume_received",
        "alternatives",
        "time_limit",
        "stale_after",
        "min_saving",
    )

    as_of: date
    periods: Periods
    window: int
    fence: int
    commit_limit: int
    extend_window: bool
    assume_received: bool
    alternatives: int
    time_limit: float
    stale_after: int
    min_saving: float
    working_days: frozenset[int] = EVERY_DAY
    """The weekdays on which the plant works, where Monday is 0."""
    consume_periods: int = 0
    fill_rate: float = 0.98
    """The share of demand to serve on time, where an item has no shortage cost and no other."""
    now: int = field(init=False)
    """The number of the current period."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "now", self.periods.index(self.as_of))

    def start(self, offset: int) -> date:
        """The first day of the period `offset` after the current one."""
        return self.periods.start(self.now + offset)

    def offset(self, day: date) -> int:
        """How many periods after the current one `day` falls."""
        return self.periods.index(day) - self.now

    def label(self, offset: int) -> str:
        """The name of the period `offset` after the current one."""
        return self.periods.label(self.now + offset)
