"""How much a search may do. It counts work, not time, so that one problem gives one plan.

A unit of work is about a nanosecond on the machine of docs/performance.md. A second of `time_limit`
buys less than a second's work there, and on a slower machine the deadline cuts the search short.
"""

from dataclasses import dataclass
from typing import Self

from planner.lotsizing.core.deadline import Deadline

WORK_A_SECOND = 800_000_000


@dataclass(slots=True)
class Effort:
    """The work that is left, and the deadline that holds in any case."""

    work_left: float
    deadline: Deadline
    whole: Self | None = None
    """The effort that this one is a share of."""

    @property
    def used_up(self) -> bool:
        return self.work_left <= 0 or self.deadline.passed

    @property
    def last_deadline(self) -> Deadline:
        """That of the whole solve, for work without which there would be no plan at all."""
        return self.deadline if self.whole is None else self.whole.last_deadline

    def spend(self, work: float) -> None:
        self.work_left -= work
        if self.whole is not None:
            self.whole.spend(work)

    def part(self, work: float) -> Self:
        """At most this much of the work that is left, under the same deadline."""
        return type(self)(max(min(work, self.work_left), 0), self.deadline, self)

    def share(self, fraction: float) -> Self:
        """A part of the work that is left. What it does not spend stays with the whole.

        Its deadline has room to spare, so that only a machine that is slow throughout meets it.
        """
        deadline = self.deadline.share(max(min(1.4 * fraction, (1 + fraction) / 2), 0.001))
        return type(self)(max(self.work_left, 0) * fraction, deadline, self)
