"""The scenarios model in a cycle. The most probable scenario rolls the stock forward."""

from typing import Any, ClassVar

from planner.rolling.inputs.parameters import RATES
from planner.rolling.inputs.scenarios import scenario_list
from planner.rolling.inputs.values import BadData, written
from planner.rolling.models.base import ModelWithAlternatives, Solved
from planner.rolling.netting.demand import Forecast, bucket_forecasts
from planner.rolling.outcome import Alert, Alternative, ItemPlan, ScenarioCost


class Scenarios(ModelWithAlternatives):
    name = "scenarios"
    plan_only_keys: ClassVar[dict[str, Any]] = {"max_plans": 1}

    def forecasts(self) -> dict[str, Forecast]:
        data, rules = self.terms.data, self.terms.rules
        found = bucket_forecasts(data.forecasts, self.terms.steps, rules)
        self._scenarios = scenario_list(found, data.scenarios)
        ends = {
            scenario.name: min(max([-1, *scenario.forecast]), rules.window - 1)
            for scenario in self._scenarios
        }
        shortest, longest = min(ends, key=ends.__getitem__), max(ends, key=ends.__getitem__)
        if ends[shortest] != ends[longest]:
            raise BadData(
                f'forecasts, scenario "{shortest}", date: its forecast ends before that of '
                f'"{longest}", which reaches {rules.label(ends[longest])}. Extend it; a last row '
                "with quantity 0 will do."
            )
        return {scenario.name: scenario.forecast for scenario in self._scenarios}

    def own_keys(self) -> dict[str, Any]:
        terms = self.terms
        scenarios: list[dict[str, Any]] = []
        for scenario in self._scenarios:
            own = {key: value for key, value in scenario.keys.items() if key in RATES}
            rates = terms.rates(self.position.periods, own)
            demand = terms.steps.series(self.position.demand[scenario.name])
            scenarios.append(
                {"name": scenario.name, "demand": demand, **scenario.keys}
                | {key: rates[key] for key in own}
                | terms.discounts(scenario.name)
            )
        chosen = terms.words("choose", "plan_set")
        return {"scenarios": scenarios, "max_plans": self.max_plans(), **chosen}

    def drop_unservable(self, solved: Solved, in_steps: Any) -> None:
        scenarios: list[dict[str, Any]] = []
        for given, scenario in zip(solved.problem["scenarios"], in_steps.scenarios, strict=True):
            shortage_costs = {key: given.get(key) for key in ("lost_sale_cost", "backlog_cost")}
            is_own = any(cost is not None for cost in shortage_costs.values())
            alone = in_steps.model_copy(update=shortage_costs) if is_own else in_steps
            served, unserved = self.split_demand(alone, scenario.demand)
            if not scenarios:
                solved.unserved = unserved
            elif any(unserved):
                first = self.terms.rules.label([bool(short) for short in unserved].index(True))
                text = f'Scenario "{scenario.name}" is {written(sum(unserved))} short from {first}'
                solved.alerts.append(Alert("shortage", f"{text}, even at full production."))
            scenarios.append(given | {"demand": served})
        solved.problem = solved.problem | {"scenarios": scenarios}

    def objective_of(self, solved: Solved) -> str:
        plan = solved.result.plan
        name, value = {
            "minimax_regret": ("largest regret", max(plan.regrets)),
            "expected": ("expected cost", plan.cost),
            "minimax_cost": ("highest cost", max(plan.costs)),
        }[solved.problem.get("choose", "minimax_regret")]
        return f"its {name} of {value:,.2f}"

    def describe(self, solved: Solved) -> ItemPlan:
        plan, names = super().describe(solved), list(self.position.demand)
        plan.alternatives = [
            Alternative(
                series=self.series(other, solved),
                chosen=index == solved.result.chosen,
                max_regret=max(other.regrets),
                scenarios=list(map(ScenarioCost, names, other.costs, other.regrets)),
            )
            for index, other in enumerate(solved.result.plans)
        ]
        return plan
