"""Reading a long list a page at a time. Nothing is counted, so a page's cost stays small."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from sqlalchemy import Connection, Select

from planner.store.records import read_all

Row = TypeVar("Row")


@dataclass(frozen=True, slots=True)
class PageRequest:
    """Which rows of a list are wanted."""

    offset: int = 0
    limit: int = 50


ALL_ROWS = PageRequest(limit=2**62)


@dataclass(frozen=True)
class Page(Generic[Row]):
    """Some rows of a list. `next_offset` is where the next page starts, if there is one."""

    rows: list[Row]
    next_offset: int | None


def page_of(rows: Sequence[Row], part: PageRequest) -> Page[Row]:
    """The page that begins with `rows`, which run past its end if there is more."""
    has_more = len(rows) > part.limit
    return Page(list(rows[: part.limit]), part.offset + part.limit if has_more else None)


def read_page(
    connection: Connection, query: Select[*tuple[Any, ...]], kind: type[Row], part: PageRequest
) -> Page[Row]:
    """A page of `query`, whose columns are named after the fields of `kind`."""
    return page_of(read_all(connection, _cut(query, part), kind), part)


def read_names(
    connection: Connection, query: Select[*tuple[Any, ...]], part: PageRequest
) -> Page[str]:
    """A page of `query`, whose one column is a name."""
    return page_of(connection.scalars(_cut(query, part)).all(), part)


def _cut(query: Select[*tuple[Any, ...]], part: PageRequest) -> Select[Any]:
    """One row more than the page holds shows whether another page follows."""
    return query.offset(part.offset).limit(part.limit + 1)
