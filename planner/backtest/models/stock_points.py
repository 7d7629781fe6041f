"""Any model's problem as plain stock points, which is all that a rule or a price needs of it."""

from collections.abc import Sequence

from planner.lotsizing.chain.problem import ChainProblem, Level
from planner.lotsizing.core.instance import Instance, build_instance
from planner.lotsizing.core.problem import DemandProblem, Problem
from planner.lotsizing.scenarios.problem import ScenariosProblem

_LEVEL_KEYS = Level.model_fields.keys() - {"name"}
_FACTORY_KEYS = ("capacity", "min_lot", "lot_multiple")
_CUSTOMER_KEYS = ("lost_sale_cost", "backlog_cost", "safety_stock", "max_stock")


def stock_points(problem: Problem, scenario: int = 0) -> list[Instance]:
    """Each level in whole steps, the factory first. Only the last has demand.

    A problem with scenarios gives the demand and the costs of one of them.
    """
    problem = problem.in_steps(problem.unit_step)
    if isinstance(problem, ScenariosProblem):
        chosen = problem.scenarios[scenario]
        return [build_instance(problem.costs_in(chosen), chosen.demand)]
    if isinstance(problem, ChainProblem):
        return [_level(problem, index) for index in range(len(problem.levels))]
    assert isinstance(problem, DemandProblem)
    return [build_instance(problem, problem.demand)]


def _level(chain: ChainProblem, index: int) -> Instance:
    keys = {key: getattr(chain.levels[index], key) for key in _LEVEL_KEYS}
    demand: Sequence[float] = (0,) * chain.periods
    if index == 0:
        keys |= {key: getattr(chain, key) for key in _FACTORY_KEYS}
    if index == len(chain.levels) - 1:
        keys |= {key: getattr(chain, key) for key in _CUSTOMER_KEYS}
        demand = chain.demand
    return build_instance(DemandProblem.model_construct(demand=demand, **keys), demand)
