"""The one function that prices a plan. Every solver's answer passes through it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.core.compiled import borrowing_kernel, inline_step, kernel, kernel_step
from planner.lotsizing.core.feasibility import STOCK_CEILING, STOCK_FLOOR, best_reach
from planner.lotsizing.core.instance import (
    ABOVE,
    BACKLOG,
    CAPACITY,
    COST,
    CURVE_POINTS,
    DEMAND,
    FACTOR,
    FIXED,
    FORBIDDEN,
    HOLDING,
    LEVEL,
    OPEN,
    RECEIPTS,
    SELLABLE,
    SETUP,
    SHORTAGE,
    UNIT,
    Floats,
    Instance,
    InstanceFields,
    Ints,
    row_layout,
)
from planner.lotsizing.core.result import CostSplit, Plan
from planner.lotsizing.core.tolerances import FRACTIONAL_LOT

_NO_RULE, _FIXED, _CAPACITY, _LOT_RULE, _DEMAND, _SAFETY_STOCK, _MAX_STOCK = range(7)
_RULES = {
    _FIXED: "a fixed quantity",
    _CAPACITY: "capacity",
    _LOT_RULE: "a lot rule",
    _DEMAND: "the demand",
    _SAFETY_STOCK: "the safety stock",
    _MAX_STOCK: "max_stock",
}
STOCK, SHORT = range(2)
"""The rows of `flows`: each period's end stock, and its lost or waiting demand."""


class BrokenPlan(Exception):
    """A plan breaks a rule of its problem."""


def price(instance: Instance, production: NDArray[Any], *, check: bool = True) -> Plan:
    """Play `production` through the instance and add up its cost.

    With `check`, a plan that breaks a rule raises `BrokenPlan`. Without, it is priced as it
    falls, and a forbidden shortage counts as lost at no cost. An array of floats is a plan in
    fractional lots, held to the rules within a millionth of a unit.

    >>> from planner import SingleProblem
    >>> from planner.lotsizing.core.instance import build_instance
    >>> problem = SingleProblem(demand=[3, 2, 1], setup_cost=5, holding_cost=2)
    >>> plan = price(build_instance(problem, problem.demand), np.array([6, 0, 0]))
    >>> plan.stock, plan.cost
    ((3, 1, 0), 13.0)
    """
    in_whole_steps = production.dtype.kind == "i"
    periods = len(production)
    flows = np.empty((2, periods), np.int64 if in_whole_steps else production.dtype)
    tolerance = 0.0 if in_whole_steps else FRACTIONAL_LOT
    played = _play(instance.fields(), production, tolerance, flows)
    setup, unit, holding, shortage, error, broken, period = played
    if broken and check:
        raise BrokenPlan(f"The plan breaks {_RULES[broken]} in period {period + 1}.")
    if in_whole_steps:
        layout = row_layout(periods)
        stock = layout.unpack_from(flows.data)
        may_fall_short = broken or instance.shortage_rule != FORBIDDEN
        short = layout.unpack_from(flows.data, layout.size) if may_fall_short else (0,) * periods
    else:
        stock, short = map(tuple, (flows.round(9) + 0.0).tolist())  # Adding 0 turns -0.0 into 0.0.
    cost = setup + unit + holding + shortage
    return Plan(
        production=tuple(production.tolist()),
        stock=stock,
        shortage=short,
        cost=tidy(cost),
        cost_split=CostSplit(tidy(setup), tidy(unit), tidy(holding), tidy(shortage)),
        expected_cost=tidy(cost + error) if len(instance.curves) else None,
    )


def waste_of(instance: Instance, plan: Plan) -> tuple[int, ...]:
    """What each period writes off: the supply that neither its demand nor its stock explains."""
    periods = len(plan.production)
    arrivals = ((0,) * instance.lead_time + plan.production)[:periods]
    net_stock = np.subtract(plan.stock, plan.shortage)
    carried = net_stock if instance.shortage_rule == BACKLOG else np.array(plan.stock)
    supply = np.append(instance.opening_stock, carried[:-1]) + arrivals
    supply += instance.quantities[RECEIPTS, :periods]
    return tuple((supply - instance.quantities[DEMAND, :periods] - net_stock).tolist())


def tidy(amount: float) -> float:
    """An amount without the noise of float sums: 31.6, not 31.599999999999998."""
    return amount if amount % 1 == 0 else float(f"{amount:.14g}")


