"""An assignment: groups that a worker reads from the cycle's snapshot, plans, and stores itself."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from planner.rolling.inputs.item_data import PlantData
from planner.rolling.outcome import Alert
from planner.rolling.rules import Rules


@dataclass(frozen=True, slots=True)
class SnapshotAccess:
    """What it takes to see the database as a running cycle does."""

    url: str = field(repr=False)
    """It may hold a password, and Dask logs the arguments of a task that fails."""
    snapshot_id: str
    cycle_id: int
    rules: Rules
    plant: PlantData
    """The cycle has searched for this once, and fitted its error model."""


@dataclass(frozen=True, slots=True)
class Assignment:
    """One try at some groups. Results can be stored under its `ticket` at most once."""

    access: SnapshotAccess
    ticket: int
    groups: Sequence[tuple[str, ...]]
    alerts: Mapping[str, Sequence[Alert]]
    """For some items, alerts that their own rows cannot show."""
    source_faults: Mapping[str, str]
    """For some items, the error to show if they fail."""


@dataclass(frozen=True, slots=True)
class DatabaseTrouble:
    """A worker could not read or store its assignment. Its commit may still have taken effect."""

    reason: str
    is_locked_out: bool = False
    """Whether it only met a lock. The cycle holds the inputs' locks, and can read past a queue."""
