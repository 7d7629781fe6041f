"""What the planner needs of PostgreSQL: a session of its own, with settings that it can rely on."""

from collections.abc import Callable
from contextlib import closing
from typing import TYPE_CHECKING, Any

from sqlalchemy import URL, Connection

from planner.errors import BadInput

if TYPE_CHECKING:
    import psycopg

    Session = psycopg.Connection[Any]

# A server, a database or a role may have other defaults. Each of those breaks something: the
# driver cannot read other date styles, fewer digits round every quantity, and a commit that is not
# flushed can lose an order that the ERP has already seen.
_SESSION_SETTINGS = """
    SET DateStyle = 'ISO, YMD'; SET IntervalStyle = postgres; SET TimeZone = UTC;
    SET extra_float_digits = 3; SET standard_conforming_strings = on;
    SELECT set_config('synchronous_commit', 'on', false)
    WHERE current_setting('synchronous_commit') = 'off'"""
_POOLER_ROUNDS = 4


def connect_arguments(url: URL) -> dict[str, Any]:
    """A server that has vanished is noticed within a minute, unless the address says otherwise."""
    patience = {
        "connect_timeout": 10,
        "tcp_user_timeout": 60_000,
        "keepalives_idle": 30,
        "keepalives_interval": 10,
        "keepalives_count": 3,
    }
    unset = {name: value for name, value in patience.items() if name not in url.query}
    return {**unset, "client_encoding": "utf8"}


def prepare(session: "Session") -> None:
    """Set up a new connection to the planner's own database."""
    session.execute(_SESSION_SETTINGS)
    session.commit()


def check_own_session(session: "Session", connect: Callable[[], "Session"]) -> None:
    """Refuse a pooler that lends a server's session for one transaction at a time.

    A cycle holds a session lock, and an import keeps temporary tables. Through such a pooler both
    would stay behind in a session that someone else gets next.

    No pooler tells its mode. But in that mode either one client's server process changes between
    transactions, or two clients get the same one. In session mode neither ever happens.
    """
    if _server_process(session) == session.info.backend_pid:
        return  # A pooler makes up the number that it announces, so this is the server itself.
    with closing(connect()) as other:
        ours = set()
        theirs = set()
        for _ in range(_POOLER_ROUNDS):
            ours.update([_server_process(session), _server_process(session)])
            theirs.update([_server_process(other), _server_process(other)])
    if len(ours) > 1 or len(theirs) > 1 or ours == theirs:
        raise BadInput(
            "database_url: this is a pooler in transaction or statement mode, such as PgBouncer. "
            "The planner's locks need a session of their own. Connect to PostgreSQL directly, or "
            "set pool_mode = session for this database."
        )


def _server_process(session: "Session") -> int:
    session.autocommit = True  # A pooler in statement mode would refuse a BEGIN.
    row = session.execute("SELECT pg_backend_pid()", prepare=False).fetchone()
    session.autocommit = False
    return int(row[0]) if row else 0


def check_encoding(connection: Connection) -> None:
    """Refuse to set up a database that cannot hold every item's name."""
    encoding = connection.exec_driver_sql("SHOW server_encoding").scalar()
    if encoding != "UTF8":
        raise BadInput(
            f"database_url: this database has the encoding {encoding}, and the planner needs UTF8 "
            "to store any name safely. Create one with `createdb --encoding=UTF8 --locale=C "
            "--template=template0 NAME`."
        )
