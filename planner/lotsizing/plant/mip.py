"""A small group as one mixed-integer program, for a first plan and for a proof.

HiGHS is far quicker with fractional lots, and their optimum is a bound. So the setups are chosen
in fractions first, the lots are then made whole under those setups, and only if that leaves a gap
is everything solved in whole lots.
"""

from dataclasses import dataclass
from math import inf

import numpy as np

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.instance import CAPACITY, Floats
from planner.lotsizing.core.mip.driver import minimise
from planner.lotsizing.core.mip.formulation import (
    Lots,
    add_cover_rows,
    add_lots,
    add_stocks,
    lot_cost,
    useful_lots,
)
from planner.lotsizing.core.mip.outcome import MipOutcome
from planner.lotsizing.core.mip.program import Mip, Terms
from planner.lotsizing.core.mip.scaling import unit_of
from planner.lotsizing.core.tolerances import FRACTIONAL_LOT
from planner.lotsizing.plant.group import Group
from planner.lotsizing.plant.schedule import Schedule, fits, schedule_of, total_cost


@dataclass(frozen=True, slots=True)
class Verdict:
    """The best plan that is known, if any, and a bound. An infinite one proves that none exists."""

    schedule: Schedule | None
    bound: float


class GroupProgram:
    """The items' rows, and a row for each cell."""

    def __init__(self, group: Group) -> None:
        self._group = group
        self._mip = Mip()
        self._cost: Terms = []
        self._lots: list[Lots] = []
        loads: list[Terms] = [[] for _ in group.cells]
        for place in range(len(group.items)):
            self._add_item(place, loads)
        for cell, load in zip(group.cells, loads, strict=True):
            unit = unit_of([coefficient for _, coefficient in load])
            overtime = self._mip.variable(0, cell["allowed"] - cell["capacity"], unit=unit)
            self._mip.row([*load, (overtime, -1)], upper=cell["capacity"])
            self._cost.append((overtime, cell["overtime_cost"]))
        self._quantities = [variable for lots in self._lots for variable in lots.quantity]
        self._setups = [variable for lots in self._lots for variable in lots.setup]

    def _add_item(self, place: int, loads: list[Terms]) -> None:
        instance = self._group.items[place].instance
        lots = add_lots(self._mip, instance, self._useful_lots(place))
        stocks = add_stocks(self._mip, instance, lots)
        add_cover_rows(self._mip, instance, lots, stocks)
        self._lots.append(lots)
        self._cost += lot_cost(self._mip, instance, lots) + stocks.cost
        for use in self._group.uses_of(place):
            users = (("setup", lots.setup), ("unit", lots.quantity), ("holding", stocks.stock))
            for t, cell in enumerate(self._group.usage.cell_of[use["resource"]]):
                loads[cell] += [(variables[t], use[key]) for key, variables in users if use[key]]

    def _useful_lots(self, place: int) -> list[int]:
        """No lot is larger than what fits on its resources alone."""
        instance = self._group.items[place].instance
        useful = np.minimum(useful_lots(instance), instance.quantities[CAPACITY]).astype(float)
        for use in self._group.uses_of(place):
            if use["unit"]:
                allowed = self._group.cells["allowed"][self._group.usage.cell_of[use["resource"]]]
                fitting = np.floor((allowed - use["setup"]) / use["unit"] + FRACTIONAL_LOT)
                useful = np.minimum(useful, fitting.clip(0))
        return [int(lot) for lot in useful]

    def solve(self, known: Schedule | None, deadline: Deadline, target_gap: float) -> Verdict:
        """Improve on the `known` plan, and prove what can be proven by the deadline."""
        relaxed = self._minimise(known, deadline.share(0.8), target_gap, self._quantities)
        if relaxed.values is not None:
            known = self._better(known, relaxed.values)
            if not self._is_proven(known, relaxed, target_gap):
                known = self._with_whole_lots(known, relaxed.values, deadline.share(0.3))
        outcomes = [relaxed]
        if relaxed.status == "optimal" and not self._is_proven(known, relaxed, target_gap):
            outcomes.append(self._minimise(known, deadline, target_gap, []))
            known = self._better(known, outcomes[-1].values)
        if known is None:
            proven_empty = any(outcome.status == "infeasible" for outcome in outcomes)
            return Verdict(None, inf if proven_empty else 0.0)
        cost = total_cost(self._group, known)
        if any(outcome.proves(cost) for outcome in outcomes):
            return Verdict(known, cost)
        return Verdict(known, max(outcome.bound_under(cost) for outcome in outcomes))

    def _minimise(
        self, known: Schedule | None, deadline: Deadline, gap: float, fractional: list[int]
    ) -> MipOutcome:
        start = None
        size = None
        if known is not None:
            lots = known.production.ravel()
            values = [*lots.tolist(), *(lots > 0).tolist()]
            start = dict(zip(self._quantities + self._setups, values, strict=True))
            size = total_cost(self._group, known)
        return minimise(
            self._mip,
            self._cost,
            deadline,
            start=start,
            size=size,
            fractional=fractional,
            relative_gap=gap,
        )

    def _with_whole_lots(
        self, known: Schedule | None, values: Floats, deadline: Deadline
    ) -> Schedule | None:
        bounds = [(self._mip.lower[setup], self._mip.upper[setup]) for setup in self._setups]
        for setup in self._setups:
            self._mip.bound_variable(setup, round(values[setup]), round(values[setup]))
        outcome = minimise(self._mip, self._cost, deadline, relative_gap=1e-6)
        for setup, (lower, upper) in zip(self._setups, bounds, strict=True):
            self._mip.bound_variable(setup, lower, upper)
        return self._better(known, outcome.values)

    def _better(self, known: Schedule | None, values: Floats | None) -> Schedule | None:
        """HiGHS's plan is priced afresh, and counts only if it fits."""
        if values is None:
            return known
        group = self._group
        lots = np.rint(values[self._quantities]).astype(np.int64).clip(0)
        found = schedule_of(group, lots.reshape(len(group.items), group.periods))
        if fits(group, found) and (
            known is None or total_cost(group, found) < total_cost(group, known)
        ):
            return found
        return known

    def _is_proven(self, known: Schedule | None, outcome: MipOutcome, target_gap: float) -> bool:
        return known is not None and outcome.proves(
            total_cost(self._group, known) * (1 - target_gap)
        )
