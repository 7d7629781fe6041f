"""Stop at the first horizon, which is the point of a forward algorithm (the paper's §4).

The problem may end at a forecast horizon, so the proven start is that of an optimal plan for any
number of periods from there on. It is therefore enough to solve the first 16 periods, then the
first 32, and so on, and to test each plan period by period. No later period is planned. The test
only looks through them for changes in costs, capacity or supply, which bear on what stock is worth.

>>> from planner import solve
>>> problem = {"demand": [10, 10, 30, 10] * 500, "setup_cost": 25, "holding_cost": 1}
>>> result = solve(problem | {"stop_at_horizon": True})
>>> result.plan.production, result.horizon.forecast
((20, 0), 3)
"""

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.instance import (
    CAPACITY,
    DEMAND,
    FIXED,
    MAX_STOCK,
    OPEN,
    RECEIPTS,
    SAFETY_STOCK,
    Ints,
    first_periods,
)
from planner.lotsizing.single.forward.plan import exact_plan
from planner.lotsizing.single.horizon.claims import claim_for
from planner.lotsizing.single.prepared import Prepared
from planner.lotsizing.single.result import Horizon

_FIRST_PERIODS = 16


def first_horizon(prepared: Prepared, deadline: Deadline) -> tuple[Ints, Horizon] | None:
    """The proven production and its horizon; `None` if the data or the time end before a proof."""
    instance = prepared.instance
    steady_from = _steady_from(prepared)
    periods = 0
    while periods < instance.periods and not deadline.passed:
        periods = min(max(2 * periods, _FIRST_PERIODS), instance.periods)
        # There is no plan if a backlog cannot be cleared so soon.
        production = exact_plan(first_periods(instance, periods), deadline)
        if production is None:
            continue
        tested = prepared._replace(instance=first_periods(instance, max(periods, steady_from)))
        horizon = claim_for(tested, production, deadline, range(1, periods + 1)).horizon
        if horizon:
            return production[: horizon.decision], horizon
    return None


def _steady_from(prepared: Prepared) -> int:
    """The fewest periods after which the rest of the problem is just one of the allowed futures.

    Such a future keeps the last period's terms, arranges no supply, and keeps to `future_demand`.
    """
    quantities = prepared.instance.quantities
    rates = prepared.instance.rates
    limits = quantities[[CAPACITY, SAFETY_STOCK, MAX_STOCK]]
    needed = (quantities[RECEIPTS] > 0) | (quantities[FIXED] != OPEN)
    needed[1:] |= (rates[:, 1:] != rates[:, :-1]).any(axis=0)
    needed[1:] |= (limits[:, 1:] != limits[:, :-1]).any(axis=0)
    if prepared.problem.future_demand == "within_capacity":
        needed |= quantities[DEMAND] > quantities[CAPACITY].max()
    return int(needed.nonzero()[0].max(initial=0)) + 1
