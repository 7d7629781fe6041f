"""The plant at a glance: the figures of its last periods, from the totals that cycles stored."""

from dataclasses import dataclass
from datetime import date

from sqlalchemy import Connection

from planner.store.cycles.lifecycle import find_cycle
from planner.store.cycles.plant_periods import stored_periods
from planner.store.overview.totals import PlantTotals, totals_by_period

SHOWN_PERIODS = 52


@dataclass(frozen=True, slots=True)
class PlantFigures:
    """The plant as of a period's last cycle. A figure that covers no item is null.

    Attributes:
        stock_value: The stock at unit cost, of the `valued_items` that have one.
        fill_rate: The share of the window's demand that the plans of `planned_items` expect to
            serve on time. For `measured_items` of them, it allows for forecast error.
        mean_load: Over the window, the mean of each resource's load as a share of its capacity.
        peak_load: That of the `peak_resource`.
        forecast_accuracy: 1 − Σ|forecast − sales| / Σ sales, and at least 0, over the last periods
            of the `compared_items` that have both.
        forecast_bias: Σ(forecast − sales) / Σ sales. Above 0, the forecast was too high.
    """

    cycle_id: int
    as_of: date
    period_start: date
    items: int
    failed_items: int
    stock_value: float | None
    valued_items: int
    fill_rate: float | None
    planned_items: int
    measured_items: int
    mean_load: float | None
    peak_load: float | None
    peak_resource: str | None
    resources: int
    forecast_accuracy: float | None
    forecast_bias: float | None
    compared_items: int


def read_figures(connection: Connection) -> list[PlantFigures]:
    """A row for each of the last periods in which a cycle stored totals, the oldest first."""
    cycle = find_cycle(connection)
    if cycle is None:
        return []
    periods = stored_periods(connection)
    since = periods.start(periods.index(cycle.as_of) + 1 - SHOWN_PERIODS)
    return [_figures(totals) for totals in totals_by_period(connection, since)]


def _figures(totals: PlantTotals) -> PlantFigures:
    error = _share(totals.forecast_error, totals.sold)
    return PlantFigures(
        cycle_id=totals.cycle_id,
        as_of=totals.as_of,
        period_start=totals.period_start,
        items=totals.items,
        failed_items=totals.failed_items,
        stock_value=None if totals.stock_value is None else round(totals.stock_value, 2),
        valued_items=totals.valued_items,
        fill_rate=_share(totals.served, totals.demand),
        planned_items=totals.planned_items,
        measured_items=totals.measured_items,
        mean_load=_share(totals.mean_load, 1),
        peak_load=_share(totals.peak_load, 1),
        peak_resource=totals.peak_resource,
        resources=totals.resources,
        forecast_accuracy=None if error is None else round(max(1 - error, 0), 6),
        forecast_bias=_share(totals.forecast_bias, totals.sold),
        compared_items=totals.compared_items,
    )


def _share(part: float | None, whole: float | None) -> float | None:
    return round(part / whole, 6) if part is not None and whole else None
