"""A cycle's items: searched, filtered, sorted and paged in the database."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, Literal

from sqlalchemy import ColumnElement, Connection, Select, Text, cast, exists, func, or_, select

from planner.rolling.plan_status import chosen_status
from planner.store.queries.paging import Page, PageRequest, read_names
from planner.store.records import read_all
from planner.store.schema.input_tables import items
from planner.store.schema.tables import alerts, cycle_items, plans, shown_in_cycle

Sort = Literal["item", "-item", "cost", "-cost", "horizon", "-horizon", "amount", "-amount"]
Only = Literal["alerts", "failed", "proven", "unproven"]

_ITS_PLAN = shown_in_cycle(plans)
_ITS_ALERTS = (alerts.c.cycle_id == cycle_items.c.cycle_id) & (alerts.c.item == cycle_items.c.item)
# Adding 0 keeps SQLite from walking all of a cycle's alerts by amount, for each item.
_AMOUNT = (
    select(func.coalesce(func.max(alerts.c.amount + 0), 0.0)).where(_ITS_ALERTS).scalar_subquery()
)
_DESCRIPTION = cast(items.c.description, Text)  # SQLite may hold bytes there.
_SORTS: dict[str, ColumnElement[Any]] = {
    "item": cycle_items.c.item,
    "cost": func.coalesce(cycle_items.c.cost, -1),
    "horizon": func.coalesce(cycle_items.c.decision_periods, 0),
    "amount": _AMOUNT,
}
_FILTERS: dict[str, ColumnElement[bool]] = {
    "alerts": exists().where(_ITS_ALERTS),
    "failed": cycle_items.c.stale,
    "proven": cycle_items.c.decision_periods.is_not(None),
    "unproven": cycle_items.c.decision_periods.is_(None),
}


@dataclass(frozen=True, slots=True)
class ItemSearch:
    """`text` is looked for in names and descriptions. A `-` before `sort` reverses it."""

    text: str | None = None
    model: str | None = None
    only: Only | None = None
    sort: Sort = "item"


@dataclass(frozen=True, slots=True)
class ItemRow:
    """An item in a cycle. `amount` is the money at stake in its worst alert."""

    item: str
    description: str | None
    stale: bool
    model: str | None
    status: str | None
    cost: float | None
    decision_periods: int | None
    forecast_periods: int | None
    alerts: int
    amount: float
    gap: float | None

    @property
    def plan_status(self) -> str | None:
        """The chosen plan's own. `status` also says whether its front is whole."""
        return self.status and chosen_status(self.status, self.gap)


def item_page(
    connection: Connection, cycle_id: int, search: ItemSearch, part: PageRequest
) -> Page[ItemRow]:
    """The names are found first, so that only one page's details are read."""
    names = None
    if search in (ItemSearch(sort="-amount"), ItemSearch(only="alerts", sort="-amount")):
        names = read_names(connection, _most_at_stake(cycle_id), part)
    # The last page of that shortcut lacks the items with nothing at stake.
    if names is None or names.next_offset is None:
        query = _names(cycle_id, search, connection.dialect.name == "sqlite")
        names = read_names(connection, query, part)
    rows = _item_rows(connection, cycle_id, names.rows)
    return Page([rows[name] for name in names.rows], names.next_offset)


def _item_rows(connection: Connection, cycle_id: int, names: Collection[str]) -> dict[str, ItemRow]:
    """Those of `names` that were in the cycle."""
    query: Select[*tuple[Any, ...]] = (
        select(
            cycle_items.c.item,
            _DESCRIPTION.label("description"),
            cycle_items.c.stale,
            *plans.c["model", "status", "gap", "cost", "decision_periods", "forecast_periods"],
            select(func.count()).where(_ITS_ALERTS).scalar_subquery().label("alerts"),
            _AMOUNT.label("amount"),
        )
        .outerjoin_from(cycle_items, plans, _ITS_PLAN)
        .outerjoin(items, items.c.item == cycle_items.c.item)
        .where(cycle_items.c.cycle_id == cycle_id, cycle_items.c.item.in_(names))
    )
    return {row.item: row for row in read_all(connection, query, ItemRow)}


def descriptions(connection: Connection, names: Collection[str]) -> dict[str, str | None]:
    """Those of `names` that are in `items`."""
    query = select(items.c.item, _DESCRIPTION.label("description")).where(items.c.item.in_(names))
    return {row.item: row.description for row in connection.execute(query)}


def has_items(connection: Connection) -> bool:
    return bool(connection.scalar(select(exists().select_from(items))))


def _matching(text: str, is_sqlite: bool) -> Select[Any]:
    """The names of the items whose name or description holds `text`."""
    # SQLite's LIKE ignores case only in ASCII, so other scripts are tried in their usual cases.
    forms = {text} if text.isascii() else {text, text.lower(), text.upper(), text.capitalize()}
    holds = (
        (column.contains if is_sqlite else column.icontains)(form, autoescape=True)
        for column in (items.c.item, items.c.description)
        for form in sorted(forms)
    )
    return select(items.c.item).where(or_(*holds))


def _most_at_stake(cycle_id: int) -> Select[Any]:
    """The head of the list by amount, which the alerts give without a look at every item."""
    at_stake = (alerts.c.cycle_id == cycle_id, alerts.c.amount > 0, exists().where(_ITS_ALERTS))
    query = select(alerts.c.item).where(*at_stake).group_by(alerts.c.item)
    return query.order_by(func.max(alerts.c.amount).desc(), alerts.c.item)


def _names(cycle_id: int, search: ItemSearch, is_sqlite: bool) -> Select[Any]:
    """The names that the search finds, in its order and then by name."""
    key = search.sort.removeprefix("-")
    query = select(cycle_items.c.item).where(cycle_items.c.cycle_id == cycle_id)
    if search.text:
        query = query.where(cycle_items.c.item.in_(_matching(search.text, is_sqlite)))
    if search.model:
        query = query.join_from(cycle_items, plans, _ITS_PLAN).where(plans.c.model == search.model)
    if search.only:
        query = query.where(_FILTERS[search.only])
    first = _SORTS[key] if key == search.sort else _SORTS[key].desc()
    return query.order_by(first, *([] if key == "item" else [cycle_items.c.item]))
