"""What either way of solving hands to `report`, and the rule that picks the chosen plan."""

from dataclasses import dataclass

import numpy as np

from planner.lotsizing.core.instance import Floats, Ints
from planner.lotsizing.core.tolerances import EQUAL_OBJECTIVES
from planner.lotsizing.scenarios.goal import Goal
from planner.lotsizing.scenarios.problem import ScenariosProblem


@dataclass(frozen=True, slots=True, kw_only=True)
class Answer:
    """Plans as paths, and what is proven about them."""

    paths: Ints
    """The plans to list, the chosen one first."""
    own_paths: Ints
    """Each scenario's best known plan."""
    epsilon: float
    """0 if `paths` is the whole Pareto set."""
    gap: float = 0.0
    notes: tuple[str, ...] = ()


def goal_of(problem: ScenariosProblem, best_costs: Floats) -> Goal:
    """What the problem's `choose` minimises."""
    if problem.choose == "expected":
        return Goal.mean(np.array(problem.probabilities))
    if problem.choose == "minimax_cost":
        return Goal.worst(np.zeros_like(best_costs))
    return Goal.worst(best_costs)


def tied_for_choice(problem: ScenariosProblem, costs: Floats) -> Ints:
    """The rows of `costs` that the problem's `choose` likes best."""
    values = goal_of(problem, costs.min(axis=0)).values(costs)
    noise = EQUAL_OBJECTIVES * costs[values.argmin()].max()
    return np.flatnonzero(values <= values.min() + noise)


def latest_first(paths: Ints) -> Ints:
    """The rows of `paths` in order, from the plan that produces latest."""
    return np.lexsort(paths.T[::-1])
