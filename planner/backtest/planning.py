"""The two policies that use the service's own code: the cycle, and one plan made in hindsight."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from planner.backtest.case import Case, Decision, Moment
from planner.lotsizing.single.problem import SingleProblem
from planner.rolling.inputs.item_data import ItemData, Order
from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.values import round_down
from planner.rolling.models.base import changed
from planner.rolling.models.single import SingleModel
from planner.rolling.netting.memory import Memory, write_memory
from planner.rolling.outcome import ItemPlan, NewOrder
from planner.rolling.replan import solve_and_commit
from planner.rolling.uncertainty.steadiness import setups_of


class Cycle:
    """Nets, solves and commits as a cycle does that starts from a count of that morning."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._starts = [rules.as_of for rules in case.trial.cycles]
        self._receipts = [
            (1, start, case.steps.units(amount))
            for start, amount in zip(self._starts, case.supply.receipts, strict=True)
            if amount
        ]
        self._orders: list[Order] = []
        self._memory: str | None = None

    def __call__(self, moment: Moment) -> Decision:
        rules = self._case.trial.cycles[moment.now]
        planned = solve_and_commit(SingleModel(ItemParameters(self.item_data(moment), rules)))
        return self.decided(moment, planned.plan, planned.orders)

    def decided(self, moment: Moment, plan: ItemPlan, orders: Sequence[NewOrder]) -> Decision:
        """Keep what the next cycle will read of this one."""
        rules = self._case.trial.cycles[moment.now]
        self._orders = [order for order in self._orders if order.due_date >= rules.as_of]
        production = _in_steps(self._case, plan.series.production)
        self._memory = None
        if setups := setups_of(plan, rules):
            self._memory = write_memory(Memory(rules.as_of, setups=setups), self._case.steps)
        committed = {}
        for new in orders:
            offset = rules.offset(new.period_start)
            committed[offset] = production[offset]
            dates = (new.period_start, new.release_date, new.due_date)
            self._orders.append(Order(moment.now + offset, 1, *dates, new.quantity))
        return Decision(production, committed)

    def item_data(self, moment: Moment) -> ItemData:
        """The item as the cycle of that moment reads it."""
        case = self._case
        units = case.steps.units
        today = self._starts[moment.now]
        demand = case.forecast_rows(moment.now)
        error_model = case.trial.lesson(moment.now).error_model
        # The arrivals before a count tell how old its stock is.
        in_stock = [(1, lot.arrived, units(lot.amount)) for lot in moment.lots]
        return replace(
            case.data,
            forecasts=[
                ("", start, None, amount)
                for start, amount in zip(self._starts[moment.now :], demand, strict=False)
            ],
            counts=[(1, today, units(moment.stock))],
            actuals=(),
            has_actuals=False,
            receipts=[
                *(row for row in in_stock if row[1] < today),
                *(row for row in self._receipts if row[1] >= today),
            ],
            open_receipts=(),
            orders=[order for order in self._orders if order.due_date >= today],
            plant=replace(case.data.plant, error_model=error_model),
            history=case.history_at(moment.now),
            memory=self._memory,
        )


class Hindsight(SingleModel):
    """The cheapest plan for the true demand, with end stock valued as it is for every policy.

    End stock is what was made, plus what was lost, plus a constant. So crediting it at a value is
    the same as taking that value off the unit cost and the lost-sale cost.
    """

    def __init__(self, case: Case) -> None:
        super().__init__(case.model.item, case.model.position)
        self._case = case
        result = self.solve([{}], plan_only=True).result
        self.production = _in_steps(case, result.plan.production)
        self.is_proven = result.status == "optimal"

    @cached_property
    def problem(self) -> SingleProblem:
        problem = self._case.model.problem
        value = self._case.end_value
        if problem.lost_sale_cost is not None:
            problem = changed(problem, lost_sale_cost=problem.lost_sale_cost - value)
        rate = problem.unit_cost
        if not isinstance(rate, int | float):
            return changed(problem, unit_cost=tuple(each - value for each in rate))
        discounts = tuple(
            changed(tier, factor=(rate * tier.factor - value) / (rate - value))
            for tier in problem.discounts
            if rate > value
        )
        return changed(problem, unit_cost=rate - value, discounts=discounts)


def _in_steps(case: Case, quantities: Sequence[float]) -> list[int]:
    if case.steps.size == 1:
        return list(map(int, quantities))
    return [round_down(case.steps.of(quantity)) for quantity in quantities]
