"""Empty plants without running the migrations for each test, which would take most of its time."""

import shutil
from pathlib import Path

from sqlalchemy import MetaData, NullPool, create_engine, select

from planner.store.schema.migrate import open_database
from tests.servers import empty_postgres, end_other_sessions

# A catalogue row gets a new transaction id whenever it is made or changed.
_SCHEMA_STAMP = " UNION ALL ".join(
    f"SELECT count(*), max(xmin::text::bigint) FROM {catalogue}"
    for catalogue in ("pg_class", "pg_attribute", "pg_trigger", "pg_proc", "pg_constraint")
)


class BlankSqlite:
    def __init__(self, path):
        self._path = path
        open_database(f"sqlite:///{path}", announce=False).close()

    def copy_to(self, path):
        if not Path(path).exists():
            shutil.copy(self._path, path)


class BlankPostgres:
    """Deletes the last test's rows. If that test changed the schema, it is built again."""

    def __init__(self, url):
        self._url = url
        self._engine = create_engine(url, poolclass=NullPool)
        self._stamp = None
        self._first_rows = {}

    def reset(self):
        with self._engine.begin() as connection:
            end_other_sessions(connection)
            if connection.exec_driver_sql(_SCHEMA_STAMP).all() == self._stamp:
                self._restore_rows(connection)
                return
        empty_postgres(self._url)
        open_database(self._url, announce=False).close()
        with self._engine.begin() as connection:
            self._stamp = connection.exec_driver_sql(_SCHEMA_STAMP).all()
            if not self._first_rows:
                schema = MetaData()
                schema.reflect(connection)
                for table in schema.sorted_tables:
                    self._first_rows[table] = connection.execute(select(table)).mappings().all()

    def _restore_rows(self, connection):
        deletions = (f'DELETE FROM "{table.name}"' for table in reversed(self._first_rows))
        connection.exec_driver_sql("; ".join(deletions))
        connection.exec_driver_sql("SELECT setval(oid, 1, false) FROM pg_class WHERE relkind = 'S'")
        for table, rows in self._first_rows.items():
            if rows:
                connection.execute(table.insert(), rows)
