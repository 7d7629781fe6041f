"""The state of one solve: the plans found, the bounds proven, and the work allowed."""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.features import Algorithm, Features, features_of
from planner.lotsizing.core.instance import LOST_SALES, Floats, Ints
from planner.lotsizing.core.tolerances import EXACT_PROOF
from planner.lotsizing.scenarios.algorithms import LINEAR_PROGRAMS, LOCAL_SEARCH
from planner.lotsizing.scenarios.effort import Effort, Timetable, effort_for
from planner.lotsizing.scenarios.exact.extreme import ExtremePlans
from planner.lotsizing.scenarios.goal import Goal
from planner.lotsizing.scenarios.local_search.annealing import Objective, Schedule, anneal
from planner.lotsizing.scenarios.local_search.ledger import path_costs
from planner.lotsizing.scenarios.local_search.repair import repaired
from planner.lotsizing.scenarios.network import Network, build_network, instances_of
from planner.lotsizing.scenarios.problem import ScenariosProblem
from planner.lotsizing.scenarios.weighted.bound import Bound
from planner.lotsizing.scenarios.weighted.one_scenario import OneScenario
from planner.lotsizing.scenarios.weighted.sums import cheapest, cheapest_with_final_losses

if TYPE_CHECKING:
    from planner.lotsizing.scenarios.weighted.decomposition import Decomposition

_KEPT_SEGMENTS = 1_500_000
"""In the tables of all bounds together. Later bounds keep only their values."""
_DONORS = 24
"""How many of the best plans annealing may copy a stretch from."""


