"""Giving an item a new name, with its inputs, its orders and their history."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from sqlalchemy import Connection

from planner.errors import BadInput, NotFound
from planner.rolling.inputs.values import written
from planner.service.cycle.lease import fail_stale_cycle
from planner.service.cycle.name_alerts import NAME_ALERTS
from planner.service.operator.intent import Intent, already_done, check_current
from planner.service.settings import Settings
from planner.store.cycles.lifecycle import require_none_running
from planner.store.database import Database
from planner.store.orders.change_log import log_change
from planner.store.overview.snoozes import move_snoozes
from planner.store.renaming.inputs import MovedRows, move_inputs
from planner.store.renaming.orders import MovedOrders, SharedPeriod, move_orders
from planner.store.renaming.results import move_results

_LONGEST_NAME = 500
"""In characters. PostgreSQL's indexes take no key of more than about 2,700 bytes."""


@dataclass(frozen=True, slots=True)
class Renaming:
    """What a renaming did, or would do. A dry run has no `change_id`.

    `order_ids` are the open orders that have the new name. `notes` say what a person should check.
    """

    message: str
    change_id: int | None
    order_ids: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    repeated: bool = False


def rename_item(
    database: Database,
    settings: Settings,
    old: str,
    new: str,
    intent: Intent,
    *,
    dry_run: bool = False,
) -> Renaming:
    """Move all that is stored under `old` to `new`, or change nothing.

    `old` need not be in `items`, and `new` may have rows of its own. A running cycle has read the
    old name and would commit orders under it, so the renaming is refused while there is one.
    """
    _check_names(old, new)
    subject = f'renamed from "{old}"'
    fail_stale_cycle(database, settings)
    with database.write_alone() as connection:
        if done := already_done(connection, intent, "rename", new, subject):
            return Renaming(done.message, done.change_id, repeated=True)
        require_none_running(connection)
        check_current(connection, intent, old)
        rows = move_inputs(connection, old, new)
        orders = move_orders(connection, old, new)
        if not rows and not orders.count and not orders.holds:
            raise NotFound(f'Nothing is stored under "{old}". Check its spelling and case.')
        move_results(connection, old, new, mended=NAME_ALERTS)
        move_snoozes(connection, old, new)
        moved = _moved(rows, orders)
        change_id = _log(connection, intent, old, new, orders, f"{subject} ({moved})")
        if dry_run:
            connection.rollback()
    return Renaming(
        f'"{old}" {"would be" if dry_run else "is"} renamed to "{new}": {moved}.',
        change_id=None if dry_run else change_id,
        order_ids=[order.order_id for order in orders.open],
        notes=_notes(settings, old, new, rows, orders.shared_periods),
    )


def _check_names(old: str, new: str) -> None:
    for place, name in (("OLD", old), ("NEW", new)):
        if not name:  # In `calendar` and `scenarios`, that stands for all items.
            raise BadInput(f"{place}: the name is empty. Give an item's name.")
        if "\0" in name or name.encode(errors="replace").decode() != name:
            raise BadInput(f"{place}: {name!a:.80} is not valid text. Type the name again.")
    if new != new.strip():
        raise BadInput(f'NEW: "{new:.80}" begins or ends with a space. Leave that out.')
    if len(new) > _LONGEST_NAME:
        raise BadInput(f"NEW: it has {len(new):,} characters. Use at most {_LONGEST_NAME}.")
    if old == new:
        raise BadInput(f'NEW: "{new}" is the old name. Give another.')


def _log(
    connection: Connection, intent: Intent, old: str, new: str, orders: MovedOrders, said: str
) -> int:
    """Log the renaming for each open order, where a polling ERP sees it, and then for the item."""
    for order in orders.open:
        note = intent.noted(f'renamed from "{old}"')
        log_change(connection, intent.actor, "rename", order=order, note=note, previous_item=old)
    return log_change(
        connection,
        intent.actor,
        "rename",
        item=new,
        note=intent.noted(said),
        token=intent.token,
        previous_item=old,
    )


def _moved(rows: Sequence[MovedRows], orders: MovedOrders) -> str:
    moved = [f"{each.moved:,} in {each.table}" for each in rows if each.moved]
    if orders.count:
        moved.append(f"{orders.count:,} in orders")
    dropped = [f"{each.dropped:,} in {each.table}" for each in rows if each.dropped]
    text = f"rows moved, {', '.join(moved) or 'none'}"
    return f"{text}; rows dropped, {', '.join(dropped)}" if dropped else text


def _notes(
    settings: Settings,
    old: str,
    new: str,
    rows: Sequence[MovedRows],
    shared_periods: Sequence[SharedPeriod],
) -> list[str]:
    notes = []
    if any(each.dropped for each in rows):
        notes.append(
            f'Where both names had a row for the same day or list, that of "{new}" is kept.'
        )
    for shared in shared_periods:
        earlier = shared.earlier
        later = shared.later
        if later.status == "open":
            notes.append(
                f"Orders {earlier.order_id} of {written(earlier.quantity)} and {later.order_id} of "
                f"{written(later.quantity)} are both for the period from {later.period_start}, and "
                f"both count. If one is too many, run `planner order cancel {later.order_id}`."
            )
    if fed := [each.table for each in rows if each.table in settings.sources]:
        notes.append(
            f'A source feeds {", ".join(fed)}. Rename "{old}" there too, or the next cycle brings '
            "it back."
        )
    return notes
