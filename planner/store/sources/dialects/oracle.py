"""Oracle as a source. It is written from the documentation, and not tested against a server."""

import re
from collections.abc import Sequence
from threading import Event

from sqlalchemy import Connection

from planner.store.sources.dialects.generic import Answer, Dialect, offset_text, without_semicolon

_CONFLICT = re.compile(r"ORA-0(1466|8103|8176)")
"""A table was altered, truncated or loaded directly since the snapshot."""


class Oracle(Dialect):
    SERVER_CLOCK = re.compile(r"\b(sysdate|systimestamp)\b", re.I)

    def begin(self, connection: Connection, queries: Sequence[str], abandoned: Event) -> bool:
        # An offset, because the driver's thin mode cannot fetch a time in a named zone.
        offset = offset_text(self.plant_offset())
        connection.exec_driver_sql(
            f"ALTER SESSION SET TIME_ZONE = '{offset}'", execution_options={"no_parameters": True}
        )
        connection.rollback()  # SET TRANSACTION must be a transaction's first statement.
        connection.exec_driver_sql("SET TRANSACTION READ ONLY")  # This is also its snapshot.
        return True

    def run(self, connection: Connection, query: str) -> Answer:
        return super().run(connection, without_semicolon(query))  # Oracle refuses one.

    def is_conflict(self, error: Exception) -> bool:
        return bool(_CONFLICT.search(str(getattr(error, "orig", error))))
