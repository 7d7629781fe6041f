"""How wrong each item's forecast has been, as of the newest finished cycle."""

from dataclasses import dataclass

from sqlalchemy import Connection, column, select, table

from planner.rolling.inputs.past import LeadAccuracy
from planner.store.records import read_all

_VIEW = table("forecast_accuracy", *map(column, ("item", *LeadAccuracy._fields)))


@dataclass(frozen=True, slots=True)
class ForecastAccuracy:
    """The forecasts made `lead` periods ahead, against the sales of `observations` periods.

    `error` is the root of the mean squared difference, and `bias` the mean of forecast minus sales.
    For `assumed` of the periods no cycle kept the forecast, and a past row stands in.
    """

    item: str
    lead: int
    error: float
    bias: float
    observations: int
    assumed: int
    mean_demand: float


def list_accuracy(
    connection: Connection, item: str | None = None, limit: int | None = None
) -> list[ForecastAccuracy]:
    """By item and lead."""
    query = select(_VIEW).order_by(_VIEW.c.item, _VIEW.c.lead).limit(limit)
    if item is not None:
        query = query.where(_VIEW.c.item == item)
    return read_all(connection, query, ForecastAccuracy)
