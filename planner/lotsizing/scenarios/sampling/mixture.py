"""The master problem of column generation: the best mixture of the known plans.

Mixing plans in shares λ gives scenario s the excess Σ λ[j]·excess[j, s]. A linear program finds the
shares whose largest excess is least. Its dual values are weights under which no known plan is
better than the mixture. So either a plan with a lower weighted sum exists, and improves the
mixture, or that sum's bound proves the mixture's value a lower bound for every plan.

>>> shares, weights = _minimax_shares(np.array([[0.0, 4.0], [12.0, 0.0]]))
>>> shares.tolist(), weights.tolist()
([0.75, 0.25], [0.25, 0.75])
"""

from dataclasses import dataclass

import numpy as np

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.instance import Floats, Ints
from planner.lotsizing.scenarios.algorithms import LINEAR_PROGRAMS
from planner.lotsizing.scenarios.goal import Goal
from planner.lotsizing.scenarios.search import Search

_CANDIDATES = 200
"""How many of the best known plans may enter a mixture, beside each scenario's own best."""


@dataclass(frozen=True, slots=True)
class Mixture:
    """The mixed path, which may break lot rules, its value, and the weights that may improve it."""

    path: Ints
    value: float
    weights: Floats


def best_mixture(search: Search, goal: Goal) -> Mixture:
    """The mixture of the known plans whose largest excess is least."""
    search.algorithms_run.add(LINEAR_PROGRAMS)
    rows = np.argsort(goal.values(search.costs), kind="stable")
    rows = np.union1d(rows[:_CANDIDATES], search.costs.argmin(axis=0))
    excess = goal.excess(search.costs[rows])
    shares, duals = _minimax_shares(excess)
    counted = goal.scale > 0
    weights = np.zeros_like(goal.scale)
    weights[counted] = duals * goal.scale[counted]
    path = shares @ np.array([search.paths[row] for row in rows])
    return Mixture(
        path=path.round().astype(np.int64),
        value=float((shares @ excess).max()),
        weights=weights / weights.sum(),
    )


def _minimax_shares(excess: Floats) -> tuple[Floats, Floats]:
    """Shares of the rows and weights of the columns. Both sum to 1; equal ones if HiGHS fails."""
    from planner.lotsizing.core.mip.linear import LinearProgram  # Loading HiGHS takes a moment.

    plans, scenarios = excess.shape
    unit = max(float(np.abs(excess.max(axis=1)).min()), 1e-9 * np.abs(excess).max()) or 1.0
    # The variables are the shares, then the largest excess. A row for each scenario puts that
    # above the scenario's excess, and the last row adds the shares up to 1.
    above_excess = np.column_stack([-excess.T / unit, np.ones(scenarios)])
    all_shares = np.append(np.ones(plans), 0)
    program = LinearProgram(
        variables=np.tile(np.arange(plans + 1), (scenarios + 1, 1)),
        factors=np.vstack([above_excess, all_shares]),
        rows=np.array([[0.0] * scenarios + [1], [np.inf] * scenarios + [1]]),
        bounds=np.array([[0.0] * plans + [-np.inf], [np.inf] * (plans + 1)]),
    )
    optimum = program.minimise(np.append(np.zeros(plans), 1), Deadline())
    if optimum is None:
        return np.full(plans, 1 / plans), np.full(scenarios, 1 / scenarios)
    shares = optimum.values[:plans].clip(0)
    weights = optimum.duals[:scenarios].clip(0)
    return shares / shares.sum(), weights / weights.sum()
