"""Closing the gap of a choice, by ruling out one target value after another.

The multiobjective recursion looks only for plans within a target. If it finds none, the target is a
lower bound. If it finds some, the best of them is optimal. Its work grows steeply with the target,
so the targets rise from the bound in steps that the remaining work can pay for.

Two things keep the recursion small. It runs on a network that is `narrowing`'s. And it starts with
few `objectives`, as it merges the scenarios into their weighted mean. If the best plan of that
relaxation is poor in a merged scenario, that one is made an objective of its own.

Invariant: no plan is better than `Proof.lower`.

>>> from planner import Scenario, ScenariosProblem
>>> scenarios = [Scenario(demand=[10, 0]), Scenario(demand=[0, 10])]
>>> search = Search.of(ScenariosProblem(scenarios=scenarios, holding_cost=1, lost_sale_cost=4))
>>> search.solve_each_alone()
>>> regret = Goal.worst(search.costs.min(axis=0))
>>> proof = Proof(search, regret, work=10**6)
>>> proof.advance(1.0, Deadline())
>>> proof.lower, search.paths[search.best_row(regret)].tolist()
(9.0, [9, 10])
"""

from dataclasses import dataclass
from math import log

import numpy as np

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.instance import LOST_SALES, Floats
from planner.lotsizing.core.tolerances import EXACT_PROOF
from planner.lotsizing.scenarios.algorithms import MULTIOBJECTIVE
from planner.lotsizing.scenarios.dominance import work_budget
from planner.lotsizing.scenarios.exact.objectives import Objectives
from planner.lotsizing.scenarios.exact.pruning import Wanted
from planner.lotsizing.scenarios.exact.recursion import Front, least_work, pareto_front
from planner.lotsizing.scenarios.goal import Goal
from planner.lotsizing.scenarios.local_search.ledger import path_costs
from planner.lotsizing.scenarios.sampling.choice import improve_choice
from planner.lotsizing.scenarios.sampling.mixture import best_mixture
from planner.lotsizing.scenarios.sampling.narrowing import narrowed
from planner.lotsizing.scenarios.search import Search
from planner.lotsizing.scenarios.weighted.sums import cheapest

_NEGLIGIBLE_GAP = 1e-6
"""A gap below this share of the value is not worth the rest of the time limit."""
_HEAVY = 0.1
"""A scenario with this weight may be an objective from the start, up to `_MOST_HEAVY` of them."""
_MOST_HEAVY = 2
_PRUNING_BOUNDS = 8
_PLANS_KEPT = 8
_FIRST_STEP = 1 / 8
"""The first target, as a share of the way from the bound to the best plan."""
_PROBE = 0.1
"""The share of all work that a run gets if no earlier run tells what it needs."""
_GROWTH = 5
"""Each run is meant to take this many times the work of the last, which so wastes little."""
_MOST_FAILURES = 3
_WORK_A_PRICED_PERIOD = 1500
"""What one period of a one-scenario recursion takes, counted in comparisons."""
_PRICE_SHARE = 0.15
_PRICE_ROUNDS = 200


@dataclass(frozen=True, slots=True)
class _Run:
    """A target that was ruled out, and the work that it took."""

    target: float
    work: int


