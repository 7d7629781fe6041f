"""Creating, checking and migrating the schema."""

import logging
from importlib.resources import files
from typing import TYPE_CHECKING

from sqlalchemy import Connection, inspect

from planner.errors import BadInput, PlannerError
from planner.store import postgres
from planner.store.database import Database
from planner.store.schema import editing_tables, overview_tables  # noqa: F401 - For the metadata.
from planner.store.schema.tables import plant

if TYPE_CHECKING:
    from alembic.config import Config

log = logging.getLogger("planner")

REVISIONS = ("0001", "0002", "0003", "0004", "0005", "0006", "0007", "0008")
"""Every migration, oldest first. Listed here so that a start need not load Alembic."""
_MIGRATION_LOCK = 0x6C6F7473


def open_database(url: str, *, announce: bool = True) -> Database:
    """A database with today's schema. An empty one is set up; any other is refused.

    Setting one up is logged unless `announce` is false, since a command that was run in the wrong
    folder would otherwise fill a new file, and look as if it had worked.
    """
    database = Database(url)
    try:
        with database.read() as connection:
            revision = _revision(connection, database)
        if revision is None:
            if upgrade(database) is None and announce:
                text = "Created a new database, %s. If you meant another, set database_url."
                log.info(text, database.name, extra={"event": "database.created"})
        elif revision != REVISIONS[-1]:
            raise PlannerError(
                f"{database.name} has the older schema {revision}. "
                "Back it up, then run `planner db upgrade`."
            )
    except BaseException:
        database.close()
        raise
    return database


def upgrade(database: Database, target: str = REVISIONS[-1]) -> str | None:
    """Migrate in one transaction, and return the revision that was found."""
    from alembic import command

    with database.engine.connect() as connection:
        try:
            if database.is_sqlite:
                # Rebuilding a table with foreign keys on would delete its children.
                connection.exec_driver_sql("PRAGMA foreign_keys = OFF")
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_MIGRATION_LOCK})")
            found = _revision(connection, database)
            if found is None and not database.is_sqlite:
                postgres.check_encoding(connection)
            command.upgrade(alembic_config(connection), target)
            if database.is_sqlite and connection.exec_driver_sql("PRAGMA foreign_key_check").all():
                raise PlannerError("The migration would break references. Nothing was changed.")
            connection.commit()
        finally:
            connection.invalidate()  # It has foreign keys off, so it must not be used again.
    return found


def alembic_config(connection: Connection | None = None) -> "Config":
    """Alembic's settings for the migrations that ship in the package."""
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    folder = str(files("planner.migrations"))
    config.set_main_option("script_location", folder.replace("%", "%%"))
    return config


def _revision(connection: Connection, database: Database) -> str | None:
    existing = set(inspect(connection).get_table_names())
    if "planner_schema" not in existing:
        if taken := sorted(existing & set(plant.metadata.tables)):
            raise BadInput(
                f"{database.name} has a table {taken[0]} that is not the planner's. "
                "Set database_url to an empty database."
            )
        return None
    revision = connection.exec_driver_sql("SELECT version_num FROM planner_schema").scalar()
    if revision not in REVISIONS:
        raise PlannerError(
            f"{database.name} has the schema {revision}, from a newer lot-planner. "
            "Install that version."
        )
    return str(revision)
