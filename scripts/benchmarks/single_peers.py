"""HiGHS on two formulations of capacitated lot sizing with lost sales and constant costs."""

import time
from math import inf
from typing import Any

import highspy


def textbook(problem: dict[str, Any]) -> highspy.Highs:
    """The paper's Figure 2-1, with each lot bounded by capacity and by the demand left."""
    highs, demand = _highs(), problem["demand"]
    stock = problem.get("opening_stock", 0)
    for t, capacity in enumerate(_capacities(problem)):
        lot = highs.addVariable(obj=problem["unit_cost"])
        left = highs.addVariable(obj=problem["holding_cost"])
        lost = highs.addVariable(ub=demand[t], obj=problem["lost_sale_cost"])
        setup = highs.addBinary(obj=problem["setup_cost"])
        highs.addConstr(stock + lot + lost - left == demand[t])
        highs.addConstr(lot <= min(capacity, sum(demand[t:])) * setup)
        stock = left
    return highs


def tight(problem: dict[str, Any]) -> highspy.Highs:
    """The facility-location form, for no opening stock: a variable for each lot and period.

    Pairs that cost more than a lost sale are left out.
    """
    highs, demand = _highs(), problem["demand"]
    loss = problem["lost_sale_cost"]
    served = [[highs.addVariable(obj=loss)] for _ in demand]
    for made, capacity in enumerate(_capacities(problem)):
        setup, parts = highs.addBinary(obj=problem["setup_cost"]), []
        for used in range(made, len(demand)):
            cost = problem["unit_cost"] + problem["holding_cost"] * (used - made)
            if cost > loss:
                break
            parts.append(highs.addVariable(obj=cost))
            served[used].append(parts[-1])
            highs.addConstr(parts[-1] <= min(demand[used], capacity) * setup)
        highs.addConstr(highs.qsum(parts) <= capacity * setup)
    for parts, units in zip(served, demand, strict=True):
        highs.addConstr(highs.qsum(parts) == units)
    return highs


def run_highs(highs: highspy.Highs, most_seconds: float = inf) -> tuple[float, float | None]:
    """Processor seconds to solve, and the optimum, or `None` if it was stopped first."""
    highs.setOptionValue("time_limit", most_seconds)
    started = time.process_time()
    highs.run()
    seconds = time.process_time() - started
    solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return seconds, highs.getObjectiveValue() if solved else None


def _highs() -> highspy.Highs:
    highs = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS refuses the option {name}.")
    return highs


def _capacities(problem: dict[str, Any]) -> list[float]:
    capacity = problem["capacity"]
    return capacity if isinstance(capacity, list) else [capacity] * len(problem["demand"])
