"""Another process's view of a cycle's snapshot, which PostgreSQL has exported."""

from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import Connection

from planner.errors import BadInput
from planner.rolling.inputs.item_data import PlantData
from planner.rolling.rules import Rules
from planner.store.database import Database, limit_stalls
from planner.store.inputs.snapshot import Snapshot, hold_inputs


class SharedSnapshot:
    """One connection, which reads in the snapshot and writes outside it by turns.

    The snapshot can be joined for as long as the cycle's own transaction is open, and only in the
    database that exported it. So a wrong address fails before anything is written.
    """

    def __init__(self, url: str, snapshot_id: str, rules: Rules, plant: PlantData) -> None:
        self._database = Database(url)
        if self._database.is_sqlite:
            raise BadInput("worker_database_url: this is not the cycle's PostgreSQL database.")
        self._connection = self._database.engine.connect()
        self._snapshot_id = snapshot_id
        self._rules = rules
        self._plant = plant
        self._snapshot: Snapshot | None = None

    @contextmanager
    def reading(self) -> Iterator[Snapshot]:
        connection = self._connection
        with connection.begin():
            quoted = self._snapshot_id.replace("'", "''")
            connection.exec_driver_sql(
                "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; "
                f"SET TRANSACTION SNAPSHOT '{quoted}'"
            )
            # A TRUNCATE may be waiting for the cycle. Queuing behind it, we would wait for ever.
            hold_inputs(connection, wait=False)
            # What it reads as it is made stays true: each transaction sees the same rows.
            self._snapshot = self._snapshot or Snapshot(connection, self._rules, plant=self._plant)
            yield self._snapshot

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        with self._connection.begin():
            limit_stalls(self._connection)
            yield self._connection

    def close(self) -> None:
        self._connection.close()
        self._database.close()
