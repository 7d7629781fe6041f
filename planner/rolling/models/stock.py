"""The stock model in a cycle. Its limit is on the total stock of the window."""

from typing import Any, ClassVar

from planner.rolling.models.tradeoff import Tradeoff


class Stock(Tradeoff):
    name = "stock"
    objective = "total_stock"
    limit_column = "stock_limit"
    plan_only_keys: ClassVar[dict[str, Any]] = {"max_plans": 1}

    def own_keys(self) -> dict[str, Any]:
        weight = self.terms.number("weight")
        return super().own_keys() | ({} if weight is None else {"weight": weight})
