"""A batch of items: the unit of work that an executor is given."""

from collections.abc import Sequence
from dataclasses import dataclass

from planner.rolling.inputs.item_data import ItemData
from planner.rolling.outcome import ItemOutcome
from planner.rolling.rules import Rules
from planner.store.results.rows import BatchResults

BATCH_ITEMS = 250
RARE_COLLECTION = 100_000
"""A threshold for the garbage collector. Batches are many small objects that form no cycles."""

# What a worker says on its pipe. RESULTS is followed by a pickle.
NEXT_ITEM, COMPILING, COMPILED, RESULTS = b"i", b"c", b"d", b"r"


@dataclass(frozen=True, slots=True)
class Batch:
    """Items with all that planning them needs. A worker never touches the database."""

    cycle_id: int
    rules: Rules
    items: Sequence[ItemData]
    plan_cycles: Sequence[int | None]
    """For each item, the cycle that made its current plan."""
    false_starts: int = 0
    """How many workers were lost before they reached its first item."""
    suspect: bool = False
    """Whether its only item was in hand when a worker died."""

    def part(self, start: int, stop: int | None = None, *, suspect: bool = False) -> "Batch":
        items, plan_cycles = self.items[start:stop], self.plan_cycles[start:stop]
        return Batch(self.cycle_id, self.rules, items, plan_cycles, suspect=suspect)

    def new_results(self) -> BatchResults:
        return BatchResults(self.cycle_id, self.rules.start(0))

    def add(self, results: BatchResults, index: int, outcome: ItemOutcome) -> None:
        results.add(outcome, self.plan_cycles[index], self.items[index].first_planned)


@dataclass(frozen=True, slots=True)
class WorkerLoss:
    """A worker died or was ended. `index` is the item that it had in hand, if any."""

    index: int | None
    reason: str
    hung: bool = False