class Search:
    """Every path in `paths` is feasible and belongs to the plan set; `costs` has a row for each.

    >>> from planner import Scenario
    >>> scenarios = [Scenario(demand=[4, 0]), Scenario(demand=[0, 4])]
    >>> search = Search.of(ScenariosProblem(scenarios=scenarios, holding_cost=1, backlog_cost=3))
    >>> search.solve_each_alone()
    >>> [path.tolist() for path in search.paths], search.costs.tolist()
    ([[0, 4], [4, 4]], [[12.0, 0.0], [0.0, 4.0]])
    """

    def __init__(
        self, network: Network, features: Features, effort: Effort, timetable: Timetable
    ) -> None:
        self.network = network
        self.features = features
        self.effort = effort
        self.timetable = timetable
        self.extreme = ExtremePlans(network) if "plan_set" in features else None
        self.paths: list[Ints] = []
        self.costs: Floats = np.empty((0, network.scenarios))
        self.bounds: list[Bound] = []
        self.ideal = network.unavoidable_costs.copy()
        """A proven lower bound on each scenario's cost."""
        self.algorithms_run: set[Algorithm] = set()
        self._seen: set[bytes] = set()
        self._segments = 0
        self.add(network.min_output)

    @classmethod
    def of(cls, problem: ScenariosProblem) -> Self:
        """A new search for a feasible problem, without deadlines."""
        network = build_network(instances_of(problem))
        return cls(network, features_of(problem), effort_for(problem), Timetable())

    def within(self, network: Network, goal: Goal, deadline: Deadline) -> "Search":
        """A search of a part of the network, which starts from the best plans for `goal`."""
        search = Search(network, self.features, self.effort, self.timetable)
        search.algorithms_run = self.algorithms_run
        for row in goal.values(self.costs).argsort(kind="stable")[:_DONORS]:
            search.add(self.paths[row])
        search.solve_each_alone(deadline)
        return search

    def add(self, path: Ints) -> None:
        """Keep a feasible plan near `path`, if one is found that is new and in the plan set."""
        path = repaired(self.network, path)
        if path.tobytes() in self._seen or (self.extreme and not self.extreme.contains(path)):
            return
        self._seen.add(path.tobytes())
        costs = path_costs(self.network, path)
        if costs[0] < np.inf:
            self.paths.append(path)
            self.costs = np.vstack([self.costs, costs])

    def add_bound(self, bound: Bound) -> None:
        """Keep a bound, and its tables while there is room."""
        if np.count_nonzero(bound.weights) == 1:
            self.ideal = np.maximum(self.ideal, bound.value * (bound.weights == 1))
        self._segments += sum(len(table.segments) for table in bound.tables)
        self.bounds.append(bound if self._segments < _KEPT_SEGMENTS else replace(bound, tables=()))

    def best_row(self, goal: Goal) -> int:
        """The row of the best plan so far."""
        return int(goal.values(self.costs).argmin())

    def best_value(self, goal: Goal) -> float:
        """The value of the best plan so far."""
        return float(goal.values(self.costs).min())

    def lower_bound(self, goal: Goal) -> float:
        """The value of `goal` that no plan can beat."""
        return max([float(goal.values(self.ideal)), *map(goal.lower_bound, self.bounds)])

    def is_solved(self, goal: Goal) -> bool:
        """Whether the best plan so far is proven optimal."""
        costs = self.costs[self.best_row(goal)]
        return bool(goal.values(costs) - self.lower_bound(goal) <= EXACT_PROOF * goal.size(costs))

    def solve_each_alone(self, deadline: Deadline | None = None) -> None:
        """Find each scenario's best plan: the first upper bound set of §3 and §4."""
        network = self.network
        deadline = deadline or self.timetable.own_plans
        for scenario, weights in enumerate(np.eye(network.scenarios)):
            if deadline.passed:
                self.add_bound(Bound(weights, network.crude_bounds()[scenario]))
                continue
            if network.shortage_rule == LOST_SALES:
                relaxed = OneScenario(network, scenario).best(deadline)
            else:
                relaxed = cheapest(network, weights)
            self.add_bound(relaxed.bound)
            self.add(relaxed.path)
            if network.losses_affect_max_stock:
                # Alone, the scenario forgets how little the others can hold. This bound does not.
                relaxed = cheapest_with_final_losses(network, weights)
                self.add_bound(relaxed.bound)
                self.add(relaxed.path)

    def solve_sum(self, weights: Floats, deadline: Deadline, price_iterations: int = 0) -> None:
        """Bound a weighted sum and find a plan for it. Without lost sales both are optimal.

        With them, the bound is as good as `price_iterations` one-scenario recursions make it.
        """
        if self.network.shortage_rule != LOST_SALES:
            relaxed = cheapest(self.network, weights)
            self.add_bound(relaxed.bound)
            self.add(relaxed.path)
            return
        decomposition = self._decomposition
        self.algorithms_run.add(LINEAR_PROGRAMS)
        linear = decomposition.linear_relaxation(weights, deadline.share(0.5))
        self.add(decomposition.path_near(linear, weights))
        self.improve(Goal.mean(weights), weights, self.effort.moves // 2)
        known_sum = float((self.costs @ weights).min())
        bound, paths = decomposition.bound(weights, linear, known_sum, price_iterations, deadline)
        self.add_bound(bound)
        if price_iterations:
            for path in paths:
                self.add(path)

    def improve(self, goal: Goal, weights: Floats, moves: int, heat: float = 0.02) -> None:
        """Anneal the best plan so far. `heat` is a share of a setup's cost.

        `weights` tell how much each scenario's excess is expected to matter.
        """
        if not LOCAL_SEARCH.accepts(self.features):
            return
        self.algorithms_run.add(LOCAL_SEARCH)
        ranking = goal.values(self.costs).argsort(kind="stable")
        start = ranking[0]
        scale = goal.scale / goal.scale.max()
        if goal.weights is None:
            # A scenario without weight can still become the worst, so each gets a little.
            weights = (weights + 0.01) * (scale > 0)
        objective = Objective(
            reference=np.where(scale > 0, goal.reference - self.network.unavoidable_costs, 0),
            scale=scale,
            weights=weights / weights.sum(),
            is_sum=goal.weights is not None,
        )
        setup_cost = self.network.typical_setup_cost or float(self.costs[start].mean()) * 1e-3
        schedule = Schedule(moves, heat=heat * setup_cost, softness=max(4 * setup_cost, 1e-9))
        donors = np.array([self.paths[row] for row in ranking[:_DONORS]])
        self.add(anneal(self.network, self.paths[start], donors, objective, schedule))

    @cached_property
    def _decomposition(self) -> "Decomposition":
        # Importing it loads HiGHS, which only lost sales need.
        from planner.lotsizing.scenarios.weighted.decomposition import Decomposition

        return Decomposition(self.network)
