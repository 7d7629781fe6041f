"""One scenario by itself, when sales are lost. The paper has no lost sales.

State: the output plus the scenario's losses so far, in units. The stock is that less the need, so
one number still tells all, and `recursion` applies. A shortage raises the state to the need.

A loss need not be a whole number of packs, so this state allows lots that split a pack. If the
optimum has one, a second method counts packs from the last shortage. With R(t) as the least cost
from period t on, starting without stock, one run of the recursion gives R(t) from R(t + 1) onward.

Invariant: the cost is a lower bound on the scenario's cost under any plan that suits all scenarios.

Here a setup of 10 is worth it for 5 units at 3 each, but not for 1:

>>> from planner import Scenario, ScenariosProblem
>>> from planner.lotsizing.scenarios.network import build_network, instances_of
>>> costs = {"setup_cost": 10, "holding_cost": 9, "lost_sale_cost": 3}
>>> problem = ScenariosProblem(scenarios=[Scenario(demand=[1, 5])], **costs)
>>> best = OneScenario(build_network(instances_of(problem)), 0).best(Deadline())
>>> best.path.tolist(), float(best.bound.value)
([0, 5], 13.0)
"""

import numpy as np

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.instance import Floats, Ints
from planner.lotsizing.scenarios.network import Network, packs_for
from planner.lotsizing.scenarios.weighted.bound import Bound, Relaxed, Table
from planner.lotsizing.scenarios.weighted.recursion import (
    RESTART_AT_COST,
    RESTART_IN_TABLE,
    OneObjective,
    Solution,
    minimise,
)


class OneScenario:
    """One scenario, held to the outputs that all scenarios' safety stocks demand."""

    def __init__(self, network: Network, scenario: int) -> None:
        self._network = network
        self._scenario = scenario
        pack = network.pack
        need = network.need[scenario]
        safety_stock = network.safety_stock[scenario]
        # All demand up to a period has been either served or lost, so the state has reached it.
        settled = np.maximum.accumulate(need.clip(0))
        lowest = np.where(safety_stock > 0, need + safety_stock, 0)
        lowest = np.maximum(lowest, network.min_output * pack)
        lowest[1:] = np.maximum(lowest[1:], settled[:-1])
        max_lot = network.max_lot * pack
        most_lost = np.maximum.accumulate((need - network.min_output * pack).clip(0))
        highest = np.minimum(max_lot.cumsum(), network.max_output * pack + most_lost)
        lot_ranges = network.lot_ranges.copy()
        lot_ranges["smallest"] *= pack
        lot_ranges["largest"] *= pack
        own = slice(scenario, scenario + 1)
        self._lot_costs = np.ascontiguousarray(network.lot_costs[..., scenario])
        self._pack_costs = np.ascontiguousarray(network.pack_costs[..., scenario])
        self._in_units = OneObjective(
            pack=1,
            need=network.need[own],
            holding_rates=network.holding_rates[own],
            shortage_rates=network.shortage_rates[own],
            holding_tiers=network.holding_tiers[own],
            max_lot=max_lot,
            min_output=np.maximum.accumulate(lowest),
            max_output=np.minimum(highest, network.max_supply[scenario]),
            lot_ranges=lot_ranges,
            lot_costs=self._lot_costs,
            pack_costs=self._pack_costs / pack,
            after_shortage=RESTART_IN_TABLE,
        )

    def best(self, deadline: Deadline) -> Relaxed:
        """The scenario's own best plan, with a table that bounds its costs to go."""
        network = self._network
        solution = minimise(self._in_units)
        cost = solution.cost
        lots = solution.lots // network.pack
        splits_a_pack = (solution.lots % network.pack).any()
        if splits_a_pack and (in_packs := self._in_whole_packs(deadline)):
            cost, lots = in_packs
        weights = np.eye(network.scenarios)[self._scenario]
        value = cost + network.unavoidable_costs[self._scenario]
        return Relaxed(Bound(weights, value, (self.table(solution),)), lots.cumsum())

    def least_cost(self, lost_sale_cost: float) -> float:
        """A lower bound on the scenario's cost if a lost sale had this price."""
        rates = np.full_like(self._in_units.shortage_rates, lost_sale_cost)
        solution = minimise(self._in_units._replace(shortage_rates=rates))
        return solution.cost + float(self._network.unavoidable_costs[self._scenario])

    def at_prices(self, lot_costs: Floats, pack_costs: Floats, weight: float) -> Solution:
        """The optimum in units, with these costs for lots and this `weight` on all other costs."""
        problem = self._in_units._replace(
            holding_rates=weight * self._in_units.holding_rates,
            shortage_rates=weight * self._in_units.shortage_rates,
            lot_costs=lot_costs,
            pack_costs=pack_costs / self._network.pack,
        )
        return minimise(problem)

    def table(self, solution: Solution) -> Table:
        """The costs to go of a solution in units."""
        return Table(solution.segments, solution.spans, self._scenario)

    def _in_whole_packs(self, deadline: Deadline) -> tuple[float, Ints] | None:
        """R(0) and its lots, unless time runs out."""
        periods = self._network.periods
        need = self._in_units.need[0]
        restart_costs = np.zeros(periods + 1)
        lots_from = {periods: np.zeros(0, np.int64)}
        for first in reversed(range(periods)):
            if first and need[first - 1] <= self._in_units.min_output[first - 1]:
                continue  # The period before cannot end with a shortage.
            if deadline.passed:
                return None
            problem = self._from_period(first, restart_costs[first + 1 :])
            solution = minimise(problem)
            restart_costs[first] = solution.cost
            lots_from[first] = solution.lots
            shortages = np.flatnonzero(solution.lots.cumsum() * problem.pack < problem.need[0])
            if len(shortages) and solution.cost < np.inf:
                restart = shortages[0] + 1
                lots_from[first][restart:] = lots_from[first + restart]
        return float(restart_costs[0]), lots_from[0]

    def _from_period(self, first: int, restart_costs: Floats) -> OneObjective:
        """The periods from `first` on, in packs, from no stock up to the next shortage."""
        units = self._in_units
        pack = self._network.pack
        start = units.need[0, first - 1] if first else 0
        return OneObjective(
            pack=pack,
            need=units.need[:, first:] - start,
            holding_rates=units.holding_rates[:, first:].copy(),
            shortage_rates=units.shortage_rates[:, first:].copy(),
            holding_tiers=units.holding_tiers,
            max_lot=self._network.max_lot[first:],
            min_output=packs_for(units.min_output[first:] - start, pack).clip(0),
            max_output=((units.max_output[first:] - start) // pack).clip(0),
            lot_ranges=self._network.lot_ranges,
            lot_costs=self._lot_costs[first:],
            pack_costs=self._pack_costs[first:],
            after_shortage=RESTART_AT_COST,
            restart_costs=restart_costs,
        )
