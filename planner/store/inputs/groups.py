"""Which items are planned together."""

from collections.abc import Collection

from sqlalchemy import Connection, select

from planner.store.bulk import chunks
from planner.store.inputs.raw_rows import of_items
from planner.store.schema.input_tables import items, uses

GroupNames = tuple[str, ...]


def item_groups(connection: Connection) -> list[GroupNames]:
    """Every item in exactly one group, in the same order on every database.

    A group is solved, skipped, stored, blamed and planned again as one. It holds the items that
    are linked through resources. An item that uses none is a group by itself.
    """
    return _grouped(connection, item_names(connection))


def groups_with(connection: Connection, names: Collection[str]) -> list[GroupNames]:
    """The groups of those of these names that are items, and all groups that use a resource."""
    found = set(connection.scalars(select(items.c.item).join(uses, uses.c.item == items.c.item)))
    for some in chunks(list(names)):
        found.update(connection.scalars(select(items.c.item).where(of_items(items, some))))
    return _grouped(connection, sorted(found))


def _grouped(connection: Connection, names: list[str]) -> list[GroupNames]:
    leaders: dict[str, str] = {}  # Only for the items that use a resource.

    def leader_of(name: str) -> str:
        while leaders.setdefault(name, name) != name:
            leaders[name] = leaders[leaders[name]]
            name = leaders[name]
        return name

    first_users: dict[str, str] = {}
    of_known_items = select(uses.c.item, uses.c.resource).join(items, items.c.item == uses.c.item)
    for item, resource in connection.execute(of_known_items):
        first_user = leader_of(first_users.setdefault(resource, item))
        leaders[leader_of(item)] = first_user
    members: dict[str, list[str]] = {}
    for name in sorted(leaders):
        members.setdefault(leader_of(name), []).append(name)
    by_first = {group[0]: tuple(group) for group in members.values()}
    return [
        by_first.get(name) or (name,) for name in names if name not in leaders or name in by_first
    ]


def shared_groups(connection: Connection) -> list[GroupNames]:
    """The groups whose items use a resource."""
    users = set(connection.scalars(select(uses.c.item)))
    return [group for group in item_groups(connection) if group[0] in users] if users else []


def group_around(
    connection: Connection, *, item: str | None, resource: str | None, most: int
) -> GroupNames | None:
    """The group of an item, or of a resource's users. `None` if it has more than `most` items."""
    names = {item} if item is not None else set()
    resources = {resource} if resource is not None else set()
    users = select(uses.c.item).join(items, items.c.item == uses.c.item).distinct()
    while True:
        known = len(names) + len(resources)
        resources.update(connection.scalars(select(uses.c.resource).where(uses.c.item.in_(names))))
        linked = users.where(uses.c.resource.in_(resources)).limit(most + 1)
        names.update(connection.scalars(linked))
        if len(names) > most:
            return None
        if len(names) + len(resources) == known:
            return tuple(sorted(names))


def item_names(connection: Connection) -> list[str]:
    """Sorted here, because the databases' collations differ."""
    return sorted(connection.scalars(select(items.c.item)))
