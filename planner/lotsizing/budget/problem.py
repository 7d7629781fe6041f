"""The keys of the budget model."""

from typing import Annotated, Literal, Self

from pydantic import StrictBool, model_validator

from planner.lotsizing.core.keys import Keys
from planner.lotsizing.core.problem import DemandProblem
from planner.lotsizing.core.values import Blocks, CostSeries, Number, Positive, Scale

MAX_PERIODS = 2000


class Expenditure(Keys):
    """What a plan uses of the budget. Each rate is one number, or one for each period.

    Args:
        setup: For each lot, in the period in which it starts.
        unit: For each unit made, in that period too.
        holding: For each unit in stock at a period's end.
    """

    setup: Annotated[CostSeries, Scale.PER_LOT] = 0
    unit: Annotated[CostSeries, Scale.PER_UNIT] = 0
    holding: Annotated[CostSeries, Scale.PER_UNIT] = 0


class TradeOffProblem(DemandProblem):
    """A problem that trades cost against a second objective.

    Args:
        limit: The most that the chosen plan may have of the second objective.
        soft_limit: If no plan keeps the limit, return the one that comes closest.
        choose: Which plan within the limit to choose: the `cheapest`, the one with the `least` of
            the second objective, or the one that is `balanced` between the two.
    """

    BASIC_KEYS = DemandProblem.BASIC_KEYS | {"limit", "soft_limit", "choose"}

    limit: Number | None = None
    soft_limit: StrictBool = False
    choose: Literal["cheapest", "least", "balanced"] = "cheapest"

    @model_validator(mode="after")
    def _check_periods(self) -> Self:
        if self.periods > MAX_PERIODS:
            raise ValueError(
                f"demand: {self.periods:,} periods are past this model's limit of "
                f"{MAX_PERIODS:,}. Use longer periods or a shorter horizon."
            )
        return self


class BudgetProblem(TradeOffProblem):
    """Cost against the largest expenditure in a block of periods.

    It also takes the keys of every model, which `docs/models.md` defines.

    Args:
        expenditure: What lots, units and stock use of the budget.
        block: The periods in a block, or a list of lengths that add up to the horizon. By default
            the whole horizon is one block.
        already_spent: What the first block has spent before the first period.
        limit: The most that any block may spend. Without it, the result is the whole front.
        soft_limit: If no plan keeps the limit, raise it for just the blocks that need more.
        choose: Which plan within the limit to choose: the `cheapest`, the one that spends `least`,
            or the one that is `balanced` between the two.
        alternatives: With a `limit`, return the front as well as the chosen plan.
        whole_units: Whether lots are whole steps. A `lot_multiple` makes them so in any case.
        epsilon: Return only enough plans for every other plan to be within this amount of one of
            them, in cost and in expenditure.
    """

    BASIC_KEYS = TradeOffProblem.BASIC_KEYS | {
        "expenditure",
        "whole_units",
        "epsilon",
        "alternatives",
    }

    model: Literal["budget"] = "budget"
    expenditure: Expenditure
    block: Blocks | None = None
    already_spent: Number = 0
    whole_units: StrictBool = True
    epsilon: Positive | None = None
    alternatives: StrictBool = False

    @model_validator(mode="after")
    def _check_blocks(self) -> Self:
        if isinstance(self.block, tuple) and sum(self.block) != self.periods:
            raise ValueError(
                f"block: the lengths add up to {sum(self.block)}, but there are {self.periods} "
                "periods. Give lengths that cover every period once."
            )
        return self
