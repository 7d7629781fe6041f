"""A program in units that suit HiGHS.

HiGHS's tolerances are absolute, so it calls any solution optimal if the costs are small enough. It
therefore sees the objective, the rows and the variables in units of its own size, and callers see
theirs. The units are powers of two, which round nothing.
"""

from collections.abc import Collection
from dataclasses import dataclass
from math import inf, log2

import numpy as np
from numpy.typing import ArrayLike, NDArray

from planner.lotsizing.core.instance import Floats, Ints
from planner.lotsizing.core.mip.program import Mip
from planner.lotsizing.core.tolerances import TINY

FAR_APART = 1e3
"""Numbers within this factor of each other can share a unit."""


@dataclass(frozen=True, slots=True)
class Matrix:
    """A program's bounds and rows as HiGHS gets them. The fields are those of `Mip`."""

    lower: Floats
    upper: Floats
    integer: NDArray[np.bool_]
    row_lower: Floats
    row_upper: Floats
    row_starts: Ints
    columns: Ints
    coefficients: Floats

    @property
    def rows(self) -> Ints:
        """The row of each coefficient."""
        return np.repeat(np.arange(len(self.row_lower)), np.diff(self.row_starts))

    def violations(self, values: Floats) -> Floats:
        """How far `values` lie outside each row."""
        terms = self.coefficients * values[self.columns]
        activity = np.bincount(self.rows, terms, len(self.row_lower))
        outside: Floats = np.maximum(self.row_lower - activity, activity - self.row_upper)
        return outside.clip(0)


def scaled(mip: Mip, fractional: Collection[int]) -> Matrix:
    """The program with each variable and row in its unit, and the `fractional` ones not whole."""
    units = np.array(mip.units)
    row_starts = np.array(mip.row_starts, np.int64)
    columns = np.array(mip.columns, np.int64)
    coefficients = np.array(mip.coefficients) * units[columns]
    rows = np.repeat(np.arange(len(mip.row_lower)), np.diff(row_starts))
    row_units = np.ones(len(mip.row_lower))
    # A row with a coefficient of 1 is in that variable's unit already.
    for row in np.setdiff1d(rows, rows[abs(coefficients) == 1]).tolist():
        row_units[row] = unit_of(coefficients[row_starts[row] : row_starts[row + 1]])
    integer = np.array(mip.integer, np.bool_)
    integer[list(fractional)] = False
    return Matrix(
        lower=mip.lower / units,
        upper=mip.upper / units,
        integer=integer,
        row_lower=mip.row_lower / row_units,
        row_upper=mip.row_upper / row_units,
        row_starts=row_starts,
        columns=columns,
        coefficients=coefficients / row_units[rows],
    )


def objective_unit(mip: Mip, size: float) -> float:
    """A millionth of `size`, or less where a slight error in a rate meets a large quantity."""
    if size == inf:
        return 1.0
    return _power_of_two(size / max(1e6, 100 * mip.largest_value))


def unit_of(amounts: ArrayLike) -> float:
    """A power of two in which to count the amounts: 1, unless all are very small or very large.

    >>> unit_of([0.001, 50]), unit_of([0, 2**-40, 2**-30]) == 2**-30, unit_of([4096, 1e9])
    (1.0, True, 4096.0)
    """
    sizes = abs(np.asarray(amounts, float))
    sizes = sizes[(sizes > 0) & (sizes < inf)]
    if not len(sizes) or (sizes.max() * FAR_APART >= 10 and sizes.min() <= FAR_APART):
        return 1.0
    return _power_of_two(sizes.max() if sizes.max() < 1 else sizes.min())


def _power_of_two(amount: float) -> float:
    # The floor leaves room to divide a cost by the result.
    return float(2.0 ** round(log2(max(amount, 1e10 * TINY))))
