"""Stop at the first horizon, which is the point of a forward algorithm (the paper's §4).

The problem may end at a forecast horizon, so the proven start is that of an optimal plan for any
number of periods from there on. It is therefore enough to solve the first 16 periods, then the
first 32, and so on, and to test each plan period by period. The work is in proportion to the
forecast horizon, however long the problem is.

>>> from planner import solve
>>> problem = {"demand": [10, 10, 30, 10] * 500, "setup_cost": 25, "holding_cost": 1}
>>> result = solve(problem | {"stop_at_horizon": True})
>>> result.plan.production, result.horizon.forecast
((20, 0), 3)
"""

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.instance import Ints, first_periods
from planner.lotsizing.single.forward.plan import exact_plan
from planner.lotsizing.single.horizon.claims import claim_for
from planner.lotsizing.single.prepared import Prepared
from planner.lotsizing.single.result import Horizon

_FIRST_PERIODS = 16


def first_horizon(prepared: Prepared, deadline: Deadline) -> tuple[Ints, Horizon] | None:
    """The proven production and its horizon; `None` if the data or the time end before a proof."""
    instance = prepared.instance
    periods = 0
    while periods < instance.periods and not deadline.passed:
        periods = min(max(2 * periods, _FIRST_PERIODS), instance.periods)
        # There is no plan if a backlog cannot be cleared so soon.
        production = exact_plan(first_periods(instance, periods), deadline)
        if production is None:
            continue
        # The test gets the whole instance: later costs and capacity bear on what stock is worth.
        horizon = claim_for(prepared, production, deadline, range(1, periods + 1)).horizon
        if horizon:
            return production[: horizon.decision], horizon
    return None
