"""What a solve of a program gives, and how far its bound can be believed."""

from dataclasses import dataclass
from math import inf
from typing import Literal

from planner.lotsizing.core.instance import Floats
from planner.lotsizing.core.tolerances import MIP_PROOF, MIP_REFUTATION

METHOD = "mixed-integer program (HiGHS)"
"""How a result's `method` names HiGHS."""

MOST_STEPS = 10**9
"""Past lots of this size HiGHS's tolerances are worth whole steps, and it proves nothing."""
TOO_LARGE = (
    f"HiGHS proves nothing once a lot can pass {MOST_STEPS:,} steps. Use a larger unit_step."
)

Stop = Literal["optimal", "time_limit", "infeasible", "too_large", "numerical_failure"]


@dataclass(frozen=True, slots=True)
class MipOutcome:
    """Why the solver stopped, its best solution if it has one, and its lower bound.

    The solution may stray from a row by HiGHS's tolerance. So a caller rounds it to a plan, prices
    that afresh, and asks `bound_under` and `proves` about the plan's true value.
    """

    status: Stop
    values: Floats | None = None
    objective: float = inf
    bound: float = -inf

    def bound_under(self, value: float) -> float:
        """The bound on an objective that is never negative, or 0 if a known `value` refutes it."""
        if self.bound > value * (1 + MIP_REFUTATION):
            return 0.0
        return min(max(self.bound, 0.0), value)

    def proves(self, value: float) -> bool:
        """Whether a plan of this true `value` is optimal."""
        return self.bound_under(value) >= value * (1 - MIP_PROOF)
