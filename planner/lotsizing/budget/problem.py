"""The keys of the budget model."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import PlainValidator, StrictBool, model_validator

from planner.lotsizing.core.keys import Keys
from planner.lotsizing.core.problem import DemandProblem
from planner.lotsizing.core.values import CostSeries, Number, Positive, Scale, shown

MAX_PERIODS = 2000


def _lengths(value: Any) -> Any:
    is_list = isinstance(value, list | tuple)
    for length in value if is_list else [value]:
        is_number = isinstance(length, int | float) and not isinstance(length, bool)
        if not is_number or not length >= 1 or length % 1 != 0:
            raise ValueError(
                f"{shown(length)} is not a block length. Use a whole number of periods, 1 or more."
            )
    return tuple(map(int, value)) if is_list else int(value)


class Expenditure(Keys):
    """What a lot, a unit made and a unit in stock at a period's end each use of the budget."""

    setup: Annotated[CostSeries, Scale.PER_LOT] = 0
    unit: Annotated[CostSeries, Scale.PER_UNIT] = 0
    holding: Annotated[CostSeries, Scale.PER_UNIT] = 0


class TradeOffProblem(DemandProblem):
    """A problem that trades cost against a second objective, on which `limit` is a cap."""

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
    """Cost against the largest expenditure in a block. `docs/models/budget.md` has the keys."""

    model: Literal["budget"] = "budget"
    expenditure: Expenditure
    block: Annotated[int | Sequence[int], PlainValidator(_lengths)] | None = None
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
