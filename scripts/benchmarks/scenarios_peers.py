"""The `scenarios` model as MIPs on HiGHS. Only the solves are timed."""

import time
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.instance import build_instance
from planner.lotsizing.core.mip.driver import minimise
from planner.lotsizing.core.mip.formulation import add_lots, add_stocks, lot_cost, useful_lots
from planner.lotsizing.core.mip.outcome import MipOutcome
from planner.lotsizing.core.mip.program import Mip, Terms
from planner.lotsizing.scenarios.problem import ScenariosProblem


@dataclass(frozen=True)
class TimedFront:
    """A front's cost vectors, and the processor time that finding them took."""

    costs: list[tuple[int, int]]
    seconds: float


class Peer:
    """One production plan, with a stock balance and a cost for each scenario."""

    def __init__(self, problem: ScenariosProblem) -> None:
        instances = [
            build_instance(problem.costs_in(scenario), scenario.demand)
            for scenario in problem.scenarios
        ]
        self.mip = Mip()
        self.seconds = 0.0
        useful = np.max([useful_lots(instance) for instance in instances], axis=0)
        lots = add_lots(self.mip, instances[0], useful.tolist())
        self.costs = [
            lot_cost(self.mip, instance, lots) + add_stocks(self.mip, instance, lots).cost
            for instance in instances
        ]

    def solve(self, objective: Terms, cap: float = 600, **options: Any) -> MipOutcome:
        """Minimise, and add the time to `seconds`."""
        started = time.process_time()
        outcome = minimise(
            self.mip,
            objective,
            Deadline(cap),
            options={"mip_feasibility_tolerance": 1e-6, **options},
        )
        self.seconds += time.process_time() - started
        return outcome


def epsilon_constraint(problem: ScenariosProblem) -> TimedFront:
    """The front of two scenarios with whole costs, at one solve a point.

    A slight weight on the second cost rules out dominated points without a second solve.
    """
    peer = Peer(problem)
    first, second = peer.costs
    row = peer.mip.row(second)
    costs = []
    weight = 1e-5
    objective = first + [(variable, weight * rate) for variable, rate in second]
    while (values := peer.solve(objective).values) is not None:
        one, two = (round(sum(values[v] * rate for v, rate in terms)) for terms in peer.costs)
        costs = [point for point in costs if point[0] < one] + [(one, two)]
        peer.mip.bound_row(row, upper=two - 0.5)
    return TimedFront(costs, peer.seconds)


def minimax_regret(
    problem: ScenariosProblem, best_costs: tuple[float, ...], cap: float, gap: float = 0.0
) -> tuple[MipOutcome, float]:
    """The least largest regret to within `gap`, and the time; the best costs come free."""
    peer = Peer(problem)
    regret = peer.mip.variable(-inf)
    for terms, best in zip(peer.costs, best_costs, strict=True):
        peer.mip.row([*terms, (regret, -1)], upper=best)
    return peer.solve([(regret, 1)], cap, mip_rel_gap=gap), peer.seconds
