"""All scenarios as one network (§2).

The paper's state is the vector of the scenarios' stocks. One plan feeds them all, so that vector
follows from one number, the *output*: the production that has arrived so far, in packs of
`lot_multiple`. A node is a period and an output. A plan is a *path*: its output at each period's
end. In scenario s,

    stock = pack·output − need[s, t] + the sales lost so far,

where `need` is cumulative demand, net of all that no plan can change: opening stock, receipts,
fixed lots, and sales that even full production loses. Periods are those of arrival.

>>> from planner import Scenario
>>> scenarios = [Scenario(demand=[15, 10]), Scenario(demand=[5, 40])]
>>> problem = ScenariosProblem(scenarios=scenarios, opening_stock=5, lot_multiple=10)
>>> network = build_network(instances_of(problem))
>>> network.need.tolist()
[[10, 20], [0, 40]]
>>> network.min_output.tolist(), network.max_output.tolist()
([1, 4], [4, 4])
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.core.compiled import kernel_step
from planner.lotsizing.core.feasibility import stock_ceiling, stock_floor, unservable_demand
from planner.lotsizing.core.instance import (
    BACKLOG,
    CAPACITY,
    DEMAND,
    FIXED,
    FORBIDDEN,
    HOLDING,
    LOST_SALES,
    OPEN,
    RECEIPTS,
    SETUP,
    SHORTAGE,
    UNIT,
    UNLIMITED,
    Floats,
    Instance,
    Ints,
    build_instance,
)
from planner.lotsizing.scenarios.problem import ScenariosProblem

Records = NDArray[Any]
Record = Any
"""One entry of `Records`. Kernels write `record.field`; Python writes `record["field"]`."""

TIER = np.dtype((np.record, [("above", float), ("units", float), ("factor", float)]))
"""Past `above` units, which cost as much as `units` undiscounted ones, each costs `factor`."""
LOT_RANGE = np.dtype((np.record, [("smallest", np.int64), ("largest", np.int64)]))
"""Lots, in packs, among which no scenario has a discount break, so that every cost is linear."""
_NEVER = 2.0**62
"""The `above` of a tier that only pads a scenario's list to the length of the longest."""


class Network(NamedTuple):
    """What the kernels read. Lots and outputs are in packs; needs and stocks are in units."""

    shortage_rule: int
    pack: int
    min_lot: int
    need: Ints
    """By scenario and period, as are the next four."""
    safety_stock: Ints
    max_supply: Ints
    """The most output plus lost sales, in units, with which `max_stock` holds from then on."""
    holding_rates: Floats
    shortage_rates: Floats
    holding_tiers: Records
    """Each scenario's `TIER`s."""
    max_lot: Ints
    """By period, as are the limits on output."""
    min_output: Ints
    """No feasible plan lies below this path."""
    max_output: Ints
    """No plan lies above this path, or none that gains by it."""
    lot_ranges: Records
    lot_costs: Floats
    """By period, lot range and scenario: the cost of the range's smallest lot."""
    pack_costs: Floats
    """Likewise, the cost of each further pack."""
    unavoidable_costs: Floats
    """What every plan pays in each scenario."""
    typical_setup_cost: float
    losses_affect_safety_stock: bool
    """Whether meeting a safety stock can depend on how much was lost before."""
    losses_affect_max_stock: bool

    @property
    def scenarios(self) -> int:
        return int(self.need.shape[0])

    @property
    def periods(self) -> int:
        return int(self.need.shape[1])

    @property
    def lost_sale_costs(self) -> Floats:
        """By scenario, if sales can be lost. A lost sale costs the same in every period."""
        return self.shortage_rates[:, 0]

    @property
    def losses_affect_feasibility(self) -> bool:
        """Whether the limits on output alone cannot tell if a path is feasible."""
        return self.losses_affect_safety_stock or self.losses_affect_max_stock

    @property
    def must_serve(self) -> NDArray[np.bool_]:
        """By scenario and period, whether a shortage is ruled out."""
        return _must_serve(self.safety_stock, self.shortage_rule)

    def crude_bounds(self) -> Floats:
        """A lower bound on each scenario's cost: all its need at its lowest rate."""
        rate = self.pack_costs.min(axis=(0, 1)) / self.pack
        if self.shortage_rule == LOST_SALES:
            rate = np.minimum(rate, self.lost_sale_costs)
        bounds: Floats = self.unavoidable_costs + rate * self.need[:, -1].clip(0)
        return bounds


