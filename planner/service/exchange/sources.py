"""Feeding input tables from the user's own databases, at the start of a cycle."""

import logging
from collections.abc import Iterator
from datetime import date
from typing import Any

from sqlalchemy import Connection, Table

from planner.errors import BadInput, PlannerError
from planner.service.settings import Settings
from planner.store.database import Database
from planner.store.importing.staging import (
    Staged,
    default_of,
    final_write,
    is_required,
    key_of,
    staging,
)
from planner.store.schema.input_tables import INPUT_TABLES
from planner.store.sources.reader import Answer, SourceFailure, SourceReader
from planner.store.sources.values import Unstorable, converter

log = logging.getLogger(__name__)


def refresh_sources(database: Database, settings: Settings, today: date | None = None) -> None:
    """Replace every fed table, or raise `PlannerError` and change none."""
    by_address: dict[str, list[str]] = {}
    for name, source in settings.sources.items():
        if name not in INPUT_TABLES:
            raise BadInput(
                f"sources.{name}: that is not an input table. Use one of {', '.join(INPUT_TABLES)}."
            )
        by_address.setdefault(source.url, []).append(name)
    if not by_address:
        return
    with staging(database) as connection:
        fed = []
        for address, names in by_address.items():
            queries = [settings.sources[name].query for name in names]
            with SourceReader(address, queries, settings.source_seconds) as reader:
                fed += [_fetch(connection, INPUT_TABLES[name], reader, settings) for name in names]
        with final_write(connection, settings.sources):
            for staged in fed:
                staged.replace_table(today or settings.today())
    log.info("Fed %s from sources.", ", ".join(settings.sources), extra={"event": "sources.fed"})


def _fetch(
    connection: Connection, table: Table, reader: SourceReader, settings: Settings
) -> Staged:
    try:
        answer = reader.next_answer()
        columns = _columns(table, answer)
        implied = [name for name in (*key_of(table), "item") if name not in columns]
        implied = list(dict.fromkeys(implied))
        rows = _rows(table, answer, columns, implied, connection.dialect.name == "sqlite", settings)
        staged = Staged(connection, table, columns + implied, rows)
        _check(staged, settings.sources[table.name].allow_empty)
        connection.commit()  # No transaction stays open while the next source is awaited.
    except SourceFailure as failure:
        raise PlannerError(f"sources.{table.name}: {failure} No input was changed.") from None
    return staged


def _columns(table: Table, answer: Answer) -> list[str]:
    columns = [name.lower() for name in answer.columns]
    for name in columns:
        if name not in table.c or columns.count(name) > 1:
            raise SourceFailure(
                f'the query returns a column "{name}" too many. Name each column once, with AS, '
                f"as one of {', '.join(table.c.keys())}."
            )
    for column in table.c:
        if is_required(column) and column.name not in columns:
            raise SourceFailure(f"the query returns no {column.name}. Add … AS {column.name}.")
    return columns


def _rows(
    table: Table,
    answer: Answer,
    columns: list[str],
    implied: list[str],
    is_sqlite: bool,
    settings: Settings,
) -> Iterator[tuple[Any, ...]]:
    converters = [converter(table.c[name], is_sqlite, settings.zone) for name in columns]
    defaults = [default_of(table.c[name]) for name in implied]
    for number, row in enumerate(answer.rows, 1):
        try:
            values = [convert(raw) for convert, raw in zip(converters, row, strict=True)]
        except Unstorable as error:
            item = row[columns.index("item")] if "item" in columns else None
            raise SourceFailure(
                f"row {number}{f' (item {item})' if item else ''}, {error}"
            ) from None
        yield number, *values, *defaults


def _check(staged: Staged, allow_empty: bool) -> None:
    if staged.is_empty() and not allow_empty and (before := staged.stored_rows()):
        raise SourceFailure(
            f"the query returned no rows, where there were {before:,}. Check the source, or set "
            "allow_empty = true."
        )
    key = key_of(staged.table)
    for clash in staged.repeats(key, 1) if key else ():
        raise SourceFailure(
            f"the query returns {clash.key} more than once. Return one row for each, with "
            "GROUP BY and SUM if they add up."
        )
