"""Share one effort among several groups, step by step."""

from collections.abc import Callable, Sequence
from functools import partial

from planner.lotsizing.plant.effort import WORK_A_SECOND, Effort
from planner.lotsizing.plant.group import Group
from planner.lotsizing.plant.group_search import GroupSearch

TINY_GROUP = 60
"""Up to this many items times periods, HiGHS usually has a proof before a search pays."""
SMALL_GROUP = 1500
"""Past this, HiGHS improves neither the plan nor the bound within minutes."""
LARGEST_PROGRAM = 20_000
"""Past this, HiGHS is not even asked for a first plan."""
_CROWD = 200
_SHORT_EFFORT = 12_000
"""For each item and period. With less, the search cannot make up for poor prices."""
_PROOF_WORK = 3_000_000
"""HiGHS needs this much time for each item and period to get past its first linear program."""


def coordinate(searches: Sequence[GroupSearch], effort: Effort) -> None:
    """Take every group as far as the effort allows."""
    prices_decide = _prices_decide([s.group for s in searches if not s.is_done], effort)
    _in_turn(searches, effort.share(0.55 if prices_decide else 0.25), GroupSearch.relax)
    tiny = [search for search in searches if search.group.size <= TINY_GROUP]
    if tiny:
        share = sum(search.group.size for search in tiny) / sum(s.group.size for s in searches)
        _in_turn(tiny, effort.share(share / 2), GroupSearch.prove)
    _in_turn(searches, effort.share(0.9 if prices_decide else 0.2), GroupSearch.find_first_plan)
    _in_turn(searches, effort, partial(GroupSearch.search, program_limit=SMALL_GROUP))

    lost = [search for search in searches if search.best is None]
    _in_turn(lost, Effort(WORK_A_SECOND, effort.deadline), GroupSearch.refute_by_prices)
    lost = [search for search in lost if search.group.size <= LARGEST_PROGRAM]
    _in_turn(lost, effort, GroupSearch.prove)
    small = [s for s in searches if not s.is_done and s.group.size <= SMALL_GROUP and s not in lost]
    if effort.work_left >= _PROOF_WORK * sum(search.group.size for search in small):
        _in_turn(small, effort, GroupSearch.prove)
    for search in searches:
        search.fall_back()


def _prices_decide(groups: Sequence[Group], effort: Effort) -> bool:
    """With very many items on a resource, good prices almost make the plan by themselves."""
    size = sum(group.size for group in groups)
    crowded = sum(group.size for group in groups if len(group.items) > _CROWD)
    return crowded > size / 2 or effort.work_left < _SHORT_EFFORT * size


def _in_turn(
    searches: Sequence[GroupSearch], effort: Effort, step: Callable[[GroupSearch, Effort], None]
) -> None:
    """Each group gets a share by its size. The small ones go first, as they may leave some over."""
    waiting = [search for search in searches if not search.is_done]
    waiting.sort(key=lambda search: search.group.size)
    size_left = sum(search.group.size for search in waiting)
    for search in waiting:
        step(search, effort.share(search.group.size / size_left))
        size_left -= search.group.size
