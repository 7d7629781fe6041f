"""The edits in the change log: their old and new values, and which of them no plan holds yet."""

import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from sqlalchemy import ColumnElement, Connection, func, insert, select

from planner.store.orders.change_log import Change
from planner.store.records import read_all, select_fields
from planner.store.schema.editing_tables import edits
from planner.store.schema.input_tables import uses
from planner.store.schema.tables import changes, plant

_SHOWN = 5
_CURRENT_CYCLE = select(func.coalesce(plant.c.current_cycle_id, 0)).scalar_subquery()


@dataclass(frozen=True, slots=True, kw_only=True)
class Edit:
    """A change to one row. An added row has no `old` values, and a removed one no `new`."""

    table: str
    resource: str | None = None
    old: Mapping[str, Any] | None
    new: Mapping[str, Any] | None


@dataclass(frozen=True, slots=True)
class Edited:
    """The items and resources that some edits name."""

    items: set[str]
    resources: set[str]


def record_edit(connection: Connection, change_id: int, edit: Edit, request: str) -> None:
    """Add the values to the log's entry for an edit."""
    row = insert(edits).values(
        change_id=change_id,
        after_cycle_id=_CURRENT_CYCLE,
        table_name=edit.table,
        resource=edit.resource,
        old_values=_as_json(edit.old),
        new_values=_as_json(edit.new),
        request=request,
    )
    connection.execute(row)


def request_of(connection: Connection, change_id: int) -> str | None:
    """The digest of the request that made an entry, if that is an edit."""
    query = select(edits.c.request).where(edits.c.change_id == change_id)
    request: str | None = connection.scalar(query)
    return request


def edited_since(connection: Connection, change_id: int) -> Edited | None:
    """What the edits after that entry name; `None` if there are none."""
    query = select(changes.c.item, edits.c.resource).join_from(edits, changes)
    rows = connection.execute(query.where(edits.c.change_id > change_id).distinct()).all()
    if not rows:
        return None
    return Edited({row.item for row in rows} - {None}, {row.resource for row in rows} - {None})


def users_of(connection: Connection, resources: Collection[str]) -> set[str]:
    """The items that use one of these resources."""
    if not resources:
        return set()
    return set(connection.scalars(select(uses.c.item).where(uses.c.resource.in_(resources))))


def pending_edits(connection: Connection) -> list[Change]:
    """The newest few edits that the current plans do not hold."""
    return _newest(connection, edits.c.after_cycle_id == _CURRENT_CYCLE)


def pending_for_item(connection: Connection, item: str) -> list[Change]:
    """Those of the item itself, and of the resources that it uses and their other items."""
    resources = select(uses.c.resource).where(uses.c.item == item)
    is_own = changes.c.item == item
    is_pending = edits.c.after_cycle_id == _CURRENT_CYCLE
    if connection.scalar(resources.limit(1)) is None:
        return _newest(connection, is_pending, is_own)
    return _newest(connection, is_pending, is_own | _bears_on(list(connection.scalars(resources))))


def outdated_among(connection: Connection, names: Collection[str]) -> set[str]:
    """Those of these items for which `pending_for_item` would find an edit."""
    pending = select(changes.c.item, edits.c.resource).join_from(edits, changes)
    edited = pending.where(edits.c.after_cycle_id == _CURRENT_CYCLE).subquery()
    own = select(edited.c.item).where(edited.c.item.in_(names))
    other = uses.alias()
    used_by_edited = select(other.c.resource).where(other.c.item.in_(select(edited.c.item)))
    is_edited = uses.c.resource.in_(select(edited.c.resource)) | uses.c.resource.in_(used_by_edited)
    sharing = select(uses.c.item).where(uses.c.item.in_(names), is_edited)
    return set(connection.scalars(own.union(sharing)))


def pending_for_resource(connection: Connection, resource: str) -> list[Change]:
    """Those of the resource itself, and of the items that use it."""
    return _newest(connection, edits.c.after_cycle_id == _CURRENT_CYCLE, _bears_on([resource]))


def edits_of_resource(connection: Connection, resource: str) -> list[Change]:
    """The newest few edits of a resource and its uses."""
    return _newest(connection, edits.c.resource == resource)


def _bears_on(resources: Collection[str]) -> ColumnElement[bool]:
    use = select(uses.c.item).where(uses.c.item == changes.c.item, uses.c.resource.in_(resources))
    return edits.c.resource.in_(resources) | use.exists()


def _newest(connection: Connection, *where: ColumnElement[bool]) -> list[Change]:
    query = select_fields(changes, Change).join_from(edits, changes).where(*where)
    return read_all(connection, query.order_by(edits.c.change_id.desc()).limit(_SHOWN), Change)


def _as_json(values: Mapping[str, Any] | None) -> str | None:
    if values is None:
        return None
    # A broken value that was replaced may be NaN or infinite, which JSON cannot say.
    plain = json.loads(json.dumps(dict(values), default=str), parse_constant=str)
    return json.dumps(plain)
