"""The resources' loads, as a cycle stored them."""

import json
from dataclasses import dataclass
from datetime import date
from itertools import accumulate
from typing import Any

from sqlalchemy import Connection, Row, select

from planner.errors import NotFound
from planner.rolling.outcome import ItemLoad
from planner.rolling.periods import Periods
from planner.store.cycles.plant_periods import stored_periods
from planner.store.queries.paging import Page, PageRequest, page_of
from planner.store.schema.tables import item_loads, resource_plans

_PEAKS = 8
_ITEMS_A_PEAK = 6


@dataclass(frozen=True, slots=True)
class PeriodLoad:
    """A resource in one period. Within a block, the limits are what earlier periods have left.

    `allowed` is the capacity with all overtime, or null without a limit.
    """

    resource: str
    period_start: date
    capacity: float
    allowed: float | None
    load: float
    overtime: float
    price: float | None


@dataclass(frozen=True, slots=True)
class ResourceSummary:
    """A resource over the window. `utilisation` is its load as a share of its capacity."""

    resource: str
    unit: str | None
    utilisation: float | None
    overtime: float
    overloaded_periods: int
    highest_price: float | None


@dataclass(frozen=True, slots=True)
class ItemShare:
    item: str
    load: float


@dataclass(frozen=True, slots=True)
class Peak:
    """One of the tightest periods, the items that take most of it, and what the others take."""

    period: PeriodLoad
    items: list[ItemShare]
    others: float


@dataclass(frozen=True, slots=True)
class ResourceView:
    """`committed` is what orders take in each period, and `blocks` the periods in each block."""

    summary: ResourceSummary
    cycle_id: int
    item_count: int
    blocks: list[int]
    periods: list[PeriodLoad]
    committed: list[float]
    peaks: list[Peak]


def resource_page(
    connection: Connection, cycle_id: int, part: PageRequest
) -> Page[ResourceSummary]:
    """The resources that the cycle's items use, by name."""
    periods = stored_periods(connection)
    name = resource_plans.c.resource
    query = (
        select(resource_plans)
        .where(resource_plans.c.cycle_id == cycle_id)
        .order_by(name if connection.dialect.name == "sqlite" else name.collate("C"))
    )
    rows = connection.execute(query.offset(part.offset).limit(part.limit + 1))
    return page_of([_summary(row, _by_period(row, periods)) for row in rows], part)


def list_loads(connection: Connection, cycle_id: int, resource: str | None) -> list[PeriodLoad]:
    """Every period of every resource, or of one."""
    periods = stored_periods(connection)
    rows = _rows(connection, cycle_id, resource)
    return [load for row in rows for load in _by_period(row, periods)]


def read_resource(connection: Connection, cycle_id: int, resource: str) -> ResourceView:
    [row] = _rows(connection, cycle_id, resource)
    loads = _by_period(row, stored_periods(connection))
    query = select(item_loads).where(
        item_loads.c.cycle_id == cycle_id, item_loads.c.resource == resource
    )
    users = [
        ItemLoad(each.item, json.loads(each.load), json.loads(each.committed))
        for each in connection.execute(query)
    ]
    committed = zip(*(user.committed for user in users), strict=True)
    return ResourceView(
        summary=_summary(row, loads),
        cycle_id=cycle_id,
        item_count=len(users),
        blocks=json.loads(row.blocks),
        periods=loads,
        committed=[round(sum(parts), 6) for parts in committed] or [0] * len(loads),
        peaks=_peaks(loads, users),
    )


def resources_of(connection: Connection, cycle_id: int, item: str) -> list[str]:
    """The resources that an item loaded in that cycle."""
    its_rows = (item_loads.c.cycle_id == cycle_id, item_loads.c.item == item)
    return sorted(connection.scalars(select(item_loads.c.resource).where(*its_rows)))


def _rows(connection: Connection, cycle_id: int, resource: str | None) -> list[Row[Any]]:
    query = select(resource_plans).where(resource_plans.c.cycle_id == cycle_id)
    if resource is not None:
        query = query.where(resource_plans.c.resource == resource)
    rows = sorted(connection.execute(query), key=lambda row: row.resource)
    if resource is not None and not rows:
        raise NotFound(
            f'Cycle {cycle_id} has no load for "{resource}". Check its spelling, whether an item '
            "uses it, and whether its row in resources is sound."
        )
    return rows


def _by_period(row: Row[Any], periods: Periods) -> list[PeriodLoad]:
    series = map(json.loads, (row.capacity, row.allowed, row.load, row.overtime, row.price))
    numbered = enumerate(zip(*series, strict=True), periods.index(row.first_period))
    return [PeriodLoad(row.resource, periods.start(index), *values) for index, values in numbered]


def _summary(row: Row[Any], loads: list[PeriodLoad]) -> ResourceSummary:
    firsts = accumulate(json.loads(row.blocks)[:-1], initial=0)
    capacity = sum(loads[first].capacity for first in firsts)
    prices = [each.price for each in loads if each.price is not None]
    return ResourceSummary(
        resource=row.resource,
        unit=row.unit,
        utilisation=round(sum(each.load for each in loads) / capacity, 4) if capacity else None,
        overtime=round(sum(each.overtime for each in loads), 6),
        overloaded_periods=sum(
            each.allowed is not None and each.load > each.allowed for each in loads
        ),
        highest_price=max(prices, default=None),
    )


def _peaks(loads: list[PeriodLoad], users: list[ItemLoad]) -> list[Peak]:
    """The periods with overtime come first, then the dearest, and then the fullest."""

    def tightness(offset: int) -> tuple[float, float, float]:
        each = loads[offset]
        return each.overtime, round(each.price or 0, 2), each.load / (each.capacity or 1)

    loaded = [offset for offset, each in enumerate(loads) if each.load]
    peaks = []
    for offset in sorted(sorted(loaded, key=tightness, reverse=True)[:_PEAKS]):
        shares = [ItemShare(user.item, user.load[offset]) for user in users if user.load[offset]]
        shares.sort(key=lambda share: (-share.load, share.item))
        others = round(sum(share.load for share in shares[_ITEMS_A_PEAK:]), 6)
        peaks.append(Peak(loads[offset], shares[:_ITEMS_A_PEAK], others))
    return peaks
