"""Weighted sums with lost sales, by scenario decomposition: a Lagrangian relaxation.

Each scenario loses its own amounts, so the exact state has a number for every scenario. Instead,
let each scenario choose its own plan, and pay its own surcharge for each setup and each unit.

Invariant: in every period the surcharges add up to 0 over the scenarios. A plan that all scenarios
share then pays its true weighted cost, so the scenarios' optima add up to a lower bound.

The first prices are the dual values of a linear relaxation, in which a setup's cost is spread over
a full lot. Deflected subgradient steps then make a lot dearer for the scenarios that want it, and
cheaper for those that do not, until they agree or the iterations are used up.

Alone, these scenarios would pay 12 and 22, a mean of 17. The best shared plan has a mean of 27:

>>> from planner import Scenario, ScenariosProblem
>>> from planner.lotsizing.scenarios.network import build_network, instances_of
>>> scenarios = [Scenario(demand=[5]), Scenario(demand=[10])]
>>> costs = {"setup_cost": 2, "unit_cost": 2, "holding_cost": 2, "lost_sale_cost": 7}
>>> network = build_network(instances_of(ScenariosProblem(scenarios=scenarios, **costs)))
>>> decomposition = Decomposition(network)
>>> weights = np.array([0.5, 0.5])
>>> linear = decomposition.linear_relaxation(weights, Deadline())
>>> bound, _ = decomposition.bound(weights, linear, 27.0, 100, Deadline())
>>> round(bound.value, 1)
27.0
"""

from dataclasses import dataclass

import numpy as np

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.instance import Floats, Ints
from planner.lotsizing.core.mip.linear import LinearProgram
from planner.lotsizing.core.tolerances import CLEARLY_WORSE, ROUNDING
from planner.lotsizing.scenarios.network import Network
from planner.lotsizing.scenarios.weighted.bound import Bound
from planner.lotsizing.scenarios.weighted.one_scenario import OneScenario
from planner.lotsizing.scenarios.weighted.sums import cheapest

# A step's length is `pace` times the one that would close the gap if the bound were linear.
_FIRST_PACE = 0.1
_TOP_PACE = 0.2
_PACE_AFTER_GAIN = 1.2
_PACE_AFTER_MISS = 0.93
_AGREEMENT = 1e-12
"""Below this squared length of the direction, the scenarios have chosen the same plan."""


@dataclass(frozen=True, slots=True)
class LinearRelaxation:
    """By scenario and period: the weighted value of a unit, and the losses so far."""

    unit_values: Floats
    losses: Ints