@inline_step
def discounted(quantity: float, discounts: Floats) -> float:
    """How many undiscounted units `quantity` costs as much as."""
    units = float(quantity)
    previous_factor = 1.0
    for tier in range(discounts.shape[0]):
        above = discounts[tier, ABOVE]
        if quantity > above:
            units -= (previous_factor - discounts[tier, FACTOR]) * (quantity - above)
            previous_factor = discounts[tier, FACTOR]
    return units


@kernel_step
def error_cost(curves: Floats, t: int, level: float) -> float:
    """What forecast error adds to the cost of ending period t at `level`."""
    first = t * CURVE_POINTS
    cost: float = curves[first + CURVE_POINTS - 1, COST]
    for row in range(first, first + CURVE_POINTS):
        if level < curves[row, LEVEL]:
            cost = curves[row, COST]
            if row > first:
                cost -= slope_before(curves, row) * (curves[row, LEVEL] - level)
            break
    return cost


@kernel_step
def slope_before(curves: Floats, row: int) -> float:
    """The slope of a curve up to one of its points, from a lower one in the row before."""
    rise = curves[row, COST] - curves[row - 1, COST]
    slope: float = rise / (curves[row, LEVEL] - curves[row - 1, LEVEL])
    return slope


@borrowing_kernel
def _rule_broken_by_lot(instance: Instance, t: int, lot: float, tolerance: float) -> int:
    fixed = instance.quantities[FIXED, t]
    if fixed != OPEN:  # A decided lot stands, whatever capacity and the lot rules say.
        return _FIXED if abs(lot - fixed) > tolerance else _NO_RULE
    if lot < 0 or lot > instance.quantities[CAPACITY, t] + tolerance:
        return _CAPACITY
    if 0 < lot < instance.min_lot - tolerance:
        return _LOT_RULE
    if instance.lot_multiple > 1 and lot % instance.lot_multiple != 0:
        return _LOT_RULE
    return _NO_RULE


@kernel
def _play(
    fields: InstanceFields, production: NDArray[Any], tolerance: float, flows: NDArray[Any]
) -> tuple[float, float, float, float, float, int, int]:
    instance = Instance(*fields)
    return play(instance, best_reach(instance), production, tolerance, flows)


@borrowing_kernel
def play(
    instance: Instance, reach: Ints, production: NDArray[Any], tolerance: float, flows: NDArray[Any]
) -> tuple[float, float, float, float, float, int, int]:
    """`price` for kernels, with the instance's `best_reach`. It fills in `flows`.

    It returns the four costs, that of forecast error, and the first broken rule (0 for none) with
    its period.
    """
    quantities = instance.quantities
    rates = instance.rates
    rule = instance.shortage_rule
    periods = quantities.shape[1]
    setup = unit = holding = shortage = error = 0.0
    first_broken = _NO_RULE
    first_period = 0
    net_stock = instance.opening_stock + 0 * production[0]  # A float if the lots are.
    for t in range(periods):
        lot = production[t]
        broken = _rule_broken_by_lot(instance, t, lot, tolerance)
        if lot > 0:
            setup += rates[SETUP, t]
            unit += rates[UNIT, t] * discounted(lot, instance.discounts)
        net_stock += quantities[RECEIPTS, t] - quantities[DEMAND, t]
        if t >= instance.lead_time:
            net_stock += production[t - instance.lead_time]
        if net_stock > quantities[SELLABLE, t]:  # The rest would outlive its shelf life.
            net_stock = quantities[SELLABLE, t]
        stock = max(net_stock, 0)
        flows[STOCK, t] = stock
        flows[SHORT, t] = max(-net_stock, 0)
        holding += rates[HOLDING, t] * discounted(stock, instance.holding_discounts)
        shortage += rates[SHORTAGE, t] * flows[SHORT, t]
        if len(instance.curves):
            error += error_cost(instance.curves, t, net_stock)
        if stock < reach[STOCK_FLOOR, t] - tolerance:
            broken = _SAFETY_STOCK
        if stock > reach[STOCK_CEILING, t] + tolerance:
            broken = _MAX_STOCK
        must_serve = rule == FORBIDDEN or (rule == BACKLOG and t == periods - 1)
        if must_serve and net_stock < -tolerance:
            broken = _DEMAND
        if rule != BACKLOG:
            net_stock = stock
        if broken and not first_broken:
            first_broken = broken
            first_period = t
    return setup, unit, holding, shortage, error, first_broken, first_period
