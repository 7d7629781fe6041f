"""A mixed-integer program, built variable by variable and row by row."""

from collections.abc import Collection, Iterable
from copy import copy
from dataclasses import dataclass, field
from math import inf

from planner.lotsizing.core.instance import Floats

Terms = list[tuple[int, float]]
"""A linear expression, as (variable, coefficient). A variable may occur more than once."""


@dataclass(slots=True)
class Mip:
    """Variables and rows. They may be added, and their bounds changed, between solves.

    Row r has the entries `row_starts[r]` up to `row_starts[r + 1]` of `columns` and `coefficients`.
    """

    presolve: bool = True
    """Whether HiGHS's presolve can be trusted with these rows."""
    lower: list[float] = field(default_factory=list)
    upper: list[float] = field(default_factory=list)
    integer: list[bool] = field(default_factory=list)
    units: list[float] = field(default_factory=list)
    largest_value: float = 0
    """The largest finite upper bound that a variable was added with, in its own unit."""
    row_lower: list[float] = field(default_factory=list)
    row_upper: list[float] = field(default_factory=list)
    row_starts: list[int] = field(default_factory=lambda: [0])
    columns: list[int] = field(default_factory=list)
    coefficients: list[float] = field(default_factory=list)

    def variable(
        self, lower: float = 0, upper: float = inf, *, integer: bool = False, unit: float = 1
    ) -> int:
        """Add a variable and return its index. HiGHS counts a continuous one in `unit`."""
        self.lower.append(lower)
        self.upper.append(upper)
        self.integer.append(integer)
        self.units.append(float(unit))
        if upper < inf:
            self.largest_value = max(self.largest_value, upper / unit)
        return len(self.lower) - 1

    def binary(self) -> int:
        """Add a 0/1 variable and return its index."""
        return self.variable(0, 1, integer=True)

    def row(
        self, terms: Iterable[tuple[int, float]], lower: float = -inf, upper: float = inf
    ) -> int:
        """Require lower ≤ terms ≤ upper, and return the row's index."""
        merged: dict[int, float] = {}
        for variable, coefficient in terms:
            merged[variable] = merged.get(variable, 0.0) + coefficient
        self.columns.extend(merged)
        self.coefficients.extend(merged.values())
        self.row_starts.append(len(self.columns))
        self.row_lower.append(lower)
        self.row_upper.append(upper)
        return len(self.row_lower) - 1

    def bound_row(self, row: int, lower: float = -inf, upper: float = inf) -> None:
        """Change a row's bounds."""
        self.row_lower[row] = lower
        self.row_upper[row] = upper

    def bound_variable(self, variable: int, lower: float, upper: float) -> None:
        """Change a variable's bounds."""
        self.lower[variable] = lower
        self.upper[variable] = upper

    def with_integers_at(self, values: Floats, but: Collection[int] = ()) -> "Mip":
        """A linear program: a copy whose integer variables, `but` some, are fixed at `values`."""
        linear = Mip(**{name: copy(getattr(self, name)) for name in Mip.__annotations__})
        free = set(but)
        for variable, is_integer in enumerate(self.integer):
            if is_integer and variable not in free:
                whole = round(values[variable])
                linear.bound_variable(variable, whole, whole)
        linear.integer = [False] * len(self.integer)
        return linear
