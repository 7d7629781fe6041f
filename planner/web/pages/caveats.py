"""What a person should know about an edit, carried from its form to the page that follows."""

from collections import OrderedDict
from collections.abc import Sequence

from planner.service.editing.replacement import BY_IMPORT

_KEPT = 200


class RecentCaveats:
    """By the edit's entry in the log. They are not in the address, where anyone could write any."""

    def __init__(self) -> None:
        self._by_change = OrderedDict[int, list[str]]()

    def keep(self, change_id: int, notes: Sequence[str]) -> None:
        # What an import would replace stands on the form already.
        if caveats := [note for note in notes if note not in BY_IMPORT.values()]:
            self._by_change[change_id] = caveats
        if len(self._by_change) > _KEPT:
            self._by_change.popitem(last=False)

    def of(self, change_id: int) -> list[str]:
        return self._by_change.get(change_id, [])
