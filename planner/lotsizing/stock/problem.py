"""The keys of the stock model."""

from typing import Literal, Self

from pydantic import model_validator

from planner.lotsizing.budget.problem import TradeOffProblem
from planner.lotsizing.core.values import Number


class StockProblem(TradeOffProblem):
    """Cost against total stock. `docs/models/stock.md` has the keys."""

    model: Literal["stock"] = "stock"
    weight: Number | None = None

    @model_validator(mode="after")
    def _check_weight(self) -> Self:
        if self.weight is not None and self.weight > 1:
            raise ValueError(
                f"weight: {self.weight} is above 1. Use 0 (only stock counts) to 1 (only cost)."
            )
        if self.weight is not None and self.choose != "cheapest":
            raise ValueError(
                f'weight and "choose": "{self.choose}" are two rules for one choice. Remove one.'
            )
        return self
