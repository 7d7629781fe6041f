"""Which items are planned together."""

from sqlalchemy import Connection, select

from planner.store.schema.input_tables import items, uses

GroupNames = tuple[str, ...]


def item_groups(connection: Connection) -> list[GroupNames]:
    """Every item in exactly one group, in the same order on every database.

    A group is solved, skipped, stored, blamed and planned again as one. It holds the items that
    are linked through resources. An item that uses none is a group by itself.
    """
    names = item_names(connection)
    leaders = {name: name for name in names}

    def leader_of(name: str) -> str:
        while leaders[name] != name:
            leaders[name] = leaders[leaders[name]]
            name = leaders[name]
        return name

    first_users: dict[str, str] = {}
    for item, resource in connection.execute(select(uses.c.item, uses.c.resource)):
        if item in leaders:
            first_user = leader_of(first_users.setdefault(resource, item))
            leaders[leader_of(item)] = first_user
    groups: dict[str, list[str]] = {}
    for name in names:
        groups.setdefault(leader_of(name), []).append(name)
    return list(map(tuple, groups.values()))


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
