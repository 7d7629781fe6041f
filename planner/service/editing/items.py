"""An item's costs and rules: its row in `items`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from sqlalchemy import Connection

from planner.errors import NotFound
from planner.service.editing import checks
from planner.service.editing.fields import FIELDS, ITEM_NAME
from planner.service.editing.replacement import Replacement, replacement_of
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
from planner.service.operator.intent import Intent
from planner.service.settings import Settings
from planner.store.database import Database
from planner.store.editing.edit_log import Edit, pending_for_item
from planner.store.editing.rows import Row, Values, insert_row, read_rows, update_row
from planner.store.orders.change_log import Change

_FIELDS = FIELDS["items"]


@dataclass(frozen=True, slots=True)
class Inputs:
    """The row of an item or a resource, as it is stored now.

    `fault` is why a cycle could not plan with it, and `pending` has the newest edits that its
    plan does not hold.
    """

    values: Values
    version: str
    fault: str | None
    pending: list[Change]
    replacement: Replacement


def find_item_row(connection: Connection, item: str) -> Row | None:
    return next(iter(read_rows(connection, "items", {"item": item})), None)


def read_item_row(connection: Connection, item: str) -> Row:
    if row := find_item_row(connection, item):
        return row
    raise NotFound(f'There is no item "{item}" in items. Check its spelling and case, or add it.')


def read_item_inputs(connection: Connection, settings: Settings, item: str) -> Inputs:
    row = read_item_row(connection, item)
    rules = checks.next_rules(connection, settings)
    data = checks.read_for_check(connection, rules, item)
    faults = [*checks.item_faults(data, rules), *checks.sharing_faults(connection, rules, data)]
    return Inputs(
        row.values,
        row.version,
        fault=next(filter(None, faults), None),
        pending=pending_for_item(connection, item),
        replacement=replacement_of(settings, "items"),
    )


def check_item_values(
    connection: Connection, settings: Settings, item: str, values: Mapping[str, object]
) -> Values:
    """The values as `change_item` would store them, or `BadFields`. It writes nothing."""
    row = read_item_row(connection, item)
    clean = read_values(_FIELDS, values)
    _check(connection, settings, item, differing(row, clean)[1])
    return clean


def change_item(
    database: Database,
    settings: Settings,
    item: str,
    values: Mapping[str, object],
    intent: Intent,
    *,
    version: str | None = None,
) -> EditOutcome:
    """Change these columns, all or none. With a `version`, only if the row still has that."""

    def write(connection: Connection) -> Written | None:
        row = read_item_row(connection, item)
        check_version(version, row.version, f'The row of "{item}" has')
        old, new = differing(row, read_values(_FIELDS, values))
        if not new:
            return None
        notes = _check(connection, settings, item, new) + without_effect(row.values, new)
        update_row(connection, "items", {"item": item}, row, new)
        edit = Edit(table="items", old=old, new=new)
        said = changes_in_words(_FIELDS, old, new)
        return Written(edit, said, readings_taken(_FIELDS, values), notes)

    request = EditRequest(table="items", item=item, content=("change", sorted(values.items())))
    return run_edit(database, settings, request, intent, write)


def add_item(
    database: Database, settings: Settings, item: str, values: Mapping[str, object], intent: Intent
) -> EditOutcome:
    """Add an item. Rows that other tables already have under its name become its own."""
    name = item.strip()

    def write(connection: Connection) -> Written:
        new = read_values({"item": ITEM_NAME} | _FIELDS, {**values, "item": name}, is_new=True)
        if find_item_row(connection, name):
            raise BadFields({"item": f'"{name}" exists. Edit that item, or use another name.'})
        given = {key: new[key] for key in _FIELDS if new[key] != _FIELDS[key].default}
        rules = checks.next_rules(connection, settings)
        insert_row(connection, "items", new)
        data = checks.read_for_check(connection, rules, name)
        bare = checks.item_faults(replace(data, settings={}), rules)
        notes = checks.refuse_new_faults("items", given, bare, checks.item_faults(data, rules))
        notes += without_effect(new, given)
        said = ": ".join(filter(None, ["item added", row_in_words(_FIELDS, new)]))
        edit = Edit(table="items", old=None, new=given)
        return Written(edit, said, readings_taken(_FIELDS, values), notes)

    request = EditRequest(table="items", item=name, content=("add", sorted(values.items())))
    return run_edit(database, settings, request, intent, write)


def without_effect(stored: Values, new: Values) -> list[str]:
    """A note for each new value that the item's model does not read."""
    model = str((stored | new)["model"] or _FIELDS["model"].default).strip().lower()
    return [
        f"{field.label} has no effect on the model {model}. It is for {', '.join(field.models)}."
        for field in (_FIELDS[name] for name, value in new.items() if value is not None)
        if field.models and model not in field.models
    ]


def _check(connection: Connection, settings: Settings, item: str, new: Values) -> list[str]:
    rules = checks.next_rules(connection, settings)
    data = checks.read_for_check(connection, rules, item)
    edited = replace(data, settings=checks.with_values(data.settings, new))
    return checks.refuse_new_faults(
        "items", new, checks.item_faults(data, rules), checks.item_faults(edited, rules)
    )
