"""The one function that prices a plan. Every solver's answer passes through it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.core.compiled import inline_kernel, kernel
from planner.lotsizing.core.feasibility import best_reach
from planner.lotsizing.core.instance import (
    BACKLOG,
    CAPACITY,
    DEMAND,
    FIXED,
    FORBIDDEN,
    HOLDING,
    OPEN,
    RECEIPTS,
    SETUP,
    SHORTAGE,
    UNIT,
    Floats,
    Instance,
    Ints,
    row_layout,
)
from planner.lotsizing.core.result import CostSplit, Plan

_RULES = ("", "a fixed quantity", "capacity", "a lot rule", "the demand", "the safety stock")
_FIXED, _CAPACITY, _LOT_RULE, _DEMAND, _SAFETY = range(1, 6)
_FRACTION_TOLERANCE = 1e-6


class BrokenPlan(Exception):
    """A plan breaks a rule of its problem."""


def price(instance: Instance, production: NDArray[Any], *, check: bool = True) -> Plan:
    """Play `production` through the instance and add up its cost.

    With `check`, a plan that breaks a rule raises `BrokenPlan`. Without, it is priced as it
    falls, and a forbidden shortage counts as lost at no cost. An array of floats is a plan in
    fractional lots, held to the rules within a millionth of a unit.
    """
    whole, periods = production.dtype.kind == "i", len(production)
    flows = np.empty((2, periods), np.int64 if whole else production.dtype)
    setup, unit, holding, shortage, broken, period = _play(
        instance.quantities,
        instance.rates,
        instance.shortage_rule,
        instance.opening_stock,
        instance.lead_time,
        instance.min_lot,
        instance.lot_multiple,
        instance.discounts,
        instance.holding_discounts,
        production,
        0.0 if whole else _FRACTION_TOLERANCE,
        flows,
    )
    if broken and check:
        raise BrokenPlan(f"The plan breaks {_RULES[broken]} in period {period + 1}.")
    if whole:
        layout = row_layout(periods)
        may_fall_short = broken or instance.shortage_rule != FORBIDDEN
        stock = layout.unpack_from(flows.data)
        short = layout.unpack_from(flows.data, layout.size) if may_fall_short else (0,) * periods
    else:
        stock, short = map(tuple, (flows.round(9) + 0.0).tolist())
    return Plan(
        production=tuple(production.tolist()),
        stock=stock,
        shortage=short,
        cost=tidy(setup + unit + holding + shortage),
        cost_split=CostSplit(tidy(setup), tidy(unit), tidy(holding), tidy(shortage)),
    )


def tidy(amount: float) -> float:
    """An amount without the noise of float sums: 31.6, not 31.599999999999998."""
    return amount if amount % 1 == 0 else float(f"{amount:.14g}")


@inline_kernel
def discounted(quantity: float, discounts: Floats) -> float:
    """How many undiscounted units `quantity` costs as much as."""
    units, factor = float(quantity), 1.0
    for row in range(discounts.shape[0]):
        if quantity > discounts[row, 0]:
            units -= (factor - discounts[row, 1]) * (quantity - discounts[row, 0])
            factor = discounts[row, 1]
    return units


@kernel
def _play(
    quantities: Ints,
    rates: Floats,
    rule: int,
    opening_stock: int,
    lead_time: int,
    min_lot: int,
    multiple: int,
    discounts: Floats,
    holding_discounts: Floats,
    production: NDArray[Any],
    tolerance: float,
    flows: NDArray[Any],
) -> tuple[float, float, float, float, int, int]:
    periods = quantities.shape[1]
    floor = best_reach(quantities, rule, opening_stock, lead_time, min_lot, multiple)[0]
    setup = unit = holding = shortage = 0.0
    first_broken = first_period = 0
    net = opening_stock + 0 * production[0]
    for t in range(periods):
        lot, broken = production[t], 0
        if quantities[FIXED, t] != OPEN:
            if abs(lot - quantities[FIXED, t]) > tolerance:
                broken = _FIXED
        elif lot < 0 or lot > quantities[CAPACITY, t] + tolerance:
            broken = _CAPACITY
        elif lot > 0 and (lot < min_lot - tolerance or (multiple > 1 and lot % multiple != 0)):
            broken = _LOT_RULE
        if lot > 0:
            setup += rates[SETUP, t]
            unit += rates[UNIT, t] * discounted(lot, discounts)
        net += quantities[RECEIPTS, t] - quantities[DEMAND, t]
        if t >= lead_time:
            net += production[t - lead_time]
        flows[0, t], flows[1, t] = max(net, 0), max(-net, 0)
        holding += rates[HOLDING, t] * discounted(flows[0, t], holding_discounts)
        shortage += rates[SHORTAGE, t] * flows[1, t]
        if flows[0, t] < floor[t] - tolerance:
            broken = _SAFETY
        if net < -tolerance and (rule == FORBIDDEN or (rule == BACKLOG and t == periods - 1)):
            broken = _DEMAND
        if rule != BACKLOG:
            net = flows[0, t]
        if broken and not first_broken:
            first_broken, first_period = broken, t
    return setup, unit, holding, shortage, first_broken, first_period
