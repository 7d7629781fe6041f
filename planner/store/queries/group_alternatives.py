"""The Pareto alternatives of the groups, as a cycle showed them."""

import json
from dataclasses import dataclass, fields
from typing import Any

from sqlalchemy import Connection, Select, Table, exists, select

from planner.rolling.group_front import ItemPart
from planner.store.queries.loads import list_loads
from planner.store.schema.group_tables import group_alternative_series, group_alternatives
from planner.store.schema.tables import changes, cycle_items, cycles, shown_in_cycle


@dataclass(frozen=True, slots=True)
class StoredGroupAlternative:
    """A plan for all the items that are linked through a resource. Number 1 is the chosen one.

    `amount` is what it has of the `measure`, in `unit`, and `price` its extra cost for each unit
    that it saves. `shortage` is in units, over all items and periods. `load` is the resource's, by
    period. `cycle_id` is the cycle that found it, and `item_count` the items whose lots it sets.
    """

    resource: str
    alternative: int
    chosen: bool
    cost: float
    measure: str
    amount: float
    unit: str | None
    shortage: float
    price: float | None
    cycle_id: int
    item_count: int
    load: list[float]


def list_group_alternatives(
    connection: Connection, cycle_id: int, resource: str | None = None
) -> list[StoredGroupAlternative]:
    """By resource and number. A resource that the cycle does not know raises `NotFound`."""
    found = []
    for row in connection.execute(_shown(group_alternatives, cycle_id, resource)):
        values = {each.name: getattr(row, each.name) for each in fields(StoredGroupAlternative)}
        found.append(StoredGroupAlternative(**values | {"load": json.loads(row.load)}))
    if not found and resource is not None:
        list_loads(connection, cycle_id, resource)
    return sorted(found, key=lambda each: (each.resource, each.alternative))


def read_parts(
    connection: Connection, cycle_id: int, resource: str, alternative: int
) -> list[ItemPart]:
    """Each item's plan in one alternative, by name."""
    query = _shown(group_alternative_series, cycle_id, resource)
    rows = connection.execute(query.where(group_alternative_series.c.alternative == alternative))
    parts = [
        ItemPart(row.item, *map(json.loads, (row.production, row.stock, row.shortage)))
        for row in rows
    ]
    return sorted(parts, key=lambda part: part.item)


def is_adopted(connection: Connection, cycle_id: int, resource: str) -> bool:
    """Whether an alternative was adopted after that cycle, for the items of this front."""
    first_item = _shown(group_alternatives, cycle_id, resource).with_only_columns(
        group_alternatives.c.item
    )
    finished_at = select(cycles.c.finished_at).where(cycles.c.cycle_id == cycle_id)
    adoptions = exists().where(
        changes.c.item.in_(first_item),
        changes.c.action == "adopt",
        changes.c.changed_at > finished_at.scalar_subquery(),
    )
    return bool(connection.scalar(select(adoptions)))


def _shown(table: Table, cycle_id: int, resource: str | None) -> Select[Any]:
    """A failed item keeps its last plan, but the rest of its group has been planned anew."""
    query = select(table).join_from(table, cycle_items, shown_in_cycle(table))
    query = query.where(cycle_items.c.cycle_id == cycle_id, ~cycle_items.c.stale)
    return query if resource is None else query.where(table.c.resource == resource)
