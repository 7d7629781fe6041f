"""The alerts that people have put aside until their facts change."""

from collections import defaultdict
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, Row, delete, func, insert, select, update

from planner.rolling.alerts.facts import are_same_facts
from planner.store.bulk import chunks
from planner.store.queries.paging import Page, PageRequest, read_page
from planner.store.records import read_first, select_fields
from planner.store.schema.overview_tables import snoozes
from planner.store.schema.tables import alerts, cycle_items

ALERT_FACTS = func.coalesce(alerts.c.facts, alerts.c.message)


@dataclass(frozen=True, slots=True)
class Snooze:
    """`message` is the alert's in the newest cycle that raised it."""

    snooze_id: int
    item: str
    kind: str
    message: str
    actor: str
    snoozed_at: datetime
    note: str | None


def add_snooze(connection: Connection, snooze: Snooze, cycle_id: int, number: int) -> None:
    """Snooze the item's alert of that number in that cycle."""
    facts = select(ALERT_FACTS).where(
        alerts.c.cycle_id == cycle_id, alerts.c.item == snooze.item, alerts.c.number == number
    )
    connection.execute(insert(snoozes).values(facts=facts.scalar_subquery(), **asdict(snooze)))


def find_snooze(connection: Connection, snooze_id: int) -> Snooze | None:
    return read_first(connection, select_fields(snoozes, Snooze, snooze_id=snooze_id), Snooze)


def remove_snooze(connection: Connection, snooze_id: int) -> None:
    connection.execute(delete(snoozes).where(snoozes.c.snooze_id == snooze_id))


def snooze_page(connection: Connection, part: PageRequest, item: str | None = None) -> Page[Snooze]:
    """The newest first."""
    query = select_fields(snoozes, Snooze, item=item).order_by(snoozes.c.snooze_id.desc())
    return read_page(connection, query, Snooze, part)


def move_snoozes(connection: Connection, old: str, new: str) -> None:
    connection.execute(update(snoozes).where(snoozes.c.item == old).values(item=new))


def carry_snoozes(connection: Connection, cycle_id: int) -> None:
    """Hand each snooze on to its alert in a cycle that is being published, or else end it.

    It reads only the snoozed items' rows. A failed item has no other alerts, which is no sign
    that their facts have changed, so it keeps their snoozes.
    """
    standing = connection.execute(select(snoozes)).all()
    raised = defaultdict(list)
    failed: set[str] = set()
    for names in chunks(sorted({snooze.item for snooze in standing})):
        query = select(*alerts.c["item", "kind", "message"], ALERT_FACTS.label("facts"))
        query = query.where(alerts.c.cycle_id == cycle_id, alerts.c.item.in_(names))
        for row in connection.execute(query):
            raised[row.item, row.kind].append(row)
        theirs = (cycle_items.c.cycle_id == cycle_id, cycle_items.c.item.in_(names))
        stale = select(cycle_items.c.item).where(*theirs, cycle_items.c.stale)
        failed.update(connection.scalars(stale))
    for snooze in standing:
        candidates = raised[snooze.item, snooze.kind]
        same = next((row for row in candidates if _is_no_news(snooze.facts, row)), None)
        if same is None:
            if snooze.kind == "failed" or snooze.item not in failed:
                remove_snooze(connection, snooze.snooze_id)
        elif (same.facts, same.message) != (snooze.facts, snooze.message):
            its_row = update(snoozes).where(snoozes.c.snooze_id == snooze.snooze_id)
            connection.execute(its_row.values(facts=same.facts, message=same.message))


def _is_no_news(facts: str, alert: Row[*tuple[Any, ...]]) -> bool:
    # An alert from an older schema has no facts, so its snooze holds its message in their place.
    return facts == alert.message or are_same_facts(facts, alert.facts)