@kernel_step
def units_charged(tiers: Records, scenario: int, stock: float) -> float:
    """How many undiscounted units `stock` costs as much as to hold."""
    index = 0
    while index + 1 < tiers.shape[1] and tiers[scenario, index + 1].above < stock:
        index += 1
    tier = tiers[scenario, index]
    return float(tier.units + tier.factor * (stock - tier.above))


def instances_of(problem: ScenariosProblem) -> list[Instance]:
    """Each scenario as a problem of its own."""
    return [
        build_instance(problem.costs_in(scenario), scenario.demand)
        for scenario in problem.scenarios
    ]


def production_of(instance: Instance, paths: Ints) -> Ints:
    """For each row of `paths`, the production by period of release, with the fixed lots."""
    lead_time = min(instance.lead_time, instance.periods)
    lots = np.diff(paths, axis=1, prepend=0) * instance.lot_multiple
    production: Ints = np.tile(_fixed_lots(instance), (len(paths), 1))
    production[:, : instance.periods - lead_time] += lots[:, lead_time:]
    return production


def path_of(instance: Instance, production: Ints) -> Ints:
    """The path of a production plan."""
    lots = _arriving(production - _fixed_lots(instance), instance.lead_time)
    path: Ints = lots.cumsum() // instance.lot_multiple
    return path


def build_network(instances: Sequence[Instance]) -> Network:
    """The network of feasible instances that differ only in demand and costs."""
    shared = instances[0]
    pack = shared.lot_multiple
    rule = shared.shortage_rule
    min_lot = max(1, packs_for(shared.min_lot, pack))
    rates = np.stack([instance.rates for instance in instances], axis=1)
    lot_tiers = _tiers([instance.discounts for instance in instances])

    fixed = _fixed_lots(shared)
    fixed_costs = rates[SETUP] * (fixed > 0) + rates[UNIT] * _units_charged(lot_tiers, fixed)
    unavoidable_costs = fixed_costs.sum(axis=1)
    demand = np.array([instance.quantities[DEMAND] for instance in instances])
    if rule == LOST_SALES:
        strict = [instance._replace(shortage_rule=FORBIDDEN) for instance in instances]
        always_lost = np.array([unservable_demand(instance) for instance in strict])
        demand -= always_lost
        unavoidable_costs += rates[SHORTAGE, :, 0] * always_lost.sum(axis=1)
    supply = shared.quantities[RECEIPTS] + _arriving(fixed, shared.lead_time)
    need = (demand - supply).cumsum(axis=1) - shared.opening_stock
    safety_stock = np.array([stock_floor(instance) for instance in instances])
    ceiling = np.array([stock_ceiling(instance) for instance in instances])
    max_supply = _least_from_each_on(need + ceiling)

    # A last lot that starts one pack short of enough may have to overshoot, to reach `min_lot`.
    enough = packs_for(max(int((need + safety_stock).max()), 0), pack)
    most_useful = enough + min_lot - 1 if enough else 0
    max_lot = _max_lots(shared, min_lot, most_useful)
    min_output, most_lost = _min_outputs(need, safety_stock, max_lot, rule, pack)
    if rule == LOST_SALES and not most_lost.any():
        rule = FORBIDDEN  # The safety stocks leave no sale to lose, and the state is simpler so.

    lot_ranges = _lot_ranges(lot_tiers, pack, min_lot, max(most_useful, min_lot))
    smallest_lots = lot_ranges["smallest"] * pack
    # A lot pays the rates of its release, `lead_time` periods before it arrives.
    setup_rates = np.roll(rates[SETUP], shared.lead_time, axis=1).T[:, None]
    unit_rates = np.roll(rates[UNIT], shared.lead_time, axis=1).T[:, None]
    lot_costs = setup_rates + unit_rates * _units_charged(lot_tiers, smallest_lots).T
    pack_costs = unit_rates * _factors_past(lot_tiers, smallest_lots).T * pack
    return Network(
        shortage_rule=rule,
        pack=pack,
        min_lot=min_lot,
        need=need,
        safety_stock=safety_stock,
        max_supply=max_supply,
        holding_rates=rates[HOLDING],
        shortage_rates=rates[SHORTAGE],
        holding_tiers=_tiers([instance.holding_discounts for instance in instances]),
        max_lot=max_lot,
        min_output=min_output,
        max_output=np.minimum(max_lot.cumsum(), max_supply.min(axis=0) // pack).clip(
            0, most_useful
        ),
        lot_ranges=lot_ranges,
        lot_costs=np.ascontiguousarray(lot_costs),
        pack_costs=np.ascontiguousarray(pack_costs),
        unavoidable_costs=unavoidable_costs,
        typical_setup_cost=float(np.median(rates[SETUP])),
        losses_affect_safety_stock=bool(most_lost[safety_stock > 0].any()),
        losses_affect_max_stock=bool(rule == LOST_SALES and ceiling.min() < UNLIMITED),
    )


