"""The keys of the stock model."""

from typing import Literal, Self

from pydantic import model_validator

from planner.lotsizing.budget.problem import TradeOffProblem
from planner.lotsizing.core.values import Number


class StockProblem(TradeOffProblem):
    """Cost against total stock: the sum of every period's end stock.

    It also takes the keys of every model, which `docs/models.md` defines.

    Args:
        weight: From 0 to 1. Choose the plan with the least weight × cost + (1 − weight) × total
            stock; of two, the cheaper.
        limit: The most total stock that the chosen plan may have.
        soft_limit: If no plan keeps the limit, choose the one with the least stock.
        choose: Without a `weight`, which plan within the limit to choose: the `cheapest`, the one
            with the `least` stock, or the one that is `balanced` between the two.
    """

    BASIC_KEYS = TradeOffProblem.BASIC_KEYS | {"weight"}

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
