"""A source's URL: checking it, and explaining a failure without its password."""

import re
from urllib.parse import quote, quote_plus

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError, NoSuchModuleError

from planner.store.sources.errors import SourceFailure

_BUNDLED_DRIVERS = {
    "postgresql": "postgresql+psycopg",
    "postgres": "postgresql+psycopg",
    "mysql": "mysql+pymysql",
    "mariadb": "mysql+pymysql",
    "sqlite": "sqlite",
}
_SECRET_NAME = "pass|pwd|secret|token"
_ODBC_SECRET = re.compile(
    rf"(?:{_SECRET_NAME})\w*\s*=\s*(?:\{{((?:[^}}]|\}}\}})*)\}}|([^;]*))", re.I
)


def parse_address(address: str) -> URL:
    """The URL to connect to. Two spellings of one database give equal URLs.

    PostgreSQL, MariaDB, MySQL and SQLite are read through the drivers that come with the planner,
    whichever one the address names, because the guarantees are tested with those. An ODBC address
    keeps its driver, since its host may be a name that only ODBC knows.
    """
    try:
        url = make_url(address)
    except (ArgumentError, ValueError):
        raise SourceFailure(
            "its url does not fit. Use postgresql://user:password@host/name, mysql://..., "
            "sqlite:///file or another SQLAlchemy URL."
        ) from None
    # Part of such a password would be taken for the host, and so be shown.
    if url.password is not None and re.search(r"://[^:]*:[^@]*@.*@", address):
        raise SourceFailure("its url has a second @. Write one within a password as %40.")
    if url.drivername.endswith("odbc"):
        return url
    return url.set(drivername=_BUNDLED_DRIVERS.get(url.get_backend_name(), url.drivername))


def explain(error: Exception, url: URL) -> str:
    """What went wrong at `url` and what to do, with every password masked."""
    if isinstance(error, SourceFailure):
        return str(error)
    if isinstance(error, NoSuchModuleError):
        return (
            f'SQLAlchemy knows no database "{url.drivername}". Correct the start of the url, or '
            "install the package with that dialect beside the planner."
        )
    if isinstance(error, ModuleNotFoundError):
        return (
            f'the driver "{error.name}" for {url.drivername} is not installed. Install it beside '
            "the planner with pip, or name another driver in the url."
        )
    cause = str(error.orig if isinstance(error, DBAPIError) else error)
    for secret in _secrets(url):
        for form in (secret, quote(secret, safe=""), quote_plus(secret)):
            cause = cause.replace(form, "***")
    place = url.set(query={}).render_as_string(hide_password=True)
    return f"{place} failed: {' '.join(cause.split()).rstrip('.')}. Check the source and the query."


def _secrets(url: URL) -> list[str]:
    """The passwords in a URL: after the user, in a parameter, or in an ODBC connection string."""
    found = [url.password]
    for name, values in url.normalized_query.items():
        if re.search(_SECRET_NAME, name, re.I):
            found += values
        for value in values:
            found += [braced or bare for braced, bare in _ODBC_SECRET.findall(value)]
    return [secret for secret in found if secret]
