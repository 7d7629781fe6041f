"""Which items are planned together."""

from sqlalchemy import Connection, select

from planner.store.schema.input_tables import items

GroupNames = tuple[str, ...]


def item_groups(connection: Connection) -> list[GroupNames]:
    """Every item in exactly one group, in the same order on every database.

    A group is solved, skipped, stored, blamed and planned again as one. No input ties one item's
    plan to another's, so each item is a group by itself.
    """
    return [(name,) for name in item_names(connection)]


def item_names(connection: Connection) -> list[str]:
    """Sorted here, because the databases' collations differ."""
    return sorted(connection.scalars(select(items.c.item)))
