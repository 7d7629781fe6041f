"""The scenarios model in a cycle. The most probable scenario rolls the stock forward."""

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate

from planner.lotsizing.scenarios.problem import Scenario, ScenariosProblem
from planner.lotsizing.scenarios.result import ScenariosResult
from planner.rolling.alerts.facts import facts_by_period
from planner.rolling.alerts.urgency import quantities_can_wait
from planner.rolling.inputs.parameters import RATES, JsonKeys
from planner.rolling.inputs.values import BadData, in_period, round_up, written
from planner.rolling.models.alternatives import ModelWithAlternatives
from planner.rolling.models.base import FixedLots, Repair, Solution, changed
from planner.rolling.models.shelf_life import SupplyLot
from planner.rolling.netting.forecast import Forecast, read_forecasts
from planner.rolling.netting.scenarios import ListedScenario, list_scenarios
from planner.rolling.outcome import Alert, Alternative, ItemPlan, ScenarioCost

ScenariosSolution = Solution[ScenariosProblem, ScenariosResult]


class ScenariosModel(ModelWithAlternatives[ScenariosProblem, ScenariosResult]):
    name = "scenarios"
    may_shrink = False  # Scenarios are the planner's own account of what may happen.

    @cached_property
    def _scenarios(self) -> list[ListedScenario]:
        return list_scenarios(self.item, read_forecasts(self.item))

    def forecasts(self) -> dict[str, Forecast]:
        rules = self.item.rules
        last_periods = {
            scenario.name: min(scenario.forecast.last_period, rules.window - 1)
            for scenario in self._scenarios
        }
        shortest = min(last_periods, key=last_periods.__getitem__)
        longest = max(last_periods, key=last_periods.__getitem__)
        if last_periods[shortest] != last_periods[longest]:
            raise BadData(
                f'forecasts, scenario "{shortest}", date: its forecast ends before that of '
                f'"{longest}", which reaches {rules.label(last_periods[longest])}. Extend it; a '
                "last row with quantity 0 will do."
            )
        return {scenario.name: scenario.forecast for scenario in self._scenarios}

    @cached_property
    def _closes_by_pins(self) -> bool:
        """The set of extreme plans takes no capacity, so a closed period is fixed at 0 instead."""
        return self.item.word("plan_set") == "extreme" and not self.item.has_capacity

    @cached_property
    def keys(self) -> JsonKeys:
        keys = super().keys
        if self._closes_by_pins:
            keys.pop("capacity", None)
        return keys

    def with_fixed(self, fixed: FixedLots) -> ScenariosProblem:
        if self._closes_by_pins:
            shares = self.item.schedule.shares
            closed = [offset for offset in range(self.position.periods) if shares.get(offset) == []]
            fixed = [dict.fromkeys(closed, 0) | fixed[0]]
        return super().with_fixed(fixed)

    def own_keys(self) -> JsonKeys:
        return {
            "scenarios": [self._scenario_keys(scenario) for scenario in self._scenarios],
            "max_plans": self.max_plans(),
            **self.item.words("choose", "plan_set"),
        }

    def _scenario_keys(self, scenario: ListedScenario) -> JsonKeys:
        own_rates = {key: value for key, value in scenario.numbers.items() if key in RATES}
        rates = self.item.rates(self.position.periods, own_rates)
        return {
            "name": scenario.name,
            "demand": self.item.steps.series(self.position.demand[scenario.name]),
            **scenario.numbers,
            **{key: rates[key] for key in own_rates},
            **self.item.discounts(scenario.name),
        }

    def written_off(
        self, problem: ScenariosProblem, supply: list[SupplyLot], waste: list[int]
    ) -> ScenariosProblem:
        by_period = self.by_period(supply, waste)
        scenarios = (
            changed(scenario, demand=self.plus(scenario.demand, by_period))
            for scenario in problem.scenarios
        )
        return changed(problem, scenarios=tuple(scenarios))

    def factory_costs(self, problem: ScenariosProblem) -> JsonKeys:
        leading = problem.costs_in(problem.scenarios[0])
        return super().factory_costs(leading) | {
            "lost_sale_cost": leading.lost_sale_cost,
            "backlog_cost": leading.backlog_cost,
        }

    def solve_feasible(self, problem: ScenariosProblem) -> ScenariosSolution:
        """Scenarios that drift apart cannot all keep `max_stock`. It then holds for the highest."""
        try:
            return super().solve_feasible(problem)
        except BadData:
            if problem.max_stock is None:
                raise
        repair = self.repair(problem)
        steps = self.item.steps
        totals = [accumulate(map(steps.of, each.demand)) for each in repair.problem.scenarios]
        drifts = [round_up(max(period) - min(period)) for period in zip(*totals, strict=True)]
        limits = [in_period(problem.max_stock, offset) for offset in range(len(drifts))]
        widened = tuple(
            None if limit is None else self.plus([limit], [drift])[0]
            for limit, drift in zip(limits, drifts, strict=True)
        )
        alert = Alert(
            "over_limit",
            f"The scenarios differ by up to {steps.written(max(drifts))} in all, so no plan keeps "
            "max_stock in each of them. The plan keeps it in the highest.",
            facts="the scenarios drift apart",
        )
        problem = changed(repair.problem, max_stock=widened)
        return self.solve_repaired(Repair(problem, repair.unserved, [*repair.alerts, alert]))

    def repair(self, problem: ScenariosProblem) -> Repair[ScenariosProblem]:
        """The plan shows the leading scenario's shortage, so the others' get alerts."""
        repairs = [
            self.repair_alone(problem.costs_in(scenario), scenario.demand)
            for scenario in problem.scenarios
        ]
        scenarios: list[Scenario] = []
        alerts = []
        for scenario, repair in zip(problem.scenarios, repairs, strict=True):
            if scenarios and any(repair.unserved):
                alerts.append(self._shortage_alert(scenario.name, repair.unserved))
            scenarios.append(changed(scenario, demand=repair.problem.demand))
        problem = changed(problem, scenarios=tuple(scenarios))
        if lowered := [repair for repair in repairs if repair.alerts]:
            safety_stock = tuple(
                min(in_period(repair.problem.safety_stock, offset) or 0 for repair in lowered)
                for offset in range(self.position.periods)
            )
            problem = changed(problem, safety_stock=safety_stock)
            alerts += lowered[0].alerts
        return Repair(problem, repairs[0].unserved, alerts)

    def _shortage_alert(self, scenario: str | None, unserved: Sequence[float]) -> Alert:
        first = next(offset for offset, short in enumerate(unserved) if short)
        return Alert(
            "shortage",
            f'Scenario "{scenario}" is {written(sum(unserved))} short from '
            f"{self.item.rules.label(first)}, even at full production.",
            facts=facts_by_period(self.item.rules, unserved, f"scenario {scenario}"),
            can_wait=quantities_can_wait(self.item, self.position, unserved),
        )

    def objective_in_words(self, solution: ScenariosSolution) -> str:
        plan = solution.result.plan
        if solution.problem.choose == "expected":
            return f"its expected cost of {plan.cost:,.2f}"
        if solution.problem.choose == "minimax_cost":
            return f"its highest cost of {max(plan.costs):,.2f}"
        return f"its largest regret of {max(plan.regrets):,.2f}"

    def objective_share(self, solution: ScenariosSolution) -> float:
        plan = solution.result.plan
        if solution.problem.choose != "minimax_regret" or not plan.cost:
            return 1
        return max(plan.regrets) / plan.cost

    def describe(self, solution: ScenariosSolution) -> ItemPlan:
        plan = super().describe(solution)
        if caution := _about_lost_sales(solution):
            plan.note = f"{plan.note} {caution}" if plan.note else caution
        names = list(self.position.demand)
        plan.alternatives = [
            Alternative(
                series=self.series(other, solution.unserved),
                chosen=index == solution.result.chosen,
                max_regret=max(other.regrets),
                scenarios=list(map(ScenarioCost, names, other.costs, other.regrets)),
            )
            for index, other in enumerate(solution.result.plans)
        ]
        return plan


def _about_lost_sales(solution: ScenariosSolution) -> str | None:
    """Minimax regret weighs only the worst scenarios, and so may give up the likeliest sales."""
    problem = solution.problem
    can_lose = problem.costs_in(problem.scenarios[0]).lost_sale_cost is not None
    if problem.choose != "minimax_regret" or not can_lose:
        return None
    lost = sum(solution.result.plan.shortage)
    best_for_likeliest = min(solution.result.plans, key=lambda plan: plan.costs[0])
    avoidable = round(lost - sum(best_for_likeliest.shortage), 9)
    if avoidable <= 0:
        return None
    return (
        f"In the most probable scenario, this plan loses {written(avoidable)} more in sales than "
        "the best plan for it. Minimax regret ignores probabilities, and counts stock at the "
        "window's end as waste. If that stock will sell later, set choose to expected."
    )
