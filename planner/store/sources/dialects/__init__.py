"""How each kind of database gives one consistent, read-only view on the plant's clock.

`generic.Dialect` works wherever SQLAlchemy does, and promises least. The other modules override
what their database can do better. docs/sources.md has the table of guarantees.
"""

from datetime import tzinfo

from sqlalchemy import URL

from planner.store.sources.dialects.generic import Dialect
from planner.store.sources.dialects.mariadb import MariaDb
from planner.store.sources.dialects.oracle import Oracle
from planner.store.sources.dialects.postgres import Postgres
from planner.store.sources.dialects.sql_server import SqlServer
from planner.store.sources.dialects.sqlite import Sqlite

_BY_DRIVER: dict[str, type[Dialect]] = {
    "postgresql+psycopg": Postgres,
    "mysql+pymysql": MariaDb,
    "sqlite": Sqlite,
}
_BY_DATABASE: dict[str, type[Dialect]] = {"mssql": SqlServer, "oracle": Oracle}


def dialect_for(url: URL, zone: tzinfo, seconds: float) -> Dialect:
    """The dialect that reads `url` for a plant in `zone`, with `seconds` for each query."""
    kind = _BY_DRIVER.get(url.drivername) or _BY_DATABASE.get(url.get_backend_name(), Dialect)
    return kind(url, zone, seconds)
