"""A first plan under `max_stock`, or the reason why there is none.

Without that key, the plan that makes the most suits every scenario, so a plan is easy to find. With
it, what one scenario needs may be more than another can hold, or no allowed lot may fit in between.

>>> from planner import Scenario
>>> scenarios = [Scenario(name="low", demand=[10, 10]), Scenario(name="high", demand=[20, 30])]
>>> problem = ScenariosProblem(scenarios=scenarios, max_stock=25)
>>> why_infeasible(problem, Search.of(problem)).split(". ")[0]
'max_stock: by period 2, scenario "high" needs 5 more than scenario "low" can hold'
"""

import numpy as np

from planner.lotsizing.core.errors import InvalidProblem
from planner.lotsizing.core.instance import LOST_SALES
from planner.lotsizing.scenarios.dominance import work_budget
from planner.lotsizing.scenarios.exact.recursion import pareto_front
from planner.lotsizing.scenarios.network import Network, least_path_above, packs_for
from planner.lotsizing.scenarios.problem import ScenariosProblem
from planner.lotsizing.scenarios.search import Search
from planner.lotsizing.scenarios.weighted.sums import cheapest

_WORK = 100_000_000
"""For the multiobjective recursion, where only that can tell whether a plan exists."""
_REMEDY = "Raise max_stock, or lower safety_stock and let demand be lost with lost_sale_cost."


def why_infeasible(problem: ScenariosProblem, search: Search) -> str | None:
    """Give the search a plan if it has none, or else tell why no plan exists."""
    network = search.network
    if not search.paths:
        _add_plan_without_early_losses(search)
    if search.paths:
        return None
    if (network.min_output <= network.max_output).all() and network.losses_affect_safety_stock:
        # A sale that is lost early leaves more in stock later, and that may be the only way.
        deadline = search.timetable.complete_front
        front = pareto_front(network, None, None, work_budget(_WORK), deadline)
        if front is None:
            raise InvalidProblem(
                "max_stock: no plan was found that keeps both it and safety_stock in every "
                "scenario, and the problem is too large to tell whether one exists. "
                "Raise max_stock, or remove safety_stock."
            )
        if len(front.costs):
            search.add(front.paths(np.array([0]))[0])
            return None
    return _conflict(problem, network)


def _add_plan_without_early_losses(search: Search) -> None:
    """Lose no sale up to the last safety stock, and make nothing after it.

    The output alone then tells every stock that matters, so one weighted sum finds such a plan.
    """
    network = search.network
    required = network.min_output.copy()
    if network.shortage_rule == LOST_SALES:
        periods = np.flatnonzero(network.safety_stock.any(axis=0))
        early = slice(periods[-1] + 1 if len(periods) else 0)
        ample = packs_for((network.need + network.safety_stock).max(axis=0), network.pack)
        required[early] = np.maximum(required, ample)[early]
        required = least_path_above(required, network.max_lot)
    weights = np.eye(network.scenarios)[0]
    relaxed = cheapest(network._replace(min_output=required), weights)
    if relaxed.bound.value < np.inf:
        enough = relaxed.path[relaxed.path >= required[-1]][0]
        search.add(np.minimum(relaxed.path, enough))


def _conflict(problem: ScenariosProblem, network: Network) -> str:
    """The first period in which one scenario must have more than another can hold, if any."""
    required = np.where(network.must_serve, network.need + network.safety_stock, 0)
    excess = required.max(axis=0) - network.max_supply.min(axis=0)
    if network.losses_affect_safety_stock or not (excess > 0).any():
        return (
            "max_stock: no plan of allowed lots keeps it in every scenario, and still supplies in "
            f"time what every scenario must have. {_REMEDY}"
        )
    t = int((excess > 0).argmax())
    wanting = problem.place(int(required[:, t].argmax()))
    holding = problem.place(int(network.max_supply[:, t].argmin()))
    return (
        f"max_stock: by period {t + 1}, {wanting} needs {excess[t] * problem.unit_step:.15g} more "
        f"than {holding} can hold. {_REMEDY}"
    )