class Decomposition:
    """The relaxations of one network, which serve every set of weights."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._alone = [OneScenario(network, scenario) for scenario in range(network.scenarios)]
        self._lot_costs = np.moveaxis(network.lot_costs, -1, 0).copy()
        self._pack_costs = np.moveaxis(network.pack_costs, -1, 0).copy()
        self._period_need = max(float(network.need.max()) / network.periods, 1.0)
        self._program = _stock_balances(network, self._period_need)
        # A surcharge on packs is counted per typical lot, so that it has a setup's scale.
        self._typical_lot = 3 * self._period_need / network.pack

    def linear_relaxation(self, weights: Floats, deadline: Deadline) -> LinearRelaxation:
        """The linear program's answer; without one, nothing has a value and nothing is lost."""
        network = self._network
        further_packs = network.max_lot[:, None] - network.lot_ranges["smallest"]
        full_lots = network.lot_costs @ weights + network.pack_costs @ weights * further_packs
        unit_costs = full_lots.min(axis=1).clip(0) / np.maximum(network.max_lot * network.pack, 1)
        holding_rates = network.holding_rates * network.holding_tiers["factor"][:, -1:]
        costs = [
            unit_costs,
            np.zeros(network.periods),
            (weights[:, None] * holding_rates).ravel(),
            (weights[:, None] * network.shortage_rates).ravel(),
        ]
        optimum = self._program.minimise(np.concatenate(costs), deadline)
        shape = network.need.shape
        if optimum is None:
            return LinearRelaxation(np.zeros(shape), np.zeros_like(network.need))
        lost = optimum.values[-network.need.size :].reshape(shape)
        return LinearRelaxation(
            unit_values=optimum.duals[network.periods :].reshape(shape),
            losses=(lost.cumsum(axis=1) * self._period_need).round().astype(np.int64),
        )

    def path_near(self, linear: LinearRelaxation, weights: Floats) -> Ints:
        """The cheapest path that loses no more than the linear program does, unless it pays to."""
        network = self._network._replace(need=self._network.need - linear.losses)
        return cheapest(network, weights, weights[:, None] * network.shortage_rates).path

    def bound(
        self,
        weights: Floats,
        linear: LinearRelaxation,
        known_sum: float,
        iterations: int,
        deadline: Deadline,
    ) -> tuple[Bound, Ints]:
        """The best bound, and the paths that the scenarios chose for it.

        `known_sum` is that of a known plan. `iterations` counts recursions, one for each scenario
        with a weight in each round.
        """
        network = self._network
        counted = np.flatnonzero(weights)
        shares = weights[counted, None] / weights.sum()
        # Surcharges, like directions, are a pair: for setups and for packs, by scenario and period.
        own_pack_costs = (network.pack_costs[:, 0, counted] * weights[counted]).T
        on_packs = (linear.unit_values[counted] * network.pack - own_pack_costs) * self._typical_lot
        surcharges = np.array([np.zeros_like(on_packs), on_packs])
        best = Bound(weights, -np.inf)
        best_paths = network.min_output[None]
        best_surcharges = surcharges
        direction = None
        pace = _FIRST_PACE
        for _ in range(max(iterations // len(counted), 1)):
            surcharges = surcharges - shares * surcharges.sum(axis=1, keepdims=True)
            bound, lots = self._bound_at(weights, surcharges)
            if bound.value > best.value:
                best = bound
                best_paths = lots.cumsum(axis=1).round().astype(np.int64)
                best_surcharges = surcharges
                pace = min(_PACE_AFTER_GAIN * pace, _TOP_PACE)
            else:
                pace *= _PACE_AFTER_MISS
            subgradient = np.array([lots > 0, lots / self._typical_lot])
            subgradient -= (shares * subgradient).sum(axis=1, keepdims=True)
            # Keeping most of the last direction damps the zigzag of plain subgradients.
            direction = subgradient if direction is None else 0.8 * direction + 0.2 * subgradient
            length = (shares * direction**2).sum()
            gap = known_sum - best.value
            if length < _AGREEMENT or gap <= CLEARLY_WORSE * known_sum or deadline.passed:
                break
            surcharges = best_surcharges + pace * gap / length * shares * direction
        return best, best_paths

    def _bound_at(self, weights: Floats, surcharges: Floats) -> tuple[Bound, Floats]:
        """The sum of the scenarios' optima under these surcharges, and their lots in packs."""
        network = self._network
        counted = np.flatnonzero(weights)
        # From here on, arrays go by scenario, period and lot range.
        on_setups, on_packs = surcharges[..., None]
        smallest_lots = network.lot_ranges["smallest"] / self._typical_lot
        own_weights = weights[counted, None, None]
        lot_costs = own_weights * self._lot_costs[counted] + (on_setups + on_packs * smallest_lots)
        pack_costs = own_weights * self._pack_costs[counted] + on_packs * (1 / self._typical_lot)
        costs = []
        lots = []
        tables = []
        for index, scenario in enumerate(counted.tolist()):
            alone = self._alone[scenario]
            solution = alone.at_prices(lot_costs[index], pack_costs[index], weights[scenario])
            costs.append(solution.cost)
            lots.append(solution.lots)
            tables.append(alone.table(solution))
        # Surcharges cancel in the sum, but their rounding errors do not.
        noise = ROUNDING * sum(map(abs, costs))
        value = sum(costs) - noise + float(weights @ network.unavoidable_costs)
        return Bound(weights, value, tuple(tables)), np.array(lots) / network.pack


def _stock_balances(network: Network, unit: float) -> LinearProgram:
    """Rows of lot + stock before − stock + lost = demand, with quantities counted in `unit`.

    The variables are the lots, the outputs, each scenario's stocks, and each scenario's losses. An
    output is the stock of a scenario without demand, so its rows come first and have the same form.
    """
    periods = network.periods
    cells = network.need.size
    lots = np.tile(np.arange(periods), network.scenarios + 1)
    stocks = periods + np.arange(periods + cells)
    variables = np.column_stack([lots, stocks - 1, stocks, stocks + cells])
    ones = np.ones(len(stocks))
    has_stock_before = lots > 0
    can_lose = np.arange(len(stocks)) >= periods
    factors = np.column_stack([ones, has_stock_before, -ones, can_lose])
    demand = np.append(np.zeros(periods), np.diff(network.need, prepend=0)) / unit
    pack = network.pack
    lower = [np.zeros(periods), network.min_output * pack, network.safety_stock.ravel()]
    lower.append(np.zeros(cells))
    upper = [network.max_lot * pack, network.max_output * pack, np.full(2 * cells, np.inf)]
    bounds = np.array([np.concatenate(lower), np.concatenate(upper)]) / unit
    return LinearProgram(variables, factors, np.array([demand, demand]), bounds)
