"""How much work a problem gets, and by when each stage must end.

Work is counted, because a count, unlike the clock, gives the same answer every time. The deadlines
only stop a stage that would overrun its share of the time limit.
"""

from dataclasses import dataclass, replace

import numpy as np

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.scenarios.problem import ScenariosProblem

QUICK_PLANS = 100
_RESULT_NUMBERS = 20_000_000
"""The most numbers in a result."""
_NUMBERS_A_SECOND = 400_000
"""How much of a result is built for each second of the time limit, with time to spare."""
_NUMBERS_A_PLAN = 40
"""What pricing a plan in one scenario costs beside its periods, counted in numbers."""
_GRACE_SECONDS = 0.1
_PROOF_WORK_A_SECOND = 90_000_000
"""For each second of the time limit. A current processor needs 0.4 to 0.8 s for that."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Effort:
    """The budgets of one solve."""

    comparisons: int
    """For one run of the multiobjective recursion in search of the whole Pareto set."""
    proof_work: int = 0
    """Comparisons for all runs that prove the choice. It follows from the time limit."""
    moves: int
    """For one annealing run of an alternative; the choice gets several times more."""
    sums: int
    """Weighted sums, for the choice and again for the sample."""
    price_iterations: int
    """One-scenario recursions that raise one bound under lost sales; the choice gets many more."""
    corners: int
    """Numbers in the corners that prove epsilon."""
    mip: bool = True
    """Whether HiGHS may use the time that is left to prove the choice."""


QUICK = Effort(comparisons=4_000_000, moves=3000, sums=20, price_iterations=12, corners=20_000)
PATIENT = replace(QUICK, comparisons=100_000_000, price_iterations=40)
THOROUGH = replace(
    QUICK, comparisons=1_500_000_000, moves=5000, sums=150, price_iterations=60, corners=100_000
)


class Timetable:
    """The deadline of each stage of a solve that starts now, in the order in which they run."""

    def __init__(self, time_limit: float = np.inf) -> None:
        whole = Deadline(time_limit)
        # Every regret needs each scenario's best plan, so those get a moment under any limit.
        self.own_plans = Deadline(0.6 * time_limit + _GRACE_SECONDS)
        self.complete_front = whole.share(0.4)
        self.best_costs = whole.share(0.5)
        self.choice = whole.share(0.6)
        self.alternatives = whole.share(0.75)
        self.proof = whole.share(0.8)
        self.bounds = whole.share(0.9)
        self.epsilon = whole.share(0.95)


def effort_for(problem: ScenariosProblem) -> Effort:
    """Thorough if many plans are asked for; else patient if the time limit is ample, or quick."""
    effort = QUICK
    if problem.max_plans > QUICK_PLANS:
        effort = THOROUGH
    elif len(problem.scenarios) * problem.periods <= problem.time_limit:
        effort = PATIENT
    return replace(effort, proof_work=int(min(problem.time_limit * _PROOF_WORK_A_SECOND, 2**60)))


def most_plans(problem: ScenariosProblem) -> int:
    """`max_plans`, or fewer if so many could not be priced in time or held in memory."""
    scenarios = len(problem.scenarios)
    numbers = min(_RESULT_NUMBERS, problem.time_limit * _NUMBERS_A_SECOND)
    affordable = int(numbers / scenarios / (problem.periods + _NUMBERS_A_PLAN))
    return min(problem.max_plans, max(affordable, scenarios + 1))
