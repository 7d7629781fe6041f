"""The two policies that use the service's own code: the cycle, and one plan made in hindsight."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from planner.backtest.case import Case, Decision, Moment
from planner.lotsizing.single.problem import SingleProblem
from planner.rolling.commit import order_dates, orders_to_commit
from planner.rolling.inputs.item_data import Order
from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.values import round_down
from planner.rolling.models import model_for
from planner.rolling.models.base import changed
from planner.rolling.models.single import SingleModel


class Cycle:
    """Nets, solves and commits as a cycle does that starts from a count of that morning."""

    def __init__(self, case: Case) -> None:
        self._case, trial = case, case.trial
        self._starts = [rules.as_of for rules in trial.cycles]
        self._receipts = [
            (1, start, case.steps.units(amount))
            for start, amount in zip(self._starts, case.supply.receipts, strict=True)
            if amount
        ]

    def __call__(self, moment: Moment) -> Decision:
        case, now, units = self._case, moment.now, self._case.steps.units
        rules = case.trial.cycles[now]
        demand = [moment.forecast[0] + max(-moment.stock, 0), *moment.forecast[1:]]
        data = replace(
            case.data,
            forecasts=[
                ("", start, None, float(units(amount)))
                for start, amount in zip(self._starts[now:], demand, strict=False)
            ],
            counts=[(1, rules.as_of, units(max(moment.stock, 0)))],
            actuals=(),
            receipts=[row for row in self._receipts if row[1] >= rules.as_of],
            orders=[
                self._order(period, lot)
                for period, lot in moment.orders.items()
                if period + case.supply.lead_time >= now
            ],
        )
        model = model_for(ItemParameters(data, rules))
        plan = model.describe(model.solve([model.position.levels[0].fixed]))
        production = _in_steps(case, plan.series.production)
        orders = orders_to_commit(data.name, plan, model.position, rules)
        offsets = [rules.offset(order.period_start) for order in orders]
        return Decision(production, {offset: production[offset] for offset in offsets})

    def _order(self, period: int, lot: int) -> Order:
        case = self._case
        release, due = order_dates(period, case.supply.lead_time, case.trial.rules)
        return Order(period, 1, release, release, due, case.steps.units(lot))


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
