"""Tickets: what keeps a worker that stores its own results from storing them twice, or too late.

Each try at some groups has a ticket. The worker inserts the ticket's row in the transaction that
stores the results. A cycle that gives the worker up inserts that row too, to cancel the ticket. The
key admits one of them, and the other reads what happened:

| First to commit | The other one |
|---|---|
| The worker | The cycle finds the delivery, and counts it as the answer that it never got |
| The worker, run twice by a cluster | The second stores nothing, and answers as the first did |
| The cycle | The worker stores nothing, however much later it wakes |

A cycle publishes only when all its tickets have a row. The rows go when it has ended, and from then
on its status keeps workers out. Only PostgreSQL has such workers.
"""

from sqlalchemy import Connection, select
from sqlalchemy.dialects.postgresql import insert

from planner.store.cycles.lifecycle import LeaseLost
from planner.store.cycles.liveness_lock import end_deliveries, tag_delivery, tag_transaction
from planner.store.database import Database
from planner.store.results.batch import BatchResults
from planner.store.results.tally import Delivery
from planner.store.results.writing import insert_results, tally_to_store
from planner.store.schema.staging_tables import tickets
from planner.store.schema.tables import cycles


def deliver(
    connection: Connection, ticket: int, results: BatchResults, rest: list[tuple[str, ...]]
) -> Delivery | None:
    """Store the results unless the ticket is used. Returns what it stands for; `None` if cancelled.

    Args:
        connection: A write transaction, which must be rolled back if this raises `LeaseLost`.
        rest: The groups that were assigned under the ticket, and are not in `results`.
    """
    cycle_id = results.cycle_id
    tag_transaction(connection, cycle_id)
    tag_delivery(connection, ticket)
    delivery = Delivery(tally_to_store(connection, results), rest)
    if not _take(connection, cycle_id, ticket, delivery):
        return _delivery_of(connection, cycle_id, ticket)
    # After the insert: if that went through because the rows are gone, the cycle's end shows here.
    if connection.scalar(select(cycles.c.status).filter_by(cycle_id=cycle_id)) != "running":
        raise LeaseLost(cycle_id)
    insert_results(connection, results)
    return delivery


def cancel_ticket(database: Database, cycle_id: int, ticket: int) -> Delivery | None:
    """See to it that nothing more is stored under the ticket. Returns what has been, if any."""
    end_deliveries(database, ticket)  # A worker that has stalled halfway would make us wait.
    with database.write() as connection:
        tag_transaction(connection, cycle_id)
        _take(connection, cycle_id, ticket, None)
        return _delivery_of(connection, cycle_id, ticket)


def _take(connection: Connection, cycle_id: int, ticket: int, delivery: Delivery | None) -> bool:
    """Whether we were first. It waits for a rival that has not committed yet."""
    text = delivery.to_json() if delivery else None
    row = insert(tickets).values(cycle_id=cycle_id, ticket=ticket, delivery=text)
    return connection.scalar(row.on_conflict_do_nothing().returning(tickets.c.ticket)) is not None


def _delivery_of(connection: Connection, cycle_id: int, ticket: int) -> Delivery | None:
    its_row = select(tickets.c.delivery).filter_by(cycle_id=cycle_id, ticket=ticket)
    text = connection.scalar(its_row)
    return Delivery.from_json(text) if text else None
