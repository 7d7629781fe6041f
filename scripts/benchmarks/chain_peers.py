"""The textbook program for a chain: stock balances, and a big-M setup for each inflow."""

import time
from dataclasses import dataclass
from typing import Any

import highspy


@dataclass(frozen=True)
class PeerAnswer:
    """Processor seconds for the solve alone, and the optimum if it was proven in time."""

    seconds: float
    cost: float | None


def textbook(problem: dict[str, Any], time_limit: float) -> PeerAnswer:
    """Solve with HiGHS, gap 0, on one thread. M is the demand to come, or the capacity."""
    highs = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}
    for name, value in options.items():
        assert highs.setOptionValue(name, value) == highspy.HighsStatus.kOk
    demand, levels = problem["demand"], problem["levels"]
    periods = len(demand)

    def at(level: dict[str, Any], key: str, t: int) -> float:
        value = level.get(key, 0)
        return value[t] if isinstance(value, list) else value

    inflows = []
    for place, level in enumerate(levels):
        inflows.append([highs.addVariable(obj=at(level, "unit_cost", t)) for t in range(periods)])
        for t, inflow in enumerate(inflows[-1]):
            most = sum(demand[t + level.get("lead_time", 0) :])
            most = min(most, problem.get("capacity", most)) if place == 0 else most
            if setup_cost := at(level, "setup_cost", t):
                highs.addConstr(inflow <= most * highs.addBinary(obj=setup_cost))
            elif place == 0 or t + level.get("lead_time", 0) >= periods:
                highs.changeColBounds(inflow.index, 0, most)
    for place, level in enumerate(levels):
        stock, lead_time = level.get("opening_stock", 0), level.get("lead_time", 0)
        for t in range(periods):
            there = stock + at(level, "receipts", t)
            there = there + (inflows[place][t - lead_time] if t >= lead_time else 0)
            stock = highs.addVariable(obj=at(level, "holding_cost", t))
            if place < len(levels) - 1:
                highs.addConstr(stock + inflows[place + 1][t] == there)
                continue
            if "lost_sale_cost" in problem:
                there = there + highs.addVariable(0, demand[t], obj=problem["lost_sale_cost"])
            highs.addConstr(stock + demand[t] == there)
    started = time.process_time()
    # HiGHS's own limit is on the wall clock, which would give it less on a busy machine.
    highs.cbMipInterrupt += lambda event: event.interrupt(
        time.process_time() > started + time_limit
    )
    highs.run()
    seconds = time.process_time() - started
    proven = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return PeerAnswer(seconds, highs.getObjectiveValue() if proven else None)
