"""A population of a line's plans, bred by joining one's early periods to another's late ones.

On a tight line the items' lots interlock, so one run of annealing settles on a pattern that it
cannot leave, however long it is. Many short runs from scrambled starts meet many patterns. Periods
that lie far apart hardly affect each other, so a child can have the best stretches of both parents,
once a short run has mended the seam. Such a search is called a memetic algorithm.
"""

from collections.abc import Callable
from math import inf, sqrt

import numpy as np

from planner.lotsizing.core.tolerances import SAFETY_MARGIN
from planner.lotsizing.plant.effort import Effort
from planner.lotsizing.plant.flow.annealing import Setups
from planner.lotsizing.plant.flow.line import Candidate, Cooling, LineSearch
from planner.lotsizing.plant.randomness import Generator, below, uniform

# The settings were chosen on Trigeiro instances without a published optimum, and on perturbed
# copies of the jewelry and tablet lines. Work is for each item and period, and heat in lot costs.
_FOUNDING_SHARE = 0.42
_FOUNDER_WORK = 800
"""Each founder gets this much, times the number of founders and the number of items."""
_SOME_ITEMS = 10
_MANY_ITEMS = 20
"""From these sizes on, half of the founders and all of them come from shifting."""
_SHIFTING_SHARE = 0.7
_MOST_FOUNDERS = 60
_SCRAMBLING_WORK = 3000
_SCRAMBLING_HEAT = 1.0
_FOUNDING_HEAT = (0.07, 0.14)
_POLISHING_HEAT = 0.03
_SEAM_WIDTH = 10
_SEAM_WORK = 16_000
_SEAM_HEAT = (0.025, 0.08)
_FEWEST_CHILDREN = 12
_MUTANT_SHARE = 0.2
_MUTANT_HEAT = 0.08
_GRAFT_SHARE = 0.3
_LEAST_OVERLOADED_PERIODS = 0.1


def evolve(
    line: LineSearch,
    start: Setups,
    shifted: Callable[[Effort], Setups] | None,
    generator: Generator,
    effort: Effort,
) -> list[Setups]:
    """Different setups that fit, from the cheapest on. If none was met, those of the last run.

    `start` need not fit. `shifted` makes setups by the search of `search.rounds`, whose moves are
    far quicker. They make the better founders where items are so many that no one setup decides.
    """
    items = len(start)
    work = _FOUNDING_SHARE * max(effort.work_left, 0) / start.size
    founders = int(np.clip(sqrt(work / (_FOUNDER_WORK * max(items, 5))), 1, _MOST_FOUNDERS))
    founding = effort.share(_FOUNDING_SHARE if founders > 1 else 1)
    population = Population(line, start, generator)
    for number in range(founders):
        share = founding.part(founding.work_left / (founders - number))
        if shifted and items >= (_MANY_ITEMS if number % 2 else _SOME_ITEMS):
            population.add_polished(shifted(share.share(_SHIFTING_SHARE)), share)
        elif items >= _MANY_ITEMS and number == 0:
            population.add_polished(start, share)
        else:
            population.add_fresh(share)
        if founding.deadline.passed:
            break
    population.breed(effort)
    return population.ranked()


