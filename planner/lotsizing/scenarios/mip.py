"""The last resort for a choice that the bounds leave open: the whole problem as one MIP.

One set of lots feeds a stock balance for each scenario. The objective is the weighted sum of the
scenarios' costs, or a variable that lies above each scenario's excess.
"""

from collections.abc import Sequence

import numpy as np

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.instance import Floats, Instance
from planner.lotsizing.core.mip.formulation import add_lots, add_stocks, lot_cost, useful_lots
from planner.lotsizing.core.mip.program import Mip, Terms
from planner.lotsizing.core.tolerances import SAFETY_MARGIN
from planner.lotsizing.scenarios.algorithms import MIP
from planner.lotsizing.scenarios.goal import Goal
from planner.lotsizing.scenarios.network import path_of, production_of
from planner.lotsizing.scenarios.search import Search

_MOST_CELLS = 2000
"""Scenarios times periods. A larger program could overrun the time limit before it starts."""
_MOST_UNITS = 10**6
_MOST_SPREAD = 1e8
"""Costs stand in rows here, not only in the objective. Past these sizes, and this ratio between
two rates, HiGHS's tolerances could pass for a proof."""


def obstacle(search: Search, instances: Sequence[Instance]) -> str | None:
    """Why HiGHS cannot take the problem, as the end of a sentence; `None` if it can."""
    network = search.network
    rates = _positive_rates(instances)
    if not MIP.accepts(search.features):
        return f"it cannot obey {min(search.features - MIP.supports)}"
    if network.need.size > _MOST_CELLS:
        return f"scenarios × periods is past {_MOST_CELLS:,}"
    if max(np.abs(network.need).max(), network.max_output[-1] * network.pack) > _MOST_UNITS:
        return f"the net demand is past {_MOST_UNITS:,} steps; a larger unit_step would help"
    if not len(rates):
        return "nothing has a cost"
    if rates.max() > _MOST_SPREAD * rates.min():
        return f"one cost is more than {_MOST_SPREAD:,.0f} times another"
    return None


def bound_by_mip(
    search: Search, instances: Sequence[Instance], goal: Goal, deadline: Deadline
) -> float:
    """Add HiGHS's best plan for `goal`, and return the value that no plan can beat."""
    from planner.lotsizing.core.mip.driver import minimise  # Loading HiGHS takes a moment.

    search.algorithms_run.add(MIP)
    # With presolve, HiGHS has called a worse plan optimal under lot rules and under discounts.
    mip = Mip(presolve=False)
    useful = np.max([useful_lots(instance) for instance in instances], axis=0)
    lots = add_lots(mip, instances[0], useful.tolist())
    rates = _positive_rates(instances)
    money = float(np.sqrt(rates.min() * rates.max()))  # The unit that brings all rates near 1.
    costs = []
    for instance in instances:
        terms = lot_cost(mip, instance, lots) + add_stocks(mip, instance, lots).cost
        costs.append([(variable, rate / money) for variable, rate in terms])
    objective = _objective(mip, goal, costs, money)

    known = production_of(instances[0], search.paths[search.best_row(goal)][None])[0]
    start = dict(zip(lots.quantity, known, strict=True))
    start |= dict(zip(lots.setup, known > 0, strict=True))
    outcome = minimise(mip, objective, deadline, start=start)
    if outcome.values is None:
        return -np.inf
    search.add(path_of(instances[0], outcome.values[lots.quantity].round().astype(np.int64)))

    value = search.best_value(goal)
    bound = outcome.bound * money
    # A regret is a difference of costs, so its noise is a share of a cost and not of itself.
    noise = SAFETY_MARGIN * float(search.costs[search.best_row(goal)].max())
    if bound > value + noise:  # A plan beats the bound, so HiGHS erred.
        return -np.inf
    return value if outcome.status == "optimal" and bound >= value - noise else bound - noise


def _objective(mip: Mip, goal: Goal, costs: Sequence[Terms], money: float) -> Terms:
    if goal.weights is not None:
        return [
            (variable, weight * rate)
            for weight, terms in zip(goal.weights, costs, strict=True)
            for variable, rate in terms
        ]
    largest_excess = mip.variable(-np.inf)
    for terms, reference in zip(costs, goal.reference, strict=True):
        mip.row([*terms, (largest_excess, -1)], upper=reference / money)
    return [(largest_excess, 1.0)]


def _positive_rates(instances: Sequence[Instance]) -> Floats:
    rates = np.array([instance.rates for instance in instances])
    positive: Floats = rates[rates > 0]
    return positive
