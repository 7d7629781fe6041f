"""What the budget model returns."""

from dataclasses import dataclass, field

from planner.lotsizing.core.result import QUANTITY, Plan, Result


@dataclass(frozen=True, slots=True, kw_only=True)
class BudgetPlan(Plan):
    """A plan with each block's expenditure, and the largest of them."""

    expenditure: float
    block_expenditures: tuple[float, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Segment:
    """A line of the front in fractional lots. Each pair is (cheaper end, leaner end).

    Every strict mix of the two productions is efficient, and has the same mix of the costs and of
    the expenditures. An end itself is efficient only if it is also among the result's plans.
    """

    cost: tuple[float, float]
    expenditure: tuple[float, float]
    production: tuple[tuple[float, ...], tuple[float, ...]] = field(metadata=QUANTITY)


@dataclass(frozen=True, slots=True, kw_only=True)
class BudgetResult(Result[BudgetPlan]):
    """Plans by rising cost.

    `least_limit` is given when the limit cannot be met. `absolute_epsilon` is `epsilon` as an
    amount: every plan is within that much, in each objective, of a listed one.
    """

    least_limit: float | None = None
    absolute_epsilon: float | None = None
    segments: tuple[Segment, ...] | None = None
