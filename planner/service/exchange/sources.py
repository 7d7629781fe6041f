"""Feeding input tables from the user's own databases, at the start of a cycle.

All rows first wait in temporary tables, so nothing is locked while a source is awaited. Only when
every source has confirmed a consistent read are the input tables replaced, in one transaction.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from itertools import chain
from time import sleep

from sqlalchemy import URL, Connection, Table

from planner.errors import BadInput, PlannerError
from planner.service.settings import Settings
from planner.store.database import Database
from planner.store.importing.staging import Staged, final_write, is_required, key_of, staging
from planner.store.schema.input_tables import INPUT_TABLES
from planner.store.sources.address import parse_address
from planner.store.sources.dialects import dialect_for
from planner.store.sources.dialects.generic import Answer, Dialect
from planner.store.sources.errors import SourceChanged, SourceFailure
from planner.store.sources.reader import SourceReader
from planner.store.sources.values import RowConverter, fed_default

log = logging.getLogger(__name__)

TODAY = "{{today}}"
"""In a query, the cycle's date at the plant, as text such as '2027-01-04'."""
RETRY_PAUSES = (0.0, 0.2, 1.0, 3.0)
"""The seconds before each further try, when a source has changed under a read."""


@dataclass(frozen=True)
class _Source:
    """One database, and the query for each input table that it feeds."""

    dialect: Dialect
    queries: dict[str, str]


@dataclass(frozen=True)
class _FedTable:
    staged: Staged
    faults: dict[str, str]


class _ReadAgain(PlannerError):
    """A source changed while it was read."""


def refresh_sources(
    database: Database, settings: Settings, today: date | None = None
) -> dict[str, str]:
    """Replace every fed table, or raise `PlannerError` and change none.

    Returns:
        For each item that has a value that does not fit, a message that names it. Such values are
        stored so that the cycle fails the item.
    """
    today = today or settings.today()
    sources = _sources(settings, today)
    if not sources:
        return {}
    for pause in RETRY_PAUSES:
        try:
            return _feed(database, settings, sources, today)
        except _ReadAgain as reason:
            log.info("%s Reading again.", reason, extra={"event": "sources.retried"})
            sleep(pause)
    try:
        return _feed(database, settings, sources, today)
    except _ReadAgain as reason:
        raise PlannerError(
            f"{reason} None of {len(RETRY_PAUSES) + 1} tries gave a consistent read. Move the "
            "schedule to a quieter time."
        ) from None


def _sources(settings: Settings, today: date) -> list[_Source]:
    """The configured queries by database, since those of one database share a snapshot."""
    by_url: dict[URL, _Source] = {}
    for name, configured in settings.sources.items():
        if name not in INPUT_TABLES:
            raise BadInput(
                f"sources.{name}: that is not an input table. Use one of {', '.join(INPUT_TABLES)}."
            )
        with _blaming(name):
            url = parse_address(configured.url)
        if url not in by_url:
            by_url[url] = _Source(dialect_for(url, settings.zone, settings.source_seconds), {})
        source = by_url[url]
        source.queries[name] = configured.query.replace(TODAY, f"'{today}'")
        _warn_of_server_clock(name, configured.query, source.dialect)
    return list(by_url.values())


def _warn_of_server_clock(name: str, query: str, dialect: Dialect) -> None:
    if dialect.SERVER_CLOCK and (found := dialect.SERVER_CLOCK.search(query)):
        text = (
            f"sources.{name}: {found[0]} tells the server's time, which can be a day away from the "
            f"plant's. Use {TODAY} instead."
        )
        log.warning("%s", text, extra={"event": "sources.server_clock"})


@contextmanager
def _blaming(name: str) -> Iterator[None]:
    """Turn a source's failure into the cycle's, under the name of the table that it feeds."""
    try:
        yield
    except SourceFailure as failure:
        kind = _ReadAgain if isinstance(failure, SourceChanged) else PlannerError
        raise kind(f"sources.{name}: {failure} No input was changed.") from None


def _feed(
    database: Database, settings: Settings, sources: list[_Source], today: date
) -> dict[str, str]:
    with staging(database) as connection:
        fed = [table for source in sources for table in _read(connection, source)]
        # Only now: a table that looked empty may have been one that was being reloaded.
        for table in fed:
            name = table.staged.table.name
            with _blaming(name):
                _check_rows(table.staged, settings.sources[name].allow_empty)
        with final_write(connection, settings.sources):
            for table in fed:
                table.staged.replace_table(today)
    log.info("Fed %s from sources.", ", ".join(settings.sources), extra={"event": "sources.fed"})
    return {item: fault for table in reversed(fed) for item, fault in table.faults.items()}


def _read(connection: Connection, source: _Source) -> list[_FedTable]:
    fed = []
    with SourceReader(source.dialect, list(source.queries.values())) as reader:
        for name in source.queries:
            with _blaming(name):
                fed.append(_stage(connection, INPUT_TABLES[name], reader.next_answer(), source))
            connection.commit()  # No transaction of ours stays open while a source is awaited.
        with _blaming(", ".join(source.queries)):
            reader.confirm()
    return fed


def _stage(connection: Connection, table: Table, answer: Answer, source: _Source) -> _FedTable:
    columns = _checked_columns(table, answer.columns)
    is_sqlite = connection.dialect.name == "sqlite"
    converter = RowConverter(table, columns, source.dialect.zone, holds_any_text=is_sqlite)
    # The checks need the whole key and the item, and the database has no default for `awaited`.
    needed = {*key_of(table), "item", "awaited"}
    implied = [column for column in table.c if column.name in needed - set(columns)]
    defaults = [fed_default(column) for column in implied]
    rows = (
        (number, *converter.convert(number, row), *defaults)
        for number, row in enumerate(chain.from_iterable(answer.batches), 1)
    )
    staged = Staged(connection, table, [*columns, *(column.name for column in implied)], rows)
    return _FedTable(staged, converter.faults)


def _checked_columns(table: Table, returned: list[str]) -> list[str]:
    columns = [name.lower() for name in returned]
    for name in columns:
        if name not in table.c or columns.count(name) > 1:
            raise SourceFailure(
                f'the query returns a column "{name}" too many. Name each column once, with AS, '
                f"as one of {', '.join(table.c.keys())}."
            )
    for column in table.c:
        if is_required(column) and column.name not in columns:
            raise SourceFailure(f"the query returns no {column.name}. Add ... AS {column.name}.")
    return columns


def _check_rows(staged: Staged, allow_empty: bool) -> None:
    if staged.is_empty() and (before := staged.stored_rows()):
        emptied = f"the query returned no rows, where there were {before:,}."
        if not allow_empty:
            raise SourceFailure(f"{emptied} Check the source, or set allow_empty = true.")
        log.warning("sources.%s: %s", staged.table.name, emptied, extra={"event": "sources.empty"})
    key = key_of(staged.table)
    if key and (clashes := staged.repeats(key, 1)):
        raise SourceFailure(
            f"the query returns {clashes[0].key} more than once. Return one row for each, with "
            "GROUP BY and SUM if they add up."
        )
