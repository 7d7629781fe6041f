"""SQL Server as a source. It is written from the documentation, and not tested against a server.

A session has no time zone there, and a transaction cannot be made read-only.
"""

import re
from collections.abc import Sequence
from threading import Event

from sqlalchemy import Connection

from planner.store.sources.dialects.generic import Dialect

_ALLOWS_SNAPSHOTS = "SELECT snapshot_isolation_state FROM sys.databases WHERE name = DB_NAME()"
_CONFLICT = re.compile(r"\((1205|3961)[,)]")
"""Chosen as a deadlock's victim, and a table that was altered or truncated since the snapshot."""


class SqlServer(Dialect):
    def begin(self, connection: Connection, queries: Sequence[str], abandoned: Event) -> bool:
        connection.exec_driver_sql("SET DEADLOCK_PRIORITY LOW")  # We give way, and not the ERP.
        has_snapshot = connection.exec_driver_sql(_ALLOWS_SNAPSHOTS).scalar() == 1
        connection.rollback()  # A transaction that has begun cannot become a snapshot.
        if has_snapshot:
            connection.execution_options(isolation_level="SNAPSHOT")
        return has_snapshot

    def is_conflict(self, error: Exception) -> bool:
        return bool(_CONFLICT.search(str(getattr(error, "orig", error))))
