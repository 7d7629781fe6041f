"""The stock model in a cycle. Its limit is on the total stock of the window."""

from planner.lotsizing.stock.problem import StockProblem
from planner.lotsizing.stock.result import StockResult
from planner.rolling.inputs.parameters import JsonKeys
from planner.rolling.models.base import Solution
from planner.rolling.models.trade_off import TradeOffModel, exchange_rate
from planner.rolling.outcome import Alert, Alternative, ItemPlan

StockSolution = Solution[StockProblem, StockResult]


class StockModel(TradeOffModel[StockProblem, StockResult]):
    name = "stock"
    limit_column = "stock_limit"

    def own_keys(self) -> JsonKeys:
        keys = super().own_keys()
        if (weight := self.item.number("weight")) is not None:
            keys["weight"] = weight
        return keys

    def describe(self, solution: StockSolution) -> ItemPlan:
        plan = super().describe(solution)
        chosen = solution.result.plan
        plan.alternatives = [
            Alternative(
                series=self.series(other, solution.unserved),
                chosen=other is chosen,
                total_stock=other.total_stock,
                price=exchange_rate(
                    other.cost - chosen.cost, chosen.total_stock - other.total_stock
                ),
                weight_low=other.weight_range[0] if other.weight_range else None,
                weight_high=other.weight_range[1] if other.weight_range else None,
            )
            for other in solution.result.plans
        ]
        return plan

    def alerts(self, solution: StockSolution) -> list[Alert]:
        return [*solution.alerts, *self.limit_alerts(solution.result.least_limit)]

    def objective_in_words(self, solution: StockSolution) -> str:
        is_cost = solution.problem.choose == "cheapest" and solution.problem.weight is None
        return "its cost" if is_cost else "its score"
