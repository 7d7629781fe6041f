"""The last resort for a choice that the bounds leave open: the whole problem as one MIP."""

import numpy as np

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.mip.driver import minimise
from planner.lotsizing.core.mip.formulation import add_lots, add_stocks, lot_cost, useful_lots
from planner.lotsizing.core.mip.program import Mip
from planner.lotsizing.scenarios.goal import Goal
from planner.lotsizing.scenarios.network import HIGHEST
from planner.lotsizing.scenarios.search import Search

_MOST_CELLS = 2000
"""Scenarios times periods. A larger program could overrun the time limit before it starts."""
_MOST_UNITS = 10**6
_MOST_SPREAD = 1e8
"""Past these sizes the solver's tolerances could pass for a proof."""
_TOLERANCE = 1e-9


def prove(search: Search, goal: Goal, seconds: float) -> float:
    """Add HiGHS's best plan for `goal`, and return the value that no plan can beat."""
    network, start = search.network, search.best(goal)
    rates = network.rates[network.rates > 0]
    if (
        seconds <= 0
        or network.need.size > _MOST_CELLS
        or not len(rates)
        or max(np.abs(network.need).max(), network.limits[HIGHEST, -1] * network.pack) > _MOST_UNITS
        or rates.max() > _MOST_SPREAD * rates.min()
    ):
        return -np.inf
    mip, first = Mip(), network.instances[0]
    useful = np.max([useful_lots(instance) for instance in network.instances], axis=0)
    lots = add_lots(mip, first, useful.tolist())
    unit = float(np.sqrt(rates.min() * rates.max()))
    costs = [
        [
            (variable, rate / unit)
            for variable, rate in lot_cost(mip, instance, lots)
            + add_stocks(mip, instance, lots).cost
        ]
        for instance in network.instances
    ]
    if goal.weights is None:
        worst = mip.variable(-np.inf)
        objective = [(worst, 1.0)]
        for terms, reference in zip(costs, goal.reference, strict=True):
            mip.row([*terms, (worst, -1)], upper=reference / unit)
    else:
        weighted = zip(goal.weights, costs, strict=True)
        objective = [(name, weight * rate) for weight, terms in weighted for name, rate in terms]
    production = network.production(search.paths[start][None])[0]
    known = dict(zip(lots.quantity + lots.setup, [*production, *(production > 0)], strict=True))
    try:
        # With presolve, HiGHS has called a worse plan optimal under lot rules and discounts.
        mip.presolve = False
        outcome = minimise(mip, objective, Deadline(seconds), start=known)
    except ArithmeticError:
        return -np.inf
    if outcome.values is None:
        return -np.inf
    search.add(network.path(outcome.values[lots.quantity].round().astype(np.int64)))
    best = search.best(goal)
    value, bound = float(goal.values(search.costs[best])), outcome.bound * unit
    noise = _TOLERANCE * search.costs[best].max()
    if bound > value + noise:  # A plan beats the bound, so the solver erred.
        return -np.inf
    return value if outcome.status == "optimal" and bound >= value - noise else bound - noise
