"""What the models do alike in a cycle."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

from planner.lotsizing.core.problem import Problem
from planner.lotsizing.core.result import Plan, Result
from planner.lotsizing.registry import parse, solve
from planner.rolling.inputs.item_data import Order
from planner.rolling.inputs.parameters import Terms
from planner.rolling.inputs.scenarios import scenario_list
from planner.rolling.inputs.values import BadData
from planner.rolling.netting.demand import Forecast, bucket_forecasts
from planner.rolling.netting.position import Supply, net
from planner.rolling.outcome import Alert, ItemPlan, Series

Fixed = list[dict[int, int]]
"""For each level, the decided quantity of each decided period, in steps."""


@dataclass(slots=True)
class Solved:
    """A problem, its result, and what had to be dropped from it to make it feasible."""

    problem: dict[str, Any]
    result: Result[Any]
    unserved: Sequence[float] = ()
    """The demand that was dropped, by period."""
    alerts: list[Alert] = field(default_factory=list)

    @property
    def total_unserved(self) -> float:
        return sum(self.unserved)


class Model:
    """One item, netted, with its problem. The defaults suit one level and one forecast."""

    name: ClassVar[str]
    plan_only_keys: ClassVar[dict[str, Any]] = {}
    """What to set when only the chosen plan is wanted."""

    def __init__(self, terms: Terms) -> None:
        self.terms = terms
        self.position = net(terms, self.forecasts(), self.lead_times())

    def forecasts(self) -> dict[str, Forecast]:
        """The forecasts to plan against: the unnamed one, or else the most probable."""
        found = bucket_forecasts(self.terms.data.forecasts, self.terms.steps, self.terms.rules)
        if "" in found or not found:
            return {"": found[""]}
        return {"": scenario_list(found, self.terms.data.scenarios)[0].forecast}

    def lead_times(self) -> list[int]:
        return [self.terms.lead_time]

    @cached_property
    def demand(self) -> list[float]:
        """The leading forecast, in units."""
        return self.terms.steps.series(next(iter(self.position.demand.values())))

    @cached_property
    def problem(self) -> dict[str, Any]:
        """The problem without its fixed periods."""
        common = self.terms.common_keys(self.position.periods)
        return {"model": self.name, **common, **self.stock_point_keys(), **self.own_keys()}

    def stock_point_keys(self) -> dict[str, Any]:
        terms = self.terms
        rates = terms.rates(self.position.periods)
        return rates | terms.discounts() | self.supply_keys(self.position.levels[0])

    def supply_keys(self, supply: Supply) -> dict[str, Any]:
        steps = self.terms.steps
        keys = {
            "opening_stock": steps.units(supply.opening_stock),
            "lead_time": supply.lead_time,
            "receipts": any(supply.receipts) and steps.series(supply.receipts),
        }
        return {key: value for key, value in keys.items() if value}

    def own_keys(self) -> dict[str, Any]:
        """The demand, and the keys that only this model has."""
        raise NotImplementedError

    def with_fixed(self, fixed: Fixed) -> dict[str, Any]:
        return self.problem | self.fixed_key(fixed[0])

    def fixed_key(self, fixed: dict[int, int]) -> dict[str, Any]:
        if not fixed:
            return {}
        series: list[float | None] = [None] * self.position.periods
        for offset, lot in fixed.items():
            series[offset] = self.terms.steps.units(lot)
        return {"fixed": series}

    def solve(self, fixed: Fixed, *, plan_only: bool = False) -> Solved:
        """Solve the problem. Where a shortage is forbidden but certain, plan the least one."""
        problem = self.with_fixed(fixed) | (self.plan_only_keys if plan_only else {})
        solved = Solved(problem, solve(problem))
        if solved.result.status == "infeasible":
            self.drop_unservable(solved, parse(problem).in_steps(self.terms.steps.size))
            solved.result = solve(solved.problem)
        if solved.result.chosen is None:
            raise BadData(solved.result.message)
        return solved

    @property
    def may_continue(self) -> bool:
        """Whether the plan may expect demand after the window."""
        return False

    def saving(self, solved: Solved, better: Solved) -> float:
        """How much less `better` costs, which is the same item with fewer periods fixed."""
        saving: float = solved.result.plan.cost - better.result.plan.cost
        return saving

    def drop_unservable(self, solved: Solved, in_steps: Any) -> None:
        """Make `solved.problem` feasible, and record what that takes out of it."""
        served, solved.unserved = self.split_demand(in_steps, in_steps.demand)
        solved.problem = solved.problem | {"demand": served}

    def split_demand(
        self, in_steps: Problem, demand: Sequence[int]
    ) -> tuple[list[float], list[float]]:
        """The demand that can be served and the demand that cannot, in units."""
        from planner.lotsizing.core.feasibility import unservable_demand
        from planner.lotsizing.core.instance import build_instance

        dropped = unservable_demand(build_instance(in_steps, demand)).tolist()
        served = [wanted - lost for wanted, lost in zip(demand, dropped, strict=True)]
        return self.terms.steps.series(served), self.terms.steps.series(dropped)

    def describe(self, solved: Solved) -> ItemPlan:
        result = solved.result
        return ItemPlan(
            problem=solved.problem,
            status=result.status,
            method=result.method or self.name,
            series=self.series(result.plan, solved),
            cost_split=result.plan.cost_split,
            gap=result.gap,
            epsilon=result.epsilon,
            note=result.message,
            horizon_sentence=f"No horizon is proven: the {self.name} model has no horizon test.",
        )

    def series(self, plan: Plan, solved: Solved) -> Series:
        shortage: Sequence[float] = plan.shortage
        if solved.unserved:
            shortage = [round(a + b, 9) for a, b in zip(shortage, solved.unserved, strict=True)]
        return Series(plan.cost, self.demand, plan.production, plan.stock, shortage)

    def inflows(self, solved: Solved) -> list[Sequence[float]]:
        return [solved.result.plan.production]

    def alerts(self, solved: Solved) -> Iterable[Alert]:
        """The alerts that only this model raises."""
        return solved.alerts

    def objective_of(self, solved: Solved) -> str:
        """What a gap is a share of, in words."""
        is_cost = solved.problem.get("choose", "cheapest") == "cheapest"
        return "its cost" if is_cost and "weight" not in solved.problem else "its score"

    def may_commit(self, offset: int) -> bool:
        """Whether the problem holds all that bears on an order of that period."""
        return True

    def may_question(self, order: Order) -> bool:
        """Whether to say so when a cheaper plan would change this order."""
        return True


class ModelWithAlternatives(Model):
    """A model with several objectives, whose front is stored."""

    def max_plans(self) -> float:
        return self.terms.number("max_plans") or self.terms.rules.alternatives

    def may_question(self, order: Order) -> bool:
        """A person who adopts a dearer alternative has already weighed its cost."""
        return order.reason != "operator"
