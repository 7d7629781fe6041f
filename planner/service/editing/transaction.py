"""What all edits share: one transaction that acts once, on what was seen, and is logged."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from sqlalchemy import Connection

from planner.errors import BadInput
from planner.service.editing.fields import Field
from planner.service.editing.replacement import refuse_if_fed, replacement_of
from planner.service.editing.typed_values import in_words
from planner.service.operator.intent import Conflict, Intent, check_current
from planner.service.settings import Settings
from planner.store.database import Database
from planner.store.editing import edit_log
from planner.store.editing.edit_log import Edit
from planner.store.editing.rows import Row, Values, digest, hold_table
from planner.store.orders.change_log import find_change, last_change_id, log_change


@dataclass(frozen=True, slots=True)
class EditOutcome:
    """What an edit did. `notes` say what a person should know about it.

    `changed` is false if all values were stored already, and `repeated` says that the request's
    reference had acted before.
    """

    message: str
    change_id: int
    notes: list[str] = field(default_factory=list)
    changed: bool = True
    repeated: bool = False


@dataclass(frozen=True, slots=True)
class Written:
    """An edit that was made, and how the log puts it."""

    edit: Edit
    said: str
    readings: Sequence[str] = ()
    notes: Sequence[str] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class EditRequest:
    """An edit that is asked for. `content` is all that tells it from another."""

    table: str
    content: object
    item: str | None = None
    resource: str | None = None


def run_edit(
    database: Database,
    settings: Settings,
    request: EditRequest,
    intent: Intent,
    write: Callable[[Connection], Written | None],
) -> EditOutcome:
    """Call `write` while nobody else can change the table, and log what it did."""
    with database.write_alone() as connection:
        if done := repeated_edit(connection, request, intent):
            return done
        refuse_if_fed(settings, request.table)
        hold_table(connection, request.table)
        _check_current(connection, request, intent)
        written = write(connection)
        if written is None:
            return nothing_to_change(connection)
        notes = [*written.notes, replacement_of(settings, request.table).sentence]
        return log_edit(connection, "edit", request, intent, replace(written, notes=notes))


def repeated_edit(
    connection: Connection, request: EditRequest, intent: Intent
) -> EditOutcome | None:
    """The outcome of this same request, if it came before."""
    done = find_change(connection, intent.token)
    if done is None:
        return None
    if edit_log.request_of(connection, done.change_id) != digest(request):
        raise BadInput(f'The reference "{intent.token}" names another change. Use a new one.')
    return EditOutcome("This was already done.", done.change_id, repeated=True)


def nothing_to_change(connection: Connection) -> EditOutcome:
    message = "Nothing was changed, since this is what is stored."
    return EditOutcome(message, last_change_id(connection), changed=False)


def log_edit(
    connection: Connection, action: str, request: EditRequest, intent: Intent, written: Written
) -> EditOutcome:
    said = written.said + "".join(f" ({reading})" for reading in written.readings)
    change_id = log_change(
        connection,
        intent.actor,
        action,
        item=request.item,
        note=intent.noted(said),
        token=intent.token,
    )
    edit_log.record_edit(connection, change_id, written.edit, digest(request))
    return EditOutcome(f"{said[0].upper()}{said[1:]}.", change_id, list(written.notes))


def check_version(seen: str | None, stored: str, what: str) -> None:
    """The log knows nothing of imports, feeds and SQL, so the values themselves are compared."""
    if seen not in (None, stored):
        raise Conflict(
            f"{what} changed since you looked, by a person, an import or SQL. Nothing more was "
            "changed. Look at it as it is now and decide again."
        )


def differing(row: Row, values: Values) -> tuple[Values, Values]:
    """The old and the new values of the columns that would change."""
    new = {name: value for name, value in values.items() if value != row.values[name]}
    return {name: row.values[name] for name in new}, new


def changes_in_words(fields: Mapping[str, Field], old: Values, new: Values) -> str:
    """Such as: setup cost from 10 to 25; capacity from 100 to none."""
    return "; ".join(
        f"{fields[name].label.lower()} from {in_words(old[name])} to {in_words(value)}"
        for name, value in new.items()
    )


def row_in_words(fields: Mapping[str, Field], values: Values) -> str:
    """The values that are not defaults, such as: due on 2027-01-04, quantity 30."""
    return ", ".join(
        f"{field.label.lower()} {in_words(values[name])}"
        for name, field in fields.items()
        if values.get(name) not in (None, field.default)
    )


def _check_current(connection: Connection, request: EditRequest, intent: Intent) -> None:
    if request.item is not None:
        check_current(connection, intent, request.item)
        return
    assert request.resource is not None
    check_current(connection, replace(intent, change_id=None), "")
    for last in edit_log.edits_of_resource(connection, request.resource)[:1]:
        if intent.change_id is not None and last.change_id > intent.change_id:
            raise Conflict(
                f'{last.actor} has changed "{request.resource}" in the meantime ({last.note}). '
                "Nothing more was changed. Look at it as it is now and decide again."
            )
