"""Reading a long list a page at a time. Nothing is counted, so a page's cost stays small."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from sqlalchemy import Connection, Select

Row = TypeVar("Row")


@dataclass(frozen=True, slots=True)
class PageRequest:
    """Which rows of a list are wanted."""

    offset: int = 0
    limit: int = 50


@dataclass(frozen=True)
class Page(Generic[Row]):
    """Some rows of a list. `next_offset` is where the next page starts, if there is one."""

    rows: list[Row]
    next_offset: int | None


def page_of(rows: Sequence[Row], part: PageRequest) -> Page[Row]:
    """The page that begins with `rows`, which run past its end if there is more."""
    more = len(rows) > part.limit
    return Page(list(rows[: part.limit]), part.offset + part.limit if more else None)


def read_page(
    connection: Connection, query: Select[Any], kind: Callable[..., Row], part: PageRequest
) -> Page[Row]:
    """A page of `query`, whose columns are the arguments of `kind`."""
    found = connection.execute(query.offset(part.offset).limit(part.limit + 1))
    return page_of([kind(*row) for row in found], part)
