"""A resource's capacity and overtime: its row in `resources`."""

from collections.abc import Mapping

from sqlalchemy import Connection

from planner.errors import BadInput, NotFound
from planner.service.editing import checks
from planner.service.editing.fields import FIELDS, RESOURCE_NAME
from planner.service.editing.items import Inputs
from planner.service.editing.replacement import replacement_of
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
from planner.store.editing.edit_log import Edit, pending_for_resource
from planner.store.editing.lookups import first_user
from planner.store.editing.rows import Row, Values, delete_row, insert_row, read_rows, update_row

_FIELDS = FIELDS["resources"]


def find_resource_row(connection: Connection, resource: str) -> Row | None:
    return next(iter(read_rows(connection, "resources", {"resource": resource})), None)


def read_resource_row(connection: Connection, resource: str) -> Row:
    if row := find_resource_row(connection, resource):
        return row
    raise NotFound(f'There is no resource "{resource}". Check its spelling and case, or add it.')


def read_resource_inputs(connection: Connection, settings: Settings, resource: str) -> Inputs:
    row = read_resource_row(connection, resource)
    (fault,) = faults_of(connection, settings, row.values)
    pending = pending_for_resource(connection, resource)
    return Inputs(row.values, row.version, fault, pending, replacement_of(settings, "resources"))


def faults_of(connection: Connection, settings: Settings, values: Values) -> checks.Faults:
    """What a cycle would find wrong with a resource whose whole row is this."""
    rules = checks.next_rules(connection, settings)
    return checks.resource_faults(connection, rules, checks.with_values({}, values))


def check_resource_values(
    connection: Connection, settings: Settings, resource: str, values: Mapping[str, object]
) -> Values:
    """The values as `change_resource` would store them, or `BadFields`. It writes nothing."""
    row = read_resource_row(connection, resource)
    clean = read_values(_FIELDS, values)
    _check(connection, settings, row.values, differing(row, clean)[1])
    return clean


def change_resource(
    database: Database,
    settings: Settings,
    resource: str,
    values: Mapping[str, object],
    intent: Intent,
    *,
    version: str | None = None,
) -> EditOutcome:
    """Change these columns, all or none. With a `version`, only if the row still has that."""

    def write(connection: Connection) -> Written | None:
        row = read_resource_row(connection, resource)
        check_version(version, row.version, f'The row of "{resource}" has')
        old, new = differing(row, read_values(_FIELDS, values))
        if not new:
            return None
        notes = _check(connection, settings, row.values, new)
        update_row(connection, "resources", {"resource": resource}, row, new)
        edit = Edit(table="resources", resource=resource, old=old, new=new)
        said = f'resource "{resource}": {changes_in_words(_FIELDS, old, new)}'
        return Written(edit, said, readings_taken(_FIELDS, values), notes)

    content = ("change", sorted(values.items()))
    return run_edit(database, settings, _request(resource, content), intent, write)


def add_resource(
    database: Database,
    settings: Settings,
    resource: str,
    values: Mapping[str, object],
    intent: Intent,
) -> EditOutcome:
    name = resource.strip()

    def write(connection: Connection) -> Written:
        fields = {"resource": RESOURCE_NAME} | _FIELDS
        new = read_values(fields, {**values, "resource": name}, is_new=True)
        if find_resource_row(connection, name):
            raise BadFields({"resource": f'"{name}" exists. Edit it, or use another name.'})
        given = {key: new[key] for key in _FIELDS if new[key] is not None}
        notes = _check(connection, settings, {"resource": name, "capacity": 0}, given)
        insert_row(connection, "resources", new)
        edit = Edit(table="resources", resource=name, old=None, new=given)
        said = f'resource "{name}" added: {row_in_words(_FIELDS, new)}'
        return Written(edit, said, readings_taken(_FIELDS, values), notes)

    content = ("add", sorted(values.items()))
    return run_edit(database, settings, _request(name, content), intent, write)


def remove_resource(
    database: Database,
    settings: Settings,
    resource: str,
    intent: Intent,
    *,
    version: str | None = None,
) -> EditOutcome:
    """Refused while an item uses it, since that item would fail."""

    def write(connection: Connection) -> Written:
        row = read_resource_row(connection, resource)
        check_version(version, row.version, f'The row of "{resource}" has')
        if (user := first_user(connection, resource)) is not None:
            raise BadInput(f'"{user}" uses "{resource}". Remove its uses first.')
        delete_row(connection, "resources", {"resource": resource}, row)
        edit = Edit(table="resources", resource=resource, old=row.values, new=None)
        return Written(edit, f'resource "{resource}" removed: {row_in_words(_FIELDS, row.values)}')

    return run_edit(database, settings, _request(resource, "remove"), intent, write)


def _request(resource: str, content: object) -> EditRequest:
    return EditRequest(table="resources", resource=resource, content=content)


def _check(connection: Connection, settings: Settings, stored: Values, new: Values) -> list[str]:
    before = faults_of(connection, settings, stored)
    after = faults_of(connection, settings, stored | new)
    return checks.refuse_new_faults("resources", new, before, after)
