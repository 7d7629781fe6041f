"""What the budget model returns."""

from dataclasses import dataclass, field

from planner.lotsizing.core.result import QUANTITY, Plan, Result


@dataclass(frozen=True, slots=True, kw_only=True)
class BudgetPlan(Plan):
    """A plan with what it spends.

    Attributes:
        expenditure: The largest of `block_expenditures`.
        block_expenditures: What each block spends. The first includes `already_spent`.
    """

    expenditure: float
    block_expenditures: tuple[float, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Segment:
    """A line of the front in fractional lots. Each pair is (cheaper end, leaner end).

    Every strict mix of the two productions is efficient, and has the same mix of the costs and of
    the expenditures. An end itself is efficient only if it is also among the result's plans.

    Attributes:
        cost: The cost of each end.
        expenditure: What each end spends in its heaviest block.
        production: The lots of each end.
    """

    cost: tuple[float, float]
    expenditure: tuple[float, float]
    production: tuple[tuple[float, ...], tuple[float, ...]] = field(metadata=QUANTITY)


@dataclass(frozen=True, slots=True, kw_only=True)
class BudgetResult(Result[BudgetPlan]):
    """The answer to a `BudgetProblem`, with its plans by rising cost.

    Attributes:
        least_limit: The least limit that a plan can keep. Only if the given limit cannot be met.
        absolute_epsilon: `epsilon` as an amount: every plan is within this much, in each objective,
            of a listed one. Only if the plans are not the whole front.
        segments: The lines of a whole front in fractional lots.
    """

    least_limit: float | None = None
    absolute_epsilon: float | None = None
    segments: tuple[Segment, ...] | None = None
