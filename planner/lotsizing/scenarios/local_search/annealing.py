"""Simulated annealing over paths. It is seeded by its input, so it always gives the same plan.

State: a feasible path, with its ledger and its cost in each scenario.
Step: make a random move, and keep it if the score rises by less than a random share of the heat.
Invariant: the path that is returned is feasible, and scores no worse than the start.

The largest excess is a poor guide, as a move seldom lowers it in all the worst scenarios at once.
So moves are judged by a smooth maximum, which sharpens as the heat falls.

From the plan that suits the late scenario, annealing finds the one with the least largest cost:

>>> from planner import Scenario, ScenariosProblem
>>> from planner.lotsizing.scenarios.network import build_network, instances_of
>>> scenarios = [Scenario(demand=[4, 0]), Scenario(demand=[0, 4])]
>>> problem = ScenariosProblem(scenarios=scenarios, holding_cost=1, backlog_cost=3)
>>> network = build_network(instances_of(problem))
>>> largest_cost = Objective(np.zeros(2), np.ones(2), np.full(2, 0.5), is_sum=False)
>>> start = np.array([0, 4])
>>> anneal(network, start, start[None], largest_cost, Schedule(2000, 10.0, 1.0)).tolist()
[3, 4]
"""

from typing import NamedTuple

import numpy as np

from planner.lotsizing.core.compiled import as_int, borrowing_kernel, inline_kernel, kernel_step
from planner.lotsizing.core.instance import Floats, Ints
from planner.lotsizing.scenarios.local_search.ledger import INFEASIBLE, Ledger, blank_ledger, replay
from planner.lotsizing.scenarios.local_search.moves import Walk, draw, propose
from planner.lotsizing.scenarios.network import Network

_TIE_BREAK = 1e-7
"""The weight of the sum of all costs, which steers to plans that no other dominates."""
_NEGLIGIBLE = -20
"""An exponent below this adds nothing to the smooth maximum, and is not worth computing."""
_CHANCES = 2**30


class Objective(NamedTuple):
    """The largest of the excesses (cost − reference)·scale, or with `is_sum` their weighted sum."""

    reference: Floats
    scale: Floats
    weights: Floats
    is_sum: bool


class Schedule(NamedTuple):
    """How many moves are tried. `heat` and `softness` are amounts of money, and fall to 0."""

    moves: int
    heat: float
    softness: float


class _Books(NamedTuple):
    """A path's ledger, and its total in each scenario."""

    ledger: Ledger
    totals: Floats


def anneal(
    network: Network, start: Ints, donors: Ints, objective: Objective, schedule: Schedule
) -> Ints:
    """The best path that is met on a walk from the feasible `start`."""
    seed = schedule.moves + start[len(start) // 2]
    walk = Walk(start.copy(), start.copy(), donors, np.array([seed], np.uint64))
    current = _Books(blank_ledger(network), np.zeros(network.scenarios))
    trial = _Books(blank_ledger(network), np.zeros(network.scenarios))
    best = start.copy()
    _walk(network, objective, schedule, walk, current, trial, best)
    return best


@borrowing_kernel
def _walk(
    network: Network,
    objective: Objective,
    schedule: Schedule,
    walk: Walk,
    current: _Books,
    trial: _Books,
    best: Ints,
) -> None:
    """Try the schedule's moves, and leave the best path in `best`."""
    best_score = np.inf
    first = as_int(0)
    stop = len(best)
    for move in range(schedule.moves + 1):
        is_start = move == 0  # It enters the whole path in the blank books.
        if not is_start:
            first, stop = propose(network, walk, current.ledger.lost_before)
        end = replay(network, walk.trial, first, stop, current.ledger, trial.ledger)
        if end == INFEASIBLE:
            _copy_periods(walk.path, walk.trial, first, stop)
            continue
        _add_up(current, trial, first, end)
        score = _score(objective, trial.totals, 0.0)
        if score < best_score:
            best_score = score
            _copy_periods(walk.trial, best, 0, len(best))
        left = 1 - move / (schedule.moves + 1)
        softness = schedule.softness * left**3
        rise = _score(objective, trial.totals, softness)
        rise -= _score(objective, current.totals, softness)
        chance = (draw(walk.generator, _CHANCES) + 1) / _CHANCES
        if is_start or rise <= -schedule.heat * left**2 * np.log(chance):
            _copy_periods(walk.trial, walk.path, first, stop)
            _adopt(current, trial, first, end)
        else:
            _copy_periods(walk.path, walk.trial, first, stop)


@kernel_step
def _copy_periods(source: Ints, target: Ints, first: int, stop: int) -> None:
    for t in range(first, stop):
        target[t] = source[t]


@inline_kernel
def _add_up(current: _Books, trial: _Books, first: int, stop: int) -> None:
    """Set the trial's totals, given that its ledger differs only from `first` up to `stop`."""
    for s in range(len(trial.totals)):
        total = current.totals[s]
        for t in range(first, stop):
            total += trial.ledger.costs[t, s] - current.ledger.costs[t, s]
        trial.totals[s] = total


@inline_kernel
def _adopt(current: _Books, trial: _Books, first: int, stop: int) -> None:
    for s in range(len(trial.totals)):
        current.totals[s] = trial.totals[s]
        for t in range(first, stop):
            current.ledger.costs[t, s] = trial.ledger.costs[t, s]
            current.ledger.lost_before[t + 1, s] = trial.ledger.lost_before[t + 1, s]


@kernel_step
def _score(objective: Objective, costs: Floats, softness: float) -> float:
    """The objective. Above a `softness` of 0, a maximum is smoothed into a log of a sum of exps."""
    reference, scale, weights, is_sum = objective
    largest = -np.inf
    weighted = 0.0
    total = 0.0
    for s in range(len(costs)):
        excess = (costs[s] - reference[s]) * scale[s]
        largest = max(largest, excess)
        weighted += weights[s] * excess
        total += costs[s]
    if is_sum:
        return weighted + _TIE_BREAK * total
    if softness:
        mass = 0.0
        for s in range(len(costs)):
            exponent = ((costs[s] - reference[s]) * scale[s] - largest) / softness
            if exponent > _NEGLIGIBLE:
                mass += weights[s] * np.exp(exponent)
        largest += softness * np.log(mass)
    return largest + _TIE_BREAK * total
