"""Planning a batch, for one slice of time. Every executor ends up here."""

from time import monotonic

from numba.core import event

from planner.rolling.inputs.item_data import ItemGroup
from planner.rolling.outcome import GroupOutcome
from planner.rolling.replan import replan_group
from planner.rolling.rules import Rules
from planner.rolling.uncertainty.recalling import recall
from planner.service.workers import signs
from planner.service.workers.batches import Batch
from planner.store.results.batch import BatchResults

SLICE_SECONDS = 1.0
"""After this long a batch's other groups are handed back, so slow ones travel in small batches."""


class _Compilations(event.Listener):  # type: ignore[misc]
    """Counts numba's compilations, and says when the outermost one begins and ends."""

    def __init__(self, say: signs.Say) -> None:
        self.count = 0
        self._depth = 0
        self._say = say

    def on_start(self, started: object) -> None:
        self.count += 1
        self._depth += 1
        self._say(signs.COMPILING, 0)

    def on_end(self, ended: object) -> None:
        self._depth -= 1
        if not self._depth:
            self._say(signs.COMPILED, 0)


def plan_slice(batch: Batch, say: signs.Say = lambda *sign: None) -> BatchResults:
    """Plan the first group, and further ones while the slice lasts. `say` hears of each step."""
    results = batch.new_results()
    compilations = _Compilations(say)
    deadline = None
    with event.install_listener("numba:compile", compilations):
        for group in batch.groups:
            say(signs.NEXT_GROUP, time_limits(group, batch.rules))
            started = monotonic()
            for data in group.items:
                recall(data, batch.rules)
            batch.record(results, group, _plan_compiled(group, batch.rules, compilations))
            if deadline is None:
                # The first group may have had to load its solver, so a slice's worth is forgiven.
                deadline = min(monotonic(), started + SLICE_SECONDS) + SLICE_SECONDS
            if monotonic() > deadline:
                break
    return results


def time_limits(group: ItemGroup, rules: Rules) -> float:
    """The seconds that one solve of each of the group's items may take together."""
    seconds = 0.0
    for data in group.items:
        own = data.settings.get("time_limit")
        seconds += own if isinstance(own, int | float) and own > 0 else rules.time_limit
    return seconds


def _plan_compiled(group: ItemGroup, rules: Rules, compilations: _Compilations) -> GroupOutcome:
    """Plan until a try compiles nothing: compiling uses up time limits, which may alter a plan."""
    while True:
        before = compilations.count
        outcome = replan_group(group, rules)
        if compilations.count == before:
            return outcome
