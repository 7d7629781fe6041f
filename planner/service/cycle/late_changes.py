"""Which groups people and the ERP have changed since a cycle's snapshot, and what to plan them on.

A group whose orders changed is planned again on the snapshot's inputs, with its orders as they now
stand. But once someone has edited an input, such groups are read anew altogether. Otherwise an
order could be committed on a value that was just corrected.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from sqlalchemy import Connection

from planner.service.cycle.regrouping import regroup
from planner.store.database import Database
from planner.store.editing.edit_log import edited_since, users_of
from planner.store.inputs.groups import GroupNames, groups_with
from planner.store.inputs.snapshot import Snapshot
from planner.store.orders.change_log import items_changed_since, last_change_id


@dataclass(frozen=True, slots=True)
class Replanning:
    """The results of `names` are to be dropped, and `groups` planned in their place."""

    names: list[str]
    groups: list[GroupNames]
    snapshot: Snapshot
    orders_from: Connection


class LateChanges:
    """Follows the change log from the snapshot that `connection` sees."""

    def __init__(
        self,
        database: Database,
        connection: Connection,
        snapshot: Snapshot,
        groups: list[GroupNames],
    ) -> None:
        self._database = database
        self._connection = connection
        self._snapshot = snapshot
        self._groups = groups
        self._seen_change_id = last_change_id(connection)
        self._has_edits = False

    @contextmanager
    def since_last_look(self) -> Iterator[Replanning | None]:
        """What is to be planned again, if anything. It can be read until the block ends.

        It looks in a transaction of its own, which sees no order that the cycle has written ahead.
        """
        with self._database.read() as later:
            changed = self._changed_items(later)
            if not changed:
                yield None
            elif self._has_edits:
                yield self._on_new_inputs(later, changed)
            else:
                groups = [group for group in self._groups if not changed.isdisjoint(group)]
                names = [name for group in groups for name in group]
                yield Replanning(names, groups, self._snapshot, later) if groups else None

    def _changed_items(self, later: Connection) -> set[str]:
        changed = items_changed_since(later, self._seen_change_id)
        if edited := edited_since(later, self._seen_change_id):
            self._has_edits = True
            for connection in (self._connection, later):
                changed |= users_of(connection, edited.resources)
        self._seen_change_id = last_change_id(later)
        return changed

    def _on_new_inputs(self, later: Connection, changed: set[str]) -> Replanning:
        linked = {name for group in self._groups if len(group) > 1 for name in group}
        dropped, planned = regroup(self._groups, groups_with(later, changed | linked), changed)
        gone = set(dropped)
        self._groups = [group for group in self._groups if group not in gone] + planned
        # A new item has no results, but its name may have had an alert.
        names = sorted({name for group in dropped + planned for name in group})
        snapshot = Snapshot(later, self._snapshot.rules, plant=self._snapshot.plant)
        return Replanning(names, planned, snapshot, later)
