"""A problem's common keys as the arrays that kernels read."""

import struct
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.core.problem import Discount, Problem

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

UNLIMITED = 2**60
"""The capacity, or the most stock, of a period without a limit."""
OPEN = -1
"""The `fixed` value of a period that is not decided yet."""
FORBIDDEN, LOST_SALES, BACKLOG = range(3)
"""What happens to demand that cannot be served."""
DEMAND, RECEIPTS, CAPACITY, FIXED, SAFETY_STOCK, MAX_STOCK, SELLABLE = range(7)
"""The rows of `Instance.quantities`. `SELLABLE` is the most end stock that keeps its shelf life."""
SETUP, UNIT, HOLDING, SHORTAGE = range(4)
"""The rows of `Instance.rates`. `SHORTAGE` is the lost-sale or the backlog cost."""
ABOVE, FACTOR = range(2)
"""The columns of a table of discounts."""
LEVEL, COST = range(2)
"""The columns of `Instance.curves`."""
CURVE_POINTS = 14
NO_CURVES = np.empty((0, 2))

_NUMBER = (int, float)
_SERIES = (tuple, list)
_NO_DISCOUNTS = np.empty((0, 2))


class Instance(NamedTuple):
    """One stock point with one forecast, in whole steps, with periods counted from 0.

    A kernel can take it whole and read its fields by name, though not `periods`. Series are rows
    of two matrices, because each array passed to a kernel costs time.
    Discounts are rows of (above, factor), by rising `above`.

    `curves` is empty, or has `CURVE_POINTS` rows of (level, cost) for each period, by rising level.
    It is what forecast error adds to the cost of an end stock, which is negative for a shortage.
    That cost is linear between the points, and constant outside them.
    """

    quantities: Ints
    rates: Floats
    shortage_rule: int
    opening_stock: int
    lead_time: int
    min_lot: int
    lot_multiple: int
    discounts: Floats
    holding_discounts: Floats
    curves: Floats = NO_CURVES

    @property
    def periods(self) -> int:
        periods: int = self.quantities.shape[1]
        return periods

    def fields(self) -> "InstanceFields":
        return self[:]


InstanceFields = tuple[Ints, Floats, int, int, int, int, int, Floats, Floats, Floats]
"""An `Instance` as a plain tuple. Python hands that to a kernel a microsecond sooner, which counts
in the kernels that every solve calls. They begin with `Instance(*fields)`."""


def build_instance(problem: Problem, demand: Sequence[float]) -> Instance:
    """The arrays of a problem that is already in steps."""
    quantities = blank_quantities(len(demand))
    _set_row(quantities, DEMAND, demand)
    if problem.receipts is not None:
        _set_row(quantities, RECEIPTS, problem.receipts)
    if problem.capacity is not None:
        _set_row(quantities, CAPACITY, _filled(problem.capacity, UNLIMITED))
    if problem.fixed is not None:
        _set_row(quantities, FIXED, _filled(problem.fixed, OPEN))
    if problem.safety_stock:
        _set_row(quantities, SAFETY_STOCK, problem.safety_stock)
    if problem.max_stock is not None:
        _set_row(quantities, MAX_STOCK, _filled(problem.max_stock, UNLIMITED))
    if problem.shelf_life is not None:
        _set_sellable(quantities, problem.shelf_life)
    rates = np.zeros((4, len(demand)))
    rates[SETUP] = problem.setup_cost
    rates[HOLDING] = problem.holding_cost
    if problem.unit_cost:
        rates[UNIT] = problem.unit_cost
    rule = FORBIDDEN
    if problem.lost_sale_cost is not None:
        rule = LOST_SALES
        rates[SHORTAGE] = problem.lost_sale_cost
    elif problem.backlog_cost is not None:
        rule = BACKLOG
        rates[SHORTAGE] = problem.backlog_cost
    return Instance(
        quantities,
        rates,
        rule,
        int(problem.opening_stock),
        problem.lead_time,
        int(problem.min_lot),
        int(problem.lot_multiple or 1),
        discount_table(problem.discounts),
        discount_table(problem.holding_discounts),
    )


def first_periods(instance: Instance, periods: int) -> Instance:
    """The instance cut off after `periods`. What is sellable still counts on the later demand."""
    quantities = instance.quantities[:, :periods].copy()
    rates = instance.rates[:, :periods].copy()
    curves = instance.curves[: periods * CURVE_POINTS]
    return instance._replace(quantities=quantities, rates=rates, curves=curves)


def blank_quantities(periods: int) -> Ints:
    """The rows of an instance with no demand, no supply and no limits."""
    return _blank_quantities(periods).copy()


def discount_table(discounts: Sequence[Discount]) -> Floats:
    """Discounts as rows of (above, factor)."""
    if not discounts:
        return _NO_DISCOUNTS
    return np.array([(discount.above, discount.factor) for discount in discounts], np.float64)


@lru_cache(maxsize=8)
def _blank_quantities(periods: int) -> Ints:
    quantities = np.zeros((SELLABLE + 1, periods), np.int64)
    quantities[[CAPACITY, MAX_STOCK, SELLABLE]] = UNLIMITED
    quantities[FIXED] = OPEN
    return quantities


@lru_cache(maxsize=8)
def row_layout(periods: int) -> struct.Struct:
    """Converts between a row of `Ints` and Python's numbers, about twice as fast as NumPy."""
    return struct.Struct(f"{periods}q")


def _set_row(quantities: Ints, row: int, series: float | Sequence[float]) -> None:
    if isinstance(series, _SERIES):
        layout = row_layout(quantities.shape[1])
        try:
            layout.pack_into(quantities.data, row * layout.size, *series)
            return
        except struct.error:  # It takes only `int`.
            pass
    quantities[row] = series


def _set_sellable(quantities: Ints, shelf_life: int) -> None:
    """Stock is sold in time exactly if the next `shelf_life` − 1 periods want that much.

    That holds because the oldest goes first. Stock whose life outlasts the problem is not limited.
    """
    limited_periods = quantities.shape[1] - shelf_life + 1
    if limited_periods > 0:
        so_far = quantities[DEMAND].cumsum()
        quantities[SELLABLE, :limited_periods] = so_far[shelf_life - 1 :] - so_far[:limited_periods]


def _filled(series: float | Sequence[float | None], gap: int) -> float | list[float]:
    if isinstance(series, _NUMBER):
        return series
    return [gap if value is None else value for value in series]