def packs_for(units: Any, pack: int) -> Any:
    """The fewest packs that hold `units`, which is a whole number or an array of them."""
    return -(-units // pack)


def least_path_above(outputs: Ints, max_lot: Ints) -> Ints:
    """The lowest path that reaches each of `outputs` in time, with no lot above `max_lot`."""
    reach = max_lot.cumsum()
    slack = reach - np.maximum.accumulate(outputs)
    path: Ints = reach - _least_from_each_on(slack)
    return path


def _least_from_each_on(series: Ints) -> Ints:
    """For each period, the least value in it or after it."""
    return np.minimum.accumulate(series[..., ::-1], axis=-1)[..., ::-1].copy()


def _must_serve(safety_stock: Ints, rule: int) -> NDArray[np.bool_]:
    must_serve: NDArray[np.bool_] = (safety_stock > 0) | (rule == FORBIDDEN)
    must_serve[:, -1] |= rule == BACKLOG
    return must_serve


def _fixed_lots(instance: Instance) -> Ints:
    fixed: Ints = np.maximum(instance.quantities[FIXED], 0)
    return fixed


def _arriving(released: Ints, lead_time: int) -> Ints:
    arriving = np.zeros_like(released)
    arriving[lead_time:] = released[: max(len(released) - lead_time, 0)]
    return arriving


def _max_lots(instance: Instance, min_lot: int, most_useful: int) -> Ints:
    is_open = instance.quantities[FIXED] == OPEN
    capacity = np.where(is_open, instance.quantities[CAPACITY] // instance.lot_multiple, 0)
    released = np.where(capacity >= min_lot, np.minimum(capacity, most_useful), 0)
    return _arriving(released, instance.lead_time)


def _min_outputs(
    need: Ints, safety_stock: Ints, max_lot: Ints, rule: int, pack: int
) -> tuple[Ints, Ints]:
    """The output that a feasible plan must reach in each period, and the most it can have lost.

    Lost sales leave more in stock, and so lower the output that a later safety stock needs. A
    higher output in turn allows fewer losses. So the two are tightened by turns.
    """
    must_serve = _must_serve(safety_stock, rule)
    min_output = np.zeros_like(max_lot)
    most_lost = np.zeros_like(need)
    while True:
        if rule == LOST_SALES:
            short = np.where(must_serve, 0, np.maximum(need - pack * min_output, 0))
            most_lost = np.maximum.accumulate(short, axis=1)
        required = np.where(must_serve, np.maximum(need + safety_stock - most_lost, 0), 0)
        raised = least_path_above(packs_for(required.max(axis=0), pack), max_lot)
        # Every round's limits are valid, so stop once they no longer double.
        if rule != LOST_SALES or not (raised > 2 * min_output).any():
            return raised, most_lost
        min_output = raised


def _tiers(discounts: Sequence[Floats]) -> Records:
    """Each scenario's discounts as a row of `TIER`s, after one for the undiscounted units."""
    width = 1 + max(map(len, discounts))
    rows = []
    for table in discounts:
        row = [(0.0, 0.0, 1.0)]
        for above, factor in table.tolist():
            start, units, rate = row[-1]
            row.append((above, units + rate * (above - start), factor))
        _, _, last_factor = row[-1]
        rows.append(row + [(_NEVER, 0.0, last_factor)] * (width - len(row)))
    return np.array(rows, TIER)


def _units_charged(tiers: Records, quantities: Ints) -> Floats:
    """By scenario and quantity. The cost is concave, so it is the lowest of the tiers' lines."""
    past = quantities - tiers["above"][..., None]
    lines = tiers["units"][..., None] + tiers["factor"][..., None] * past
    units: Floats = np.where(past >= 0, lines, np.inf).min(axis=1)
    return units


def _factors_past(tiers: Records, quantities: Ints) -> Floats:
    """By scenario and quantity, the factor that the next unit pays."""
    reached = quantities >= tiers["above"][..., None]
    factors: Floats = np.where(reached, tiers["factor"][..., None], 1).min(axis=1)
    return factors


def _lot_ranges(tiers: Records, pack: int, min_lot: int, max_lot: int) -> Records:
    breaks = {int(above) // pack + 1 for above in tiers["above"][:, 1:].flat}
    starts = [min_lot, *sorted(start for start in breaks if min_lot < start <= max_lot)]
    ends = [start - 1 for start in starts[1:]] + [max_lot]
    return np.array(list(zip(starts, ends, strict=True)), LOT_RANGE)