class Population:
    """Different setups that fit a line. The `start` need not fit."""

    def __init__(self, line: LineSearch, start: Setups, generator: Generator) -> None:
        self._line = line
        self._generator = generator
        self._members: list[Candidate] = []
        self._latest = start
        self._periods = start.shape[1]
        self._overloaded_periods = 1.0

    def ranked(self) -> list[Setups]:
        """The members from the cheapest on, or the latest setups if none fit."""
        members = sorted(self._members, key=lambda member: member.value)
        return [member.setups for member in members] or [self._latest]

    def add_polished(self, setups: Setups, effort: Effort) -> None:
        """Found a member on another search's setups, which keep their pattern."""
        self._found(setups, _POLISHING_HEAT, effort)

    def add_fresh(self, effort: Effort) -> None:
        """Found a member on a new pattern."""
        setups = self._latest
        if self._members:
            work = min(_SCRAMBLING_WORK * setups.size, effort.work_left / 8)
            scrambling = Cooling(range(self._periods), work, _SCRAMBLING_HEAT)
            self._line.annealed(setups, scrambling, self._generator, effort)
            setups = self._line.last_setups()
        self._found(setups, self._heat_within(_FOUNDING_HEAT), effort)

    def _found(self, setups: Setups, hot: float, effort: Effort) -> None:
        cooling = Cooling(range(self._periods), effort.work_left, hot, self._overloaded_periods)
        founder = self._line.annealed(setups, cooling, self._generator, effort)
        self._latest = founder.setups
        if founder.value == inf:  # The line is too tight for so much overload on the way.
            self._overloaded_periods = max(self._overloaded_periods / 2, _LEAST_OVERLOADED_PERIODS)
        elif self._is_new(founder):
            self._members.append(founder)

    def breed(self, effort: Effort) -> None:
        """Make children until the effort is used up."""
        most_work = effort.work_left / _FEWEST_CHILDREN
        while not self._members and not effort.used_up:
            self.add_fresh(effort.part(most_work))
        width = min(_SEAM_WIDTH, self._periods)
        work = min(_SEAM_WORK * len(self._latest) * width, most_work)
        while not effort.used_up:
            cut = below(self._generator, self._periods)
            first = min(max(cut - width // 2, 0), self._periods - width)
            seam = range(first, first + width)
            setups, hot = self._child(cut, seam)
            cooling = Cooling(seam, min(work, effort.work_left), hot)
            self._admit(self._line.annealed(setups, cooling, self._generator, effort))

    def _child(self, cut: int, seam: range) -> tuple[Setups, float]:
        """Its setups, and the heat with which to mend them."""
        generator = self._generator
        count = len(self._members)
        place = below(generator, count)
        mother = self._members[place].setups
        if count == 1 or uniform(generator) < _MUTANT_SHARE:
            return mother, _MUTANT_HEAT
        father = self._members[(place + 1 + below(generator, count - 1)) % count].setups
        if uniform(generator) < _GRAFT_SHARE:
            taken = slice(seam.start + 1, seam.stop - 1)
        else:
            taken = slice(cut, None) if uniform(generator) < 0.5 else slice(cut)
        return crossed(mother, father, taken), self._heat_within(_SEAM_HEAT)

    def _admit(self, child: Candidate) -> None:
        """It replaces the dearer member that is most like it, so that other patterns live on."""
        members = self._members
        dearer = [place for place, member in enumerate(members) if member.value > child.value]
        if dearer and self._is_new(child):
            differences = [np.count_nonzero(members[at].setups != child.setups) for at in dearer]
            members[dearer[int(np.argmin(differences))]] = child

    def _is_new(self, candidate: Candidate) -> bool:
        margin = SAFETY_MARGIN * abs(candidate.value)
        return all(abs(member.value - candidate.value) > margin for member in self._members)

    def _heat_within(self, limits: tuple[float, float]) -> float:
        low, high = limits
        return float(low * (high / low) ** uniform(self._generator))


def crossed(mother: Setups, father: Setups, taken: slice) -> Setups:
    """The mother's setups, with the father's in the periods `taken`.

    An item whose first lot would come later than in both keeps the mother's, since its first
    demand may not be able to wait.

    >>> mother = np.array([[0, 1, 0, 1], [1, 0, 1, 0]], bool)
    >>> father = np.array([[1, 0, 0, 1], [1, 1, 0, 1]], bool)
    >>> crossed(mother, father, slice(1, None)).astype(int).tolist()
    [[0, 1, 0, 1], [1, 1, 0, 1]]
    """
    child = mother.copy()
    child[:, taken] = father[:, taken]
    first_lots = np.maximum(mother.argmax(axis=1), father.argmax(axis=1))
    is_late = (child.argmax(axis=1) > first_lots) | ~child.any(axis=1)
    child[is_late] = mother[is_late]
    return child
