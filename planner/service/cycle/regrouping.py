"""Which groups to plan again when inputs were edited under a running cycle.

An edit of `uses` can join two groups or split one, and a new item is in none of the old groups.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

GroupNames = tuple[str, ...]


class Regrouping(NamedTuple):
    """The groups whose results are dropped, and those that are planned in their place."""

    dropped: list[GroupNames]
    planned: list[GroupNames]


def regroup(
    old: Sequence[GroupNames], new: Sequence[GroupNames], changed: Iterable[str]
) -> Regrouping:
    """The groups that hold a changed item, and all that share an item with one of those.

    >>> regroup([("A",), ("B", "C"), ("D",)], [("A", "B"), ("C",), ("D",)], {"A"})
    Regrouping(dropped=[('A',), ('B', 'C')], planned=[('A', 'B'), ('C',)])
    """
    names = set(changed)
    while True:
        dropped = [group for group in old if not names.isdisjoint(group)]
        planned = [group for group in new if not names.isdisjoint(group)]
        reached = names.union(*dropped, *planned)
        if reached == names:
            return Regrouping(dropped, planned)
        names = reached
