"""An item's counts, receipts, customer orders and uses of resources.

Receipts and customer orders have no key, so a row is named by its `version`, a digest of its
values. A row that anyone has changed since is then no longer found.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from sqlalchemy import Connection

from planner.service.editing import checks
from planner.service.editing.fields import FIELDS
from planner.service.editing.items import read_item_row
from planner.service.editing.replacement import Replacement, replacement_of
from planner.service.editing.resources import faults_of, find_resource_row
from planner.service.editing.transaction import (
    EditOutcome,
    EditRequest,
    Written,
    changes_in_words,
    check_version,
    differing,
    row_in_words,
    run_edit,
)
from planner.service.editing.typed_values import BadFields, read_values, readings_taken
from planner.service.operator.intent import Conflict, Intent
from planner.service.settings import Settings
from planner.store.database import Database
from planner.store.editing import rows as stored
from planner.store.editing.edit_log import Edit
from planner.store.editing.rows import Row, Values
from planner.store.queries.paging import PageRequest, page_of

RowTable = Literal["stock", "receipts", "customer_orders", "uses"]
NOUNS = {
    "stock": "count",
    "receipts": "receipt",
    "customer_orders": "customer order",
    "uses": "use",
}
LEAVING = {
    "receipts": (
        "Once a cycle has expected it, what is taken off on or after its date counts as delivered, "
        "and before it as cancelled. If a late one was cancelled, count the stock."
    ),
    "customer_orders": (
        "Once a cycle has seen it, what is taken off on or after its date counts as shipped, and "
        "before it as cancelled. If a late one was cancelled, count the stock."
    ),
}
"""How a cycle reads a row that has left its list."""
_KEYS = {"stock": ("date", "level"), "uses": ("resource",)}
_VERSIONED = PageRequest(limit=200)
"""The rows that a list's version covers."""


@dataclass(frozen=True, slots=True)
class RowList:
    """A page of an item's rows in one table. `version` changes when the list does."""

    rows: list[Row]
    next_offset: int | None
    version: str
    replacement: Replacement


@dataclass(frozen=True, slots=True, kw_only=True)
class RowEdit:
    """Without a `row`, one is added. Without `values`, the row is removed.

    Attributes:
        row: The version of the row to change.
        version: That of the list. If it is given, the list must not have changed since.
    """

    table: RowTable
    item: str
    row: str | None = None
    values: Mapping[str, object] | None = None
    version: str | None = None


def list_rows(
    connection: Connection, settings: Settings, table: RowTable, item: str, part: PageRequest
) -> RowList:
    one_more = PageRequest(part.offset, part.limit + 1)
    page = page_of(stored.read_rows(connection, table, {"item": item}, one_more), part)
    version = _list_version(connection, table, item)
    return RowList(page.rows, page.next_offset, version, replacement_of(settings, table))


def edit_row(database: Database, settings: Settings, asked: RowEdit, intent: Intent) -> EditOutcome:
    """Add, change or remove one row."""
    values = asked.values and sorted(asked.values.items())
    request = EditRequest(table=asked.table, item=asked.item, content=(asked.row, values))
    return run_edit(
        database, settings, request, intent, lambda connection: _write(connection, settings, asked)
    )


def _write(connection: Connection, settings: Settings, asked: RowEdit) -> Written | None:
    table = asked.table
    fields = FIELDS[table]
    noun = NOUNS[table]
    owner = {"item": asked.item}
    read_item_row(connection, asked.item)
    check_version(
        asked.version,
        _list_version(connection, table, asked.item),
        f'The list of {noun}s of "{asked.item}" has',
    )
    others = stored.read_rows(connection, table, owner)
    row = None if asked.row is None else _take_row(others, asked.row, noun)
    old = {name: row.values[name] for name in fields} if row else None
    if asked.values is None:
        assert row is not None
        assert old is not None
        stored.delete_row(connection, table, owner, row)
        edit = Edit(table=table, resource=_resource_of(old), old=old, new=None)
        return Written(edit, f"{noun} removed: {row_in_words(fields, old)}", notes=_leaving(table))

    given = read_values(fields, asked.values, is_new=row is None)
    was, changed = differing(row, given) if row else ({}, given)
    if not changed:
        return None
    new = (old or {}) | changed
    _check_keys(connection, table, new, was, others)
    before = _faults(connection, settings, asked.item, new)
    if row and old:
        stored.update_row(connection, table, owner, row, changed)
        said = f"{noun} ({row_in_words(fields, old)}): {changes_in_words(fields, was, changed)}"
    else:
        stored.insert_row(connection, table, {**owner, **new})
        said = f"{noun} added: {row_in_words(fields, new)}"
    after = _faults(connection, settings, asked.item, new)
    notes = checks.refuse_new_faults(table, _likeliest_first(changed, after), before, after)
    edit = Edit(table=table, resource=_resource_of(new), old=old, new=new)
    notes += _leaving(table) if row else []
    return Written(edit, said, readings_taken(fields, asked.values), notes)


def _take_row(rows: list[Row], version: str, noun: str) -> Row:
    """Find a row, and leave only the others in `rows`."""
    for index, row in enumerate(rows):
        if row.version == version:
            return rows.pop(index)
    raise Conflict(
        f"This {noun} was changed or removed since you looked, by a person, an import or SQL. "
        "Nothing more was changed. Look at the list as it is now and decide again."
    )


def _check_keys(
    connection: Connection, table: RowTable, new: Values, was: Values, others: list[Row]
) -> None:
    key = _KEYS.get(table, ())
    if key and any(all(each.values[name] == new[name] for name in key) for each in others):
        text = f"The item has a {NOUNS[table]} for {new[key[0]]} already. Change that one."
        raise BadFields({key[0]: text})
    if "resource" in was:
        raise BadFields({"resource": "A use keeps its resource. Remove it, and add another."})
    if table == "uses" and not find_resource_row(connection, str(new["resource"])):
        text = f'There is no resource "{new["resource"]}". Check its spelling, or add it first.'
        raise BadFields({"resource": text})


def _faults(connection: Connection, settings: Settings, item: str, row: Values) -> checks.Faults:
    """Those of a use's resource, or else of the item, as the transaction has them now."""
    if (name := _resource_of(row)) and (resource := find_resource_row(connection, name)):
        return faults_of(connection, settings, resource.values)
    rules = checks.next_rules(connection, settings)
    return checks.item_faults(checks.read_for_check(connection, rules, item), rules)


def _likeliest_first(changed: Values, faults: checks.Faults) -> list[str]:
    """Each value has passed its own check, so a fault comes of a level, or of a size."""
    is_level = any("level" in fault for fault in faults if fault)
    suspects = ("level",) if is_level else ("quantity", "holding")
    return sorted(changed, key=lambda name: name not in suspects)


def _resource_of(row: Values) -> str | None:
    return str(row["resource"]) if "resource" in row else None


def _leaving(table: RowTable) -> list[str]:
    return [LEAVING[table]] if table in LEAVING else []


def _list_version(connection: Connection, table: RowTable, item: str) -> str:
    rows = stored.read_rows(connection, table, {"item": item}, _VERSIONED)
    return stored.digest([row.version for row in rows])
