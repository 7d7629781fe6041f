"""The budget and stock models as the paper's MIP, solved by HiGHS with a gap of 0."""

import time
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.mip.driver import minimise
from planner.lotsizing.core.mip.outcome import MipOutcome
from planner.lotsizing.core.mip.program import Mip, Terms


@dataclass(frozen=True)
class PeerRun:
    """Processor seconds, the (cost, expenditure) pairs found, and whether the peer got through."""

    seconds: float
    points: list[tuple[float, float]]
    finished: bool


class Peer:
    """Constraints (1) to (4), with each lot bounded by capacity and by the demand still to come."""

    def __init__(self, problem: dict[str, Any], seconds: float) -> None:
        demand, spending = problem["demand"], problem.get("expenditure", {"holding": 1})
        periods, kinds = len(demand), ("setup", "unit", "holding")
        costs = [np.broadcast_to(problem.get(f"{kind}_cost", 0), periods) for kind in kinds]
        rates = [np.broadcast_to(spending.get(kind, 0), periods) for kind in kinds]
        # Lots need to be declared whole only where a limit can cut one short.
        cuts_lots = "unit" in spending or ("holding" in spending and "capacity" in problem)
        whole = problem.get("whole_units", True) and cuts_lots
        self._mip = mip = Mip()
        self._cost: Terms = []
        self._peak, self._seconds, self._used = mip.variable(), seconds, 0.0
        spent: list[Terms] = []
        stock = mip.variable(problem.get("opening_stock", 0), problem.get("opening_stock", 0))
        for t, wanted in enumerate(demand):
            most = min(problem.get("capacity", inf), sum(demand[t:]))
            setup, lot, left = mip.binary(), mip.variable(0, most, integer=whole), mip.variable()
            lost = mip.variable(0, wanted if "lost_sale_cost" in problem else 0)
            mip.row([(lot, 1), (setup, -most)], upper=0)
            mip.row([(stock, 1), (lot, 1), (lost, 1), (left, -1)], wanted, wanted)
            stock, used = left, (setup, lot, left)
            self._cost += [(variable, row[t]) for variable, row in zip(used, costs, strict=True)]
            self._cost.append((lost, problem.get("lost_sale_cost", 0)))
            spent.append([(variable, row[t]) for variable, row in zip(used, rates, strict=True)])
        length = problem.get("block", periods)
        self._blocks = [
            [term for terms in spent[start : start + length] for term in terms]
            for start in range(0, periods, length)
        ]
        for terms in self._blocks:
            mip.row([*terms, (self._peak, -1)], upper=0)

    def cheapest(self, limit: float, then_leanest: bool = False) -> PeerRun:
        """One solve for the limit and, on request, a second for the least spending at that cost."""
        outcome = self._solve(self._cost, limit)
        points = [self._point(outcome)] if outcome.values is not None else []
        if then_leanest and outcome.status == "optimal":
            self._mip.row(self._cost, upper=outcome.objective * (1 + 1e-12))
            outcome = self._solve([(self._peak, 1)], limit)
        return PeerRun(self._used, points, outcome.status != "time_limit")

    def front(self, step: float) -> PeerRun:
        """One solve a point, each with the limit `step` under the last plan's expenditure."""
        points: list[tuple[float, float]] = []
        outcome = self._solve(self._cost, inf, patience=10)
        while outcome.status == "optimal":
            cost, peak = self._point(outcome)
            points = [*(point for point in points if point[0] < cost - 1e-4), (cost, peak)]
            if peak < step / 2:
                break
            if self._used >= self._seconds:
                return PeerRun(self._used, points, False)
            outcome = self._solve(self._cost, max(peak - step, 0), patience=10)
        return PeerRun(self._used, points, outcome.status != "time_limit")

    def _solve(self, objective: Terms, limit: float, patience: float = 1) -> MipOutcome:
        """HiGHS counts wall time, so a front, capped in processor time, gives it more patience."""
        self._mip.bound_variable(self._peak, 0, limit)
        started = time.process_time()
        outcome = minimise(
            self._mip,
            objective,
            Deadline(patience * self._seconds - self._used),
            options={"mip_feasibility_tolerance": 1e-6},
        )
        self._used += time.process_time() - started
        return outcome

    def _point(self, outcome: MipOutcome) -> tuple[float, float]:
        values = outcome.values
        assert values is not None
        spends = (sum(rate * values[used] for used, rate in terms) for terms in self._blocks)
        return outcome.objective, float(max(spends))
