"""How much work a problem gets. Budgets, unlike the clock, give the same answer every time."""

from dataclasses import dataclass, replace

from planner.lotsizing.scenarios.problem import ScenariosProblem

QUICK_PLANS = 100
_RESULT_NUMBERS = 20_000_000
_NUMBERS_A_SECOND = 400_000
"""How much of a result is built for each second of the time limit, with time to spare."""


@dataclass(frozen=True, slots=True)
class Effort:
    """The budgets of one solve."""

    comparisons: int
    """For one run of the multiobjective recursion."""
    moves: int
    """For one annealing run of an alternative; the choice gets several times more."""
    sums: int
    """Weighted sums, for the choice and again for the sample."""
    haggling: int
    """Single recursions that raise one bound under lost sales; the choice gets many times more."""
    corners: int
    """Numbers in the corners that prove epsilon."""
    mip: bool
    """Whether HiGHS may use the time that is left to prove the choice."""


QUICK = Effort(4_000_000, moves=3000, sums=20, haggling=12, corners=20_000, mip=False)
PATIENT = replace(QUICK, comparisons=100_000_000, haggling=40, mip=True)
THOROUGH = Effort(1_500_000_000, moves=5000, sums=150, haggling=60, corners=100_000, mip=True)


def effort_for(problem: ScenariosProblem) -> Effort:
    """Thorough if many plans are asked for; else patient if the time limit is ample, or quick."""
    if problem.max_plans > QUICK_PLANS:
        return THOROUGH
    return PATIENT if len(problem.scenarios) * problem.periods <= problem.time_limit else QUICK


def most_plans(problem: ScenariosProblem) -> int:
    """`max_plans`, or fewer if so many could not be priced in time or held in memory."""
    scenarios = len(problem.scenarios)
    numbers = min(_RESULT_NUMBERS, problem.time_limit * _NUMBERS_A_SECOND)
    affordable = int(numbers / scenarios / (problem.periods + 40))
    return min(problem.max_plans, max(affordable, scenarios + 1))
