"""The problem of §2 by period of arrival: one record for each step of the recursion.

A lot's costs and capacity are those of the period in which it is made, `lead_time` earlier, so the
recursion itself knows nothing of lead times. `future_bounds` fills in what depends on the future.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.core.compiled import inline_kernel, kernel, kernel_step
from planner.lotsizing.core.feasibility import STOCK_CEILING, STOCK_FLOOR, best_reach, largest_lot
from planner.lotsizing.core.instance import (
    BACKLOG,
    CAPACITY,
    COST,
    CURVE_POINTS,
    DEMAND,
    FACTOR,
    FIXED,
    HOLDING,
    LEVEL,
    OPEN,
    RECEIPTS,
    SAFETY_STOCK,
    SELLABLE,
    SETUP,
    SHORTAGE,
    UNIT,
    UNLIMITED,
    Floats,
    Instance,
)

ANY_LOT = 2**54
"""As a lot, one without a limit: more than any valid problem can use."""
NEVER = 2**56
"""As a stock level, one that is out of reach. As a demand, one without a limit."""

_FIELDS = [
    # The period itself.
    ("max_lot", np.int64),  # The largest lot that can still be chosen; 0 if there is no choice.
    ("supply", np.int64),  # Receipts and fixed lots.
    ("demand", np.int64),
    ("net_supply", np.int64),  # Supply less demand, from the first period to this one.
    ("safety_stock", np.int64),  # As asked for, whether or not it can be reached.
    ("floor", np.int64),  # The least end stock allowed. Only a backlog goes below 0.
    ("ceiling", np.int64),  # The most end stock that is allowed, or that any plan needs.
    ("sellable", np.int64),  # End stock above this would outlive its shelf life.
    ("setup_cost", np.float64),
    ("unit_cost", np.float64),
    ("holding_cost", np.float64),
    ("shortage_cost", np.float64),
    ("period", np.int64),  # Whose curve applies.
    ("rises_from", np.int64),  # From this end stock up, more of it never costs less.
    # What the future can make stock worth.
    ("loss_rate", np.float64),  # The most that a unit of end stock can save; infinite if unknown.
    ("reserve", np.int64),  # From this end stock up, a later lot can make up for less stock ...
    ("catch_up_lot", np.int64),  # ... if the difference is at most this, ...
    ("catch_up_setup", np.float64),  # ... for at most this setup cost ...
    ("catch_up_rate", np.float64),  # ... and this much a unit.
    ("no_lot_above", np.int64),  # Above this opening stock, making nothing dominates any lot.
    ("waiting_level", np.int64),  # Up to this end stock, a smaller backlog saves ...
    ("waiting_rate", np.float64),  # ... at least this much a unit.
    # What the recursion leaves for backtracking.
    ("lost", np.int64),  # The sales lost on the cheapest way to an empty store.
    ("written_off", np.int64),  # The waste on the cheapest way to `sellable`.
]
STAGE = np.dtype((np.record, np.dtype(_FIELDS, align=True)))
Stages = NDArray[Any]
Stage = Any


class Rules(NamedTuple):
    """What holds in every period. `min_lot` is a whole number of multiples, and at least one."""

    periods: int
    shortage_rule: int
    opening_stock: int
    min_lot: int
    multiple: int
    discounts: Floats
    holding_discounts: Floats
    curves: Floats


@kernel
def build_stages(instance: Instance) -> Stages:
    """The given periods, those in which their lots arrive, and one that stands for all later."""
    quantities = instance.quantities
    periods = quantities.shape[1]
    reach = best_reach(instance)
    stages = np.empty(periods + instance.lead_time + 1, STAGE)
    net_supply = 0
    for t in range(len(stages)):
        stage = stages[t]
        _set_arriving_lot(stage, instance, t - instance.lead_time)
        stage.demand = 0
        if t < periods:
            stage.supply += quantities[RECEIPTS, t]
            stage.demand = quantities[DEMAND, t]
        net_supply += stage.supply - stage.demand
        stage.net_supply = net_supply

        given = min(t, periods - 1)  # Later periods keep the last one's terms.
        stage.holding_cost = instance.rates[HOLDING, given]
        stage.shortage_cost = instance.rates[SHORTAGE, given]
        stage.period = given
        stage.rises_from = _rises_from(instance, given) if len(instance.curves) else 0
        stage.safety_stock = quantities[SAFETY_STOCK, given]
        stage.sellable = min(quantities[SELLABLE, given], NEVER)
        stage.ceiling = min(reach[STOCK_CEILING, given], NEVER)
        stage.floor = reach[STOCK_FLOOR, given]
        if instance.shortage_rule == BACKLOG and stage.floor == 0:
            stage.floor = -NEVER
    return stages


@kernel_step
def _rises_from(instance: Instance, t: int) -> int:
    """The end of the last stretch of period t's curve that falls faster than holding rises."""
    curves = instance.curves
    holding_cost = instance.rates[HOLDING, t] * deepest_discount(instance.holding_discounts)
    for row in range((t + 1) * CURVE_POINTS - 1, t * CURVE_POINTS, -1):
        units = curves[row, LEVEL] - curves[row - 1, LEVEL]
        if curves[row, COST] + holding_cost * units < curves[row - 1, COST]:
            return max(int(curves[row, LEVEL]), 0)
    return 0


@kernel_step
def deepest_discount(discounts: Floats) -> float:
    """The least share of its undiscounted rate that a unit can cost."""
    return float(discounts[-1, FACTOR]) if len(discounts) else 1.0


@kernel_step
def _set_arriving_lot(stage: Stage, instance: Instance, made: int) -> None:
    """Set what follows from the period `made`, which may lie before the first or past the last."""
    periods = instance.quantities.shape[1]
    given = min(max(made, 0), periods - 1)
    stage.setup_cost = instance.rates[SETUP, given]
    stage.unit_cost = instance.rates[UNIT, given]
    stage.max_lot = 0
    stage.supply = 0
    if made < 0:
        return
    fixed = instance.quantities[FIXED, made] if made < periods else OPEN
    if fixed != OPEN:
        stage.supply = fixed
        return
    multiple = instance.lot_multiple
    largest = largest_lot(instance.quantities[CAPACITY, given], OPEN, instance.min_lot, multiple)
    stage.max_lot = _round_up(ANY_LOT, multiple) if largest == UNLIMITED else largest


@inline_kernel
def rules_of(instance: Instance, ignore_multiple: bool) -> Rules:
    """The instance's rules. With `ignore_multiple` they are relaxed, for a lower bound."""
    multiple = instance.lot_multiple
    return Rules(
        instance.quantities.shape[1],
        instance.shortage_rule,
        instance.opening_stock,
        max(_round_up(instance.min_lot, multiple), multiple),
        1 if ignore_multiple else multiple,
        instance.discounts,
        instance.holding_discounts,
        instance.curves,
    )


@kernel_step
def _round_up(units: int, multiple: int) -> int:
    return units + (-units) % multiple


@kernel_step
def residue_of(level: int, stage: Stage, multiple: int) -> int:
    """The residue class of an end stock. Counting from `net_supply` keeps it from shifting."""
    return 0 if multiple == 1 else int((level - stage.net_supply) % multiple)
