"""Planning a batch, for one slice of time. Every executor ends up here."""

from collections.abc import Callable
from time import monotonic
from typing import Any

from numba.core import event

from planner.rolling.replan import replan
from planner.service.workers.batches import COMPILED, COMPILING, NEXT_ITEM, Batch
from planner.store.results.rows import BatchResults

SLICE_SECONDS = 1.0
"""After this long a batch's other items are handed back, so slow items travel in small batches."""


class _Compilations(event.Listener):  # type: ignore[misc]
    def __init__(self, say: Callable[[bytes], object]) -> None:
        self.count, self._depth, self._say = 0, 0, say

    def on_start(self, started: Any) -> None:
        self.count += 1
        self._depth += 1
        self._say(COMPILING)

    def on_end(self, ended: Any) -> None:
        self._depth -= 1
        if not self._depth:
            self._say(COMPILED)


def plan_slice(batch: Batch, say: Callable[[bytes], object] = lambda sign: None) -> BatchResults:
    """Plan the first item, and further ones while the slice lasts. `say` hears of each step."""
    results, compilations, deadline = batch.new_results(), _Compilations(say), None
    with event.install_listener("numba:compile", compilations):
        for index, data in enumerate(batch.items):
            say(NEXT_ITEM)
            started, before = monotonic(), None
            # Compiling uses up the item's time limit, which could alter its plan.
            while before != compilations.count:
                before = compilations.count
                outcome = replan(data, batch.rules)
            batch.add(results, index, outcome)
            # The first item may have had to load its solver.
            deadline = deadline or min(monotonic(), started + SLICE_SECONDS) + SLICE_SECONDS
            if monotonic() > deadline:
                break
    return results
