"""A decision that overloads a resource is refused, unless the operator agrees to that.

Only orders count against a resource's hard limit, since the next cycle moves the proposals out of
their way. Stock is different: what a decision adds to it counts on top of the projected stock.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from datetime import date
from itertools import accumulate

from sqlalchemy import Connection

from planner.rolling.inputs.values import written
from planner.service.operator.intent import Conflict
from planner.store.cycles.lifecycle import find_cycle
from planner.store.cycles.plant_periods import stored_periods
from planner.store.queries.loads import ResourceView, read_resource, resources_of
from planner.store.queries.order_loads import order_loads, uses_by_item

_ROUNDING = 1e-6


class Overload(Conflict):
    """The decision would take resources past their limits. `findings` say where, a line each."""

    def __init__(self, findings: Sequence[str]) -> None:
        remedy = "Nothing was changed. To agree, pass --overload, or overload in the API."
        super().__init__("\n".join([*findings, remedy]))
        self.findings = findings


def refusing_overload(
    connection: Connection, item: str, more_stock: Mapping[date, float], *, agreed: bool
) -> AbstractContextManager[None]:
    """Raise `Overload` if what is done in here adds to a load past its limit.

    The caller's transaction must then roll back.

    Args:
        item: The one whose orders are changed.
        more_stock: What the decision adds to its projected stock, by a day of each period.
        agreed: Whether the operator has agreed to an overload.
    """
    return refusing_joint_overload(connection, {item: more_stock}, agreed=agreed)


@contextmanager
def refusing_joint_overload(
    connection: Connection, more_stock: Mapping[str, Mapping[date, float]], *, agreed: bool
) -> Iterator[None]:
    """The same for a decision on several items, of which one may make room for another."""
    views = []
    if cycle := None if agreed else find_cycle(connection):
        names = {
            name for item in more_stock for name in resources_of(connection, cycle.cycle_id, item)
        }
        views = [read_resource(connection, cycle.cycle_id, name) for name in sorted(names)]
    before = [_of_orders(connection, view) for view in views]
    yield
    findings: list[str] = []
    for view, ordered in zip(views, before, strict=True):
        findings += _overloads(connection, view, ordered, _of_orders(connection, view))
        uses = uses_by_item(connection, view.summary.resource)
        added = [
            (day, uses[item].holding * units)
            for item in more_stock
            if item in uses and uses[item].holding
            for day, units in more_stock[item].items()
        ]
        planned = [each.load for each in view.periods]
        more = _by_period(connection, view, added)
        after = [load + extra for load, extra in zip(planned, more, strict=True)]
        findings += _overloads(connection, view, planned, after)
    if findings:
        raise Overload(findings)


def _of_orders(connection: Connection, view: ResourceView) -> list[float]:
    loads = order_loads(connection, view.summary.resource, view.periods[0].period_start)
    return _by_period(connection, view, loads)


def _by_period(
    connection: Connection, view: ResourceView, loads: list[tuple[date, float]]
) -> list[float]:
    periods = stored_periods(connection)
    totals = [0.0] * len(view.periods)
    for day, load in loads:
        offset = periods.index(day) - periods.index(view.periods[0].period_start)
        if 0 <= offset < len(totals):
            totals[offset] += load
    return totals


def _overloads(
    connection: Connection, view: ResourceView, before: list[float], after: list[float]
) -> Iterator[str]:
    periods = stored_periods(connection)
    unit = f" {view.summary.unit}" if view.summary.unit else ""
    for first, length in zip(accumulate(view.blocks, initial=0), view.blocks, strict=False):
        block = slice(first, first + length)
        load = sum(after[block])
        limit = view.periods[first].allowed
        if limit is not None and load > max(limit, sum(before[block])) + _ROUNDING:
            index = periods.index(view.periods[first].period_start)
            span = " to ".join(dict.fromkeys(map(periods.label, (index, index + length - 1))))
            yield (
                f'This would overload "{view.summary.resource}" in {span}: it would take '
                f"{written(round(load, 6))}{unit}, and the limit is {written(limit)}."
            )
