"""What the stock model returns."""

from dataclasses import dataclass, field

from planner.lotsizing.core.result import NULLABLE, Plan, Result

Range = tuple[float, float | None]
"""From low to high, both included. `None` is unbounded."""


@dataclass(frozen=True, slots=True, kw_only=True)
class StockPlan(Plan):
    """A plan with what it holds.

    Attributes:
        total_stock: The sum of its end stocks.
        weight_range: The weights a for which it minimises a·cost + (1 − a)·total_stock. It is
            `None` for an unsupported plan, which is efficient but best for no weight.
    """

    total_stock: float
    weight_range: tuple[float, float] | None = field(metadata=NULLABLE)


@dataclass(frozen=True, slots=True, kw_only=True)
class Stability:
    """Ranges of setup cost over holding cost.

    Attributes:
        plan: Where the cheapest plan stays optimal.
        generalized: Where the optimal plan of every shorter horizon does too. It exists only in
            the classical model, without capacity or shortage.
    """

    plan: Range
    generalized: Range | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class StockResult(Result[StockPlan]):
    """The answer to a `StockProblem`, with its plans by rising cost.

    Attributes:
        least_limit: The least total stock of any plan. Only if the given limit cannot be met.
        absolute_epsilon: `epsilon` as an amount: every plan is within this much, in each objective,
            of a listed one. Only if the plans are not the whole front.
        stability: How far the setup cost can move before the cheapest plan changes. Only if setup
            and holding cost are constant, and holding is not free.
    """

    least_limit: float | None = None
    absolute_epsilon: float | None = None
    stability: Stability | None = None
