"""The order to explain, with all that is known of the plan that holds it. Quantities are units."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from planner.rolling.explaining.room import SharedResource
from planner.rolling.inputs.schedule import ClosedDays, Schedule, schedule
from planner.rolling.outcome import Buffering, Series
from planner.rolling.rules import Rules


@dataclass(frozen=True, slots=True)
class FirmDemand:
    """A customer order that the cycle saw."""

    date: date
    quantity: float
    reference: str | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Subject:
    """One lot of a stored plan.

    Attributes:
        rules: Those of the cycle that made the plan.
        problem: The JSON that it solved.
        levels: The plan of each level, the factory first. All but a chain have one.
        offset: The lot's period.
        decided_since: The (level, offset) of periods that the problem has open, and that a cycle
            or a person has decided since. No other choice may change their lots.
        is_joint: Whether the plant model chose the lots, together with other items'.
        gap: The plan's proven gap, if it is not proven best.
        shelf_life: The item's. Only a `single` problem has it as a key.
    """

    rules: Rules
    problem: Mapping[str, Any]
    levels: Sequence[Series]
    level: int
    offset: int
    buffering: Buffering | None = None
    decided_since: Sequence[tuple[int, int]] = ()
    is_joint: bool = False
    gap: float | None = None
    customer_orders: Sequence[FirmDemand] = ()
    resources: Sequence[SharedResource] = ()
    closed_days: ClosedDays = ()
    lead_time_days: int = 0
    shelf_life: int | None = None

    @property
    def series(self) -> Series:
        return self.levels[self.level - 1]

    @property
    def lot(self) -> float:
        return self.series.production[self.offset]

    @property
    def periods(self) -> int:
        return len(self.series.production)

    @property
    def is_last_level(self) -> bool:
        return self.level == len(self.levels)

    @property
    def level_keys(self) -> Mapping[str, Any]:
        """The part of the problem with the supply of the lot's level."""
        keys: Mapping[str, Any] = self.problem.get("levels", [self.problem])[self.level - 1]
        return keys

    @property
    def planned_demand(self) -> Sequence[float]:
        """The demand that was planned for, before any was dropped or waste was added."""
        return self.buffering.expected_demand if self.buffering else self.levels[-1].demand

    @property
    def solved_demand(self) -> Sequence[float]:
        """The same as the problem has it. Of scenarios, the leading one's."""
        demand: Sequence[float] = self.problem.get("scenarios", [self.problem])[0]["demand"]
        return demand

    @property
    def dropped_demand(self) -> float:
        """What no plan could serve under the rules, so that the problem was solved without it."""
        rows = zip(self.planned_demand, self.solved_demand, self.levels[-1].shortage, strict=False)
        return round(sum(max(min(wanted - kept, short), 0) for wanted, kept, short in rows), 6)

    @property
    def schedule(self) -> Schedule:
        return schedule(self.rules, self.closed_days, self.lead_time_days)

    def is_cut_by_closed_days(self, offset: int) -> bool:
        """Whether closed days take any of the working days on which a period's lot is made."""
        without = schedule(self.rules, (), self.lead_time_days)
        return self.schedule.shares.get(offset) != without.shares.get(offset)
