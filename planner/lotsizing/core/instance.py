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
"""The capacity of a period without a limit."""
OPEN = -1
"""The `fixed` value of a period that is not decided yet."""
FORBIDDEN, LOST_SALES, BACKLOG = range(3)
"""What happens to demand that cannot be served."""
DEMAND, RECEIPTS, CAPACITY, FIXED, SAFETY_STOCK = range(5)
"""The rows of `Instance.quantities`."""
SETUP, UNIT, HOLDING, SHORTAGE = range(4)
"""The rows of `Instance.rates`. `SHORTAGE` is the lost-sale or the backlog cost."""
ABOVE, FACTOR = range(2)
"""The columns of a table of discounts."""

_NUMBER = (int, float)
_SERIES = (tuple, list)
_NO_DISCOUNTS = np.empty((0, 2))


class Instance(NamedTuple):
    """One stock point with one forecast, in whole steps, with periods counted from 0.

    A kernel can take it whole and read its fields by name, though not `periods`. Series are rows
    of two matrices, because each array passed to a kernel costs time.
    Discounts are rows of (above, factor), by rising `above`.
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

    @property
    def periods(self) -> int:
        return int(self.quantities.shape[1])


def build_instance(problem: Problem, demand: Sequence[float]) -> Instance:
    """The arrays of a problem that is already in steps."""
    quantities = _blank_quantities(len(demand)).copy()
    _set_row(quantities, DEMAND, demand)
    if problem.receipts is not None:
        _set_row(quantities, RECEIPTS, problem.receipts)
    if problem.capacity is not None:
        _set_row(quantities, CAPACITY, _filled(problem.capacity, UNLIMITED))
    if problem.fixed is not None:
        _set_row(quantities, FIXED, _filled(problem.fixed, OPEN))
    if problem.safety_stock:
        _set_row(quantities, SAFETY_STOCK, problem.safety_stock)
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


def discount_table(discounts: Sequence[Discount]) -> Floats:
    """Discounts as rows of (above, factor)."""
    if not discounts:
        return _NO_DISCOUNTS
    return np.array([(discount.above, discount.factor) for discount in discounts], np.float64)


@lru_cache(maxsize=8)
def _blank_quantities(periods: int) -> Ints:
    quantities = np.zeros((5, periods), np.int64)
    quantities[CAPACITY] = UNLIMITED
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


def _filled(series: float | Sequence[float | None], gap: int) -> float | list[float]:
    if isinstance(series, _NUMBER):
        return series
    return [gap if value is None else value for value in series]
