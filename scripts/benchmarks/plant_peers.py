"""HiGHS on a plant's textbook and facility-location programs, with one thread and fractional lots.

They take items with constant costs, opening stock and any shortage rule, on hard resources.
"""

from collections import defaultdict
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.mip import highs
from planner.lotsizing.core.mip.program import Mip, Terms
from planner.lotsizing.core.mip.scaling import scaled

Problem = dict[str, Any]


@dataclass(frozen=True)
class PeerResult:
    cost: float
    bound: float


class _Program:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.periods = len(problem["items"][0]["demand"])
        self.mip = Mip()
        self.cost: Terms = []
        self.constant = 0.0
        self.loads: dict[tuple[str, int], Terms] = defaultdict(list)
        self.capacities = {
            each["name"]: np.broadcast_to(each["capacity"], self.periods)
            for each in problem["resources"]
        }

    def add_use(self, item: Problem, t: int, key: str, variable: int) -> None:
        for use in item["uses"]:
            if use.get(key):
                self.loads[use["resource"], t].append((variable, use[key]))

    def add_setup(self, item: Problem, t: int) -> int:
        setup = self.mip.binary()
        self.cost.append((setup, item["setup_cost"]))
        self.add_use(item, t, "setup", setup)
        return setup

    def solve(self, seconds: float) -> PeerResult:
        for (name, t), load in self.loads.items():
            self.mip.row(load, upper=self.capacities[name][t])
        costs = np.zeros(len(self.mip.lower))
        for variable, rate in self.cost:
            costs[variable] += rate
        options = {"mip_feasibility_tolerance": 1e-6}  # HiGHS's default.
        outcome = highs.run(scaled(self.mip, ()), costs, Deadline(seconds), options)
        return PeerResult(outcome.objective + self.constant, outcome.bound + self.constant)


def textbook(problem: Problem, seconds: float) -> PeerResult:
    """A lot, a setup and a stock for each item and period."""
    program = _Program(problem)
    mip = program.mip
    for item in problem["items"]:
        demand = item["demand"]
        carried: Terms = []
        for t, wanted in enumerate(demand):
            most = sum(demand if "backlog_cost" in item else demand[t:])
            for use in item["uses"]:
                if use.get("unit"):
                    room = program.capacities[use["resource"]][t] - use.get("setup", 0)
                    most = min(most, max(room, 0) / use["unit"])
            lot = mip.variable()
            stock = mip.variable()
            lost = mip.variable(0, wanted if "lost_sale_cost" in item else 0)
            waiting = mip.variable(0, inf if "backlog_cost" in item and t + 1 < len(demand) else 0)
            mip.row([(lot, 1), (program.add_setup(item, t), -most)], upper=0)
            net = wanted - (0 if t else item.get("opening_stock", 0))
            mip.row([*carried, (lot, 1), (lost, 1), (stock, -1), (waiting, 1)], net, net)
            carried = [(stock, 1), (waiting, -1)]
            program.add_use(item, t, "unit", lot)
            program.add_use(item, t, "holding", stock)
            rates = ("unit_cost", "holding_cost", "lost_sale_cost", "backlog_cost")
            variables = (lot, stock, lost, waiting)
            program.cost += [
                (each, item.get(key, 0)) for each, key in zip(variables, rates, strict=True)
            ]
    return program.solve(seconds)


def facility_location(problem: Problem, seconds: float) -> PeerResult:
    """A variable for the part of each period's demand that each period makes. No holding uses."""
    program = _Program(problem)
    mip = program.mip
    for item in problem["items"]:
        setups = [program.add_setup(item, t) for t in range(program.periods)]
        stock = item.get("opening_stock", 0)
        for due, demand in enumerate(item["demand"]):
            net = max(demand - stock, 0)
            stock -= demand - net
            program.constant += item["holding_cost"] * stock
            if not net:
                continue
            lost = mip.variable(0, net if "lost_sale_cost" in item else 0)
            program.cost.append((lost, item.get("lost_sale_cost", 0)))
            parts: Terms = [(lost, 1)]
            for made in range(program.periods if "backlog_cost" in item else due + 1):
                part = mip.variable()
                rate = item["holding_cost"] if made <= due else item["backlog_cost"]
                program.cost.append((part, item.get("unit_cost", 0) + rate * abs(due - made)))
                mip.row([(part, 1), (setups[made], -net)], upper=0)
                program.add_use(item, made, "unit", part)
                parts.append((part, 1))
            mip.row(parts, net, net)
    return program.solve(seconds)
