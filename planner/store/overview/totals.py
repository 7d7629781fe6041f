"""One row of totals for each cycle, so that the overview never reads the items."""

from dataclasses import asdict, dataclass
from datetime import date

from sqlalchemy import Connection, delete, exists, func, insert, select

from planner.store.records import read_all, select_fields
from planner.store.schema.overview_tables import plant_totals
from planner.store.schema.tables import cycle_items, cycles, resource_plans

_SUMS = ("stock_value", "sold", "forecast_error", "forecast_bias", "demand", "served")


@dataclass(frozen=True, slots=True)
class PlantTotals:
    """A cycle's sums, which `rolling.figures` defines. One that covers no item is `None`.

    Attributes:
        valued_items: Those with a unit cost, which `stock_value` covers.
        planned_items: Those with a current plan, which `demand` and `served` cover.
        measured_items: Those of them whose `served` allows for forecast error.
        compared_items: Those with recent actuals and forecasts, which `sold` and the errors cover.
        resources: Those with a capacity, which the loads cover.
    """

    cycle_id: int
    as_of: date
    period_start: date
    items: int
    failed_items: int
    valued_items: int
    planned_items: int
    measured_items: int
    compared_items: int
    resources: int
    stock_value: float | None
    sold: float | None
    forecast_error: float | None
    forecast_bias: float | None
    demand: float | None
    served: float | None
    mean_load: float | None
    peak_load: float | None
    peak_resource: str | None


def add_up(connection: Connection, cycle_id: int, as_of: date, period_start: date) -> PlantTotals:
    """One pass over the cycle's rows, inside the database. It only reads."""
    item = cycle_items.c
    of_items = select(
        func.count().label("items"),
        func.count().filter(item.stale).label("failed_items"),
        func.count(item.stock_value).label("valued_items"),
        func.count(item.demand).label("planned_items"),
        func.count().filter(item.allows_for_error).label("measured_items"),
        func.count(item.sold).label("compared_items"),
        *(func.sum(item[name]).label(name) for name in _SUMS),
    ).where(item.cycle_id == cycle_id)
    load = resource_plans.c.utilisation
    has_load = (resource_plans.c.cycle_id == cycle_id, load.is_not(None))
    of_resources = select(
        func.count().label("resources"),
        func.avg(load).label("mean_load"),
        func.max(load).label("peak_load"),
    ).where(*has_load)
    busiest = select(resource_plans.c.resource).where(*has_load)
    busiest = busiest.order_by(load.desc(), resource_plans.c.resource).limit(1)
    return PlantTotals(
        cycle_id=cycle_id,
        as_of=as_of,
        period_start=period_start,
        peak_resource=connection.scalar(busiest),
        **connection.execute(of_items).mappings().one(),
        **connection.execute(of_resources).mappings().one(),
    )


def store_totals(connection: Connection, totals: PlantTotals) -> None:
    """Add a cycle's totals. Of the cycles that are past retention, each period keeps its last."""
    connection.execute(insert(plant_totals).values(asdict(totals)))
    later = plant_totals.alias()
    is_superseded = exists().where(
        later.c.period_start == plant_totals.c.period_start,
        later.c.cycle_id > plant_totals.c.cycle_id,
    )
    is_pruned = exists().where(cycles.c.cycle_id == plant_totals.c.cycle_id, cycles.c.pruned)
    connection.execute(delete(plant_totals).where(is_pruned, is_superseded))


def totals_by_period(connection: Connection, since: date) -> list[PlantTotals]:
    """The totals of each period's last cycle, the oldest first."""
    last = select(func.max(plant_totals.c.cycle_id)).where(plant_totals.c.period_start >= since)
    query = select_fields(plant_totals, PlantTotals).where(
        plant_totals.c.cycle_id.in_(last.group_by(plant_totals.c.period_start))
    )
    return read_all(connection, query.order_by(plant_totals.c.cycle_id), PlantTotals)
