"""The budget model in a cycle. Blocks stay fixed on the calendar as the window rolls."""

from collections.abc import Callable
from functools import cached_property
from itertools import groupby

from planner.lotsizing.budget.problem import BudgetProblem
from planner.lotsizing.budget.result import BudgetResult
from planner.rolling.inputs.blocks import block_numbering
from planner.rolling.inputs.parameters import JsonKeys
from planner.rolling.inputs.values import Amount
from planner.rolling.models.base import Solution, changed
from planner.rolling.models.trade_off import TradeOffModel, exchange_rate
from planner.rolling.outcome import Alert, Alternative, ItemPlan

BudgetSolution = Solution[BudgetProblem, BudgetResult]


class BudgetModel(TradeOffModel[BudgetProblem, BudgetResult]):
    name = "budget"
    limit_column = "expenditure_limit"

    def own_keys(self) -> JsonKeys:
        keys = super().own_keys()
        keys["expenditure"] = {use: self._rate(use) for use in ("setup", "unit", "holding")}
        if self.limit is not None:
            keys["alternatives"] = True
        if block_of := self._block_of:
            blocks = groupby(range(self.position.periods), block_of)
            lengths = [len(list(periods)) for _, periods in blocks]
            keys["block"] = lengths
            keys["already_spent"] = self._spent(-self.block_age, lengths[0])
        return keys

    @property
    def block_age(self) -> int:
        """How many periods of the current block are past."""
        block_of = self._block_of
        age = 0
        while block_of and block_of(-age - 1) == block_of(0):
            age += 1
        return age

    def plan_only(self, problem: BudgetProblem) -> BudgetProblem:
        return changed(problem, alternatives=False, max_plans=1)

    def describe(self, solution: BudgetSolution) -> ItemPlan:
        plan = super().describe(solution)
        chosen = solution.result.plan
        plan.alternatives = [
            Alternative(
                series=self.series(other, solution.unserved),
                chosen=other is chosen,
                expenditure=other.expenditure,
                price=exchange_rate(
                    other.cost - chosen.cost, chosen.expenditure - other.expenditure
                ),
            )
            for other in solution.result.plans
        ]
        return plan

    def alerts(self, solution: BudgetSolution) -> list[Alert]:
        return [*solution.alerts, *self.limit_alerts(solution.result.least_limit)]

    def objective_in_words(self, solution: BudgetSolution) -> str:
        return "its cost" if solution.problem.choose == "cheapest" else "its score"

    def may_commit(self, offset: int) -> bool:
        """An order whose due date was moved spends outside the problem, and only the current
        block is charged for that. So a later block with such an order waits for its turn."""
        block_of = self._block_of
        if block_of is None or block_of(offset) == block_of(0):
            return True
        fixed = self.position.levels[0].fixed
        for delivery in self.position.deliveries:
            period = self.item.rules.offset(delivery.order.period_start)
            if block_of(period) == block_of(offset) and delivery.total - fixed.get(period, 0) >= 1:
                return False
        return True

    def _rate(self, use: str) -> float:
        return self.item.number(f"expenditure_{use}") or 0

    @cached_property
    def _block_of(self) -> Callable[[int], int] | None:
        block = self.item.word("block")
        if block is None:
            return None
        return block_numbering(block, self.item.date("block_start"), self.item.rules, "items")

    def _spent(self, first: int, end: int) -> float:
        """What the current block, periods `first` to `end` − 1, has spent outside the problem."""
        rules = self.item.rules
        ledger = self.position.ledger
        fixed = self.position.levels[0].fixed
        setups = 0
        made: Amount = 0
        for delivery in self.position.deliveries:
            offset = rules.offset(delivery.order.period_start)
            if first <= offset < end and delivery.total:
                if not fixed.get(offset):  # Otherwise the problem pays for the setup.
                    setups += 1
                made += delivery.total - fixed.get(offset, 0)
        held = sum(max(ledger.past_stock(rules.start(offset + 1)), 0) for offset in range(first, 0))
        units = self.item.steps.units
        spent = (
            self._rate("setup") * setups
            + self._rate("unit") * units(made)
            + self._rate("holding") * units(held)
        )
        return round(spent, 9)
