"""What the stock model returns."""

from dataclasses import dataclass, field

from planner.lotsizing.core.result import NULLABLE, Plan, Result

Range = tuple[float, float | None]
"""From low to high, both included. `None` is unbounded."""


@dataclass(frozen=True, slots=True, kw_only=True)
class StockPlan(Plan):
    """A plan with the sum of its end stocks.

    `weight_range` holds the weights a for which it minimises a·cost + (1 − a)·total_stock. It is
    `None` for an unsupported plan, which is efficient but best for no weight.
    """

    total_stock: float
    weight_range: tuple[float, float] | None = field(metadata=NULLABLE)


@dataclass(frozen=True, slots=True, kw_only=True)
class Stability:
    """Ranges of setup cost over holding cost.

    In `plan` the cheapest plan stays optimal. In `generalized` the optimal plan of every shorter
    horizon does too; it exists only in the classical model, without capacity or shortage.
    """

    plan: Range
    generalized: Range | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class StockResult(Result[StockPlan]):
    """Plans by rising cost. `least_limit` and `absolute_epsilon` are as in `BudgetResult`."""

    least_limit: float | None = None
    absolute_epsilon: float | None = None
    stability: Stability | None = None