class Proof:
    """The work on one goal's bound. It can be interrupted, so that other stages get their turn."""

    def __init__(self, search: Search, goal: Goal, work: int) -> None:
        self.search = search
        self.goal = goal
        self.lower = search.lower_bound(goal)
        self._work = work
        self._work_left = work
        # Its bounds hold only for plans as good as the best known, so it is a search of its own.
        self._narrow: Search | None = None
        self._weights: Floats = np.empty(0)
        self._alone: list[int] = []
        self._step = 0.0
        self._last_run: _Run | None = None
        self._failures = 0

    @property
    def is_open(self) -> bool:
        """Whether the best plan may still be beaten, by more than float noise."""
        costs = self.search.costs[self.search.best_row(self.goal)]
        return bool(self._gap > EXACT_PROOF * self.goal.size(costs))

    @property
    def is_worth_more_time(self) -> bool:
        """Whether the gap is more than a negligible share of the best plan's value."""
        return self.is_open and self._gap > _NEGLIGIBLE_GAP * self.search.best_value(self.goal)

    @property
    def _gap(self) -> float:
        return self.search.best_value(self.goal) - self.lower

    def advance(self, share: float, deadline: Deadline) -> None:
        """Raise `lower`, and improve the search's plans, until `share` of all work is spent."""
        if not self.is_open or deadline.passed or not self._work:
            return
        narrow = self._narrow or self._start(deadline)
        narrow.add(self.search.paths[self.search.best_row(self.goal)])
        while self._work_left > (1 - share) * self._work and self._can_run(narrow, deadline):
            self._try_next_target(narrow, deadline)

    def _start(self, deadline: Deadline) -> Search:
        """Narrow the network, and bound the goal afresh on it."""
        search = self.search
        goal = self.goal
        network = narrowed(search.network, goal, search.best_value(goal), search.ideal, deadline)
        narrow = search
        if network is not search.network:
            narrow = search.within(network, goal, deadline)
            improve_choice(narrow, goal, deadline)
        weights = best_mixture(narrow, goal).weights if goal.weights is None else goal.weights
        if network.shortage_rule == LOST_SALES and not narrow.is_solved(goal):
            self._bound_lost_sales(narrow, weights, deadline)
        self._narrow = narrow
        self._weights = weights
        self._take_from(narrow, narrow.lower_bound(goal))
        self._step = _FIRST_STEP * self._gap
        # Merging loses the pruning by single scenarios, which is too much if they give the bound.
        if goal.weights is None and goal.values(narrow.ideal) > self.lower - self._step:
            heaviest = np.argsort(-weights, kind="stable")[:_MOST_HEAVY].tolist()
            self._alone = [scenario for scenario in heaviest if weights[scenario] >= _HEAVY]
        return narrow

    def _bound_lost_sales(self, narrow: Search, weights: Floats, deadline: Deadline) -> None:
        """Two kinds of bound: one knows the scenarios' losses, the other that they share a plan."""
        network = narrow.network
        work_each = _WORK_A_PRICED_PERIOD * network.periods
        affordable = int(_PRICE_SHARE * self._work / work_each)
        iterations = min(_PRICE_ROUNDS * int(np.count_nonzero(weights)), affordable)
        self._work_left -= iterations * work_each
        narrow.solve_sum(weights, deadline, iterations)
        for shared in (weights, *np.eye(network.scenarios)[weights > 0]):
            if not deadline.passed:
                narrow.add_bound(cheapest(network, shared).bound)

    def _can_run(self, narrow: Search, deadline: Deadline) -> bool:
        if deadline.passed or self._failures == _MOST_FAILURES:
            return False
        if not MULTIOBJECTIVE.accepts(narrow.features):
            return False
        if self._least_work(narrow) >= self._work_left:
            return False
        has_cost_little = self._work_left > (1 - _PROBE) * self._work
        return self.is_open if has_cost_little else self.is_worth_more_time

    def _least_work(self, narrow: Search) -> float:
        """What the next run takes at least."""
        return self._last_run.work if self._last_run else least_work(narrow.network, narrow.extreme)

    def _try_next_target(self, narrow: Search, deadline: Deadline) -> None:
        # A run that fails is wasted, so each gets much more than it should need. The last one
        # would finish the proof, and may risk the most.
        allowed = max(_PROBE * self._work, 4 * _GROWTH * self._least_work(narrow))
        target = self.lower + self._step
        if self._gap < 1.25 * self._step:
            target = self.search.best_value(self.goal)
            allowed = max(allowed, 0.6 * self._work_left)
        objectives = Objectives.merging(self._weights, self._alone)
        wanted = self._within(target, narrow, objectives)
        work = int(min(allowed, self._work_left))
        budget = work_budget(work)
        front = pareto_front(narrow.network, narrow.extreme, wanted, budget, deadline, objectives)
        self.search.algorithms_run.add(MULTIOBJECTIVE)
        work -= max(int(budget["comparisons"]), 0)
        self._work_left -= work
        if front is None:
            self._failures += 1
            self._step = (target - self.lower) / 3
            return
        relaxed_values = (front.costs - objectives.matrix @ self.goal.reference).max(axis=1)
        if relaxed_values.min(initial=np.inf) > target:
            self.lower = target
            self._plan_step(_Run(target, max(work, 1)))
        else:
            self._use_relaxed_optimum(narrow, front, relaxed_values)

    def _within(self, target: float, narrow: Search, objectives: Objectives) -> Wanted:
        """The plans within `target`, as the best bounds and those of single scenarios tell them."""
        goal = self.goal
        usable = [bound for bound in narrow.bounds if objectives.can_express(bound.weights)]
        usable = sorted((bound for bound in usable if bound.tables), key=goal.lower_bound)[::-1]
        bounds = [
            bound
            for rank, bound in enumerate(usable)
            if rank < _PRUNING_BOUNDS or np.count_nonzero(bound.weights) == 1
        ]
        return Wanted(bounds, np.array([[goal.ceiling(bound.weights, target) for bound in bounds]]))

    def _use_relaxed_optimum(self, narrow: Search, front: Front, values: Floats) -> None:
        """Take the relaxation's best plans. If a gap is left, unmerge the worst scenario."""
        goal = self.goal
        paths = front.paths(np.argsort(values, kind="stable")[:_PLANS_KEPT])
        for path in paths:
            narrow.add(path)
        self._take_from(narrow, float(values.min()))
        worst = int(goal.excess(path_costs(narrow.network, paths[0])).argmax())
        if goal.weights is None and worst not in self._alone:
            self._alone.append(worst)
            self._last_run = None
        else:  # The relaxation priced this plan in full, so another run could tell nothing new.
            self._failures = _MOST_FAILURES

    def _plan_step(self, run: _Run) -> None:
        """Set the next step, supposing that work grows exponentially with the target."""
        last = self._last_run
        self._last_run = run
        if last is None:
            return
        factor = min(_GROWTH, max(0.7 * self._work_left / run.work, 1.05))
        growth = log(max(run.work / last.work, 1.01))
        self._step = (run.target - last.target) * min(log(factor) / growth, 4)

    def _take_from(self, narrow: Search, bound: float) -> None:
        """Adopt the narrow search's best plan, and a bound that holds for the plans it covers."""
        self.search.add(narrow.paths[narrow.best_row(self.goal)])
        self.lower = min(max(self.lower, bound), self.search.best_value(self.goal))
