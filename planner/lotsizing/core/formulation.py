"""The common keys as rows of a `Mip`: lots, and the stock that they feed."""

from collections.abc import Sequence
from dataclasses import dataclass

from planner.lotsizing.core.feasibility import largest_lot, stock_floor
from planner.lotsizing.core.instance import (
    BACKLOG,
    CAPACITY,
    DEMAND,
    FIXED,
    HOLDING,
    LOST_SALES,
    OPEN,
    RECEIPTS,
    SAFETY_STOCK,
    SETUP,
    SHORTAGE,
    UNIT,
    Floats,
    Instance,
)
from planner.lotsizing.core.mip import Mip, Terms


@dataclass(frozen=True, slots=True)
class Lots:
    """Each period's quantity and setup variables, and the quantity's upper bound."""

    quantity: list[int]
    setup: list[int]
    most: list[int]


@dataclass(frozen=True, slots=True)
class Stocks:
    """Each period's end stock and shortage variables, and their cost."""

    stock: list[int]
    shortage: list[int]
    cost: Terms


def useful_lots(instance: Instance) -> list[int]:
    """For each period, a lot that covers all it can serve. A larger one helps no objective."""
    demand, safety = instance.quantities[DEMAND], instance.quantities[SAFETY_STOCK]
    multiple, useful = instance.lot_multiple, []
    for arrival in range(instance.lead_time, instance.periods + instance.lead_time):
        if arrival >= instance.periods:
            useful.append(0)
            continue
        served = demand if instance.shortage_rule == BACKLOG else demand[arrival:]
        need = int(served.sum() + safety[arrival:].max())
        useful.append(need and -(-max(need, instance.min_lot) // multiple) * multiple)
    return useful


def add_lots(mip: Mip, instance: Instance, useful: Sequence[int], *, whole: bool = True) -> Lots:
    """Add production under capacity, `fixed` and the lot rules, with lots up to `useful`."""
    if instance.min_lot or instance.lot_multiple > 1:
        # Under lot rules HiGHS's presolve can cut off the optimum, and call a worse plan optimal.
        mip.options["presolve"] = "off"
    lots = Lots([], [], [])
    for t in range(instance.periods):
        capacity, fixed = (int(instance.quantities[row, t]) for row in (CAPACITY, FIXED))
        if fixed != OPEN:
            most = fixed
            quantity, setup = mip.variable(fixed, fixed), mip.variable(fixed > 0, fixed > 0)
        else:
            most = largest_lot(capacity, OPEN, instance.min_lot, instance.lot_multiple)
            most = min(most, useful[t])
            quantity = mip.variable(0, most, integer=whole)
            setup = mip.variable(0, most > 0, integer=True)
            mip.row([(quantity, 1), (setup, -most)], upper=0)
            if instance.min_lot:
                mip.row([(quantity, 1), (setup, -instance.min_lot)], lower=0)
            if instance.lot_multiple > 1:
                packs = mip.variable(0, most // instance.lot_multiple, integer=True)
                mip.row([(quantity, 1), (packs, -instance.lot_multiple)], 0, 0)
        lots.quantity.append(quantity)
        lots.setup.append(setup)
        lots.most.append(most)
    return lots


def lot_cost(mip: Mip, instance: Instance, lots: Lots) -> Terms:
    """The setup and unit cost of `lots` at the instance's rates."""
    cost: Terms = []
    for t, quantity in enumerate(lots.quantity):
        cost.append((lots.setup[t], instance.rates[SETUP, t]))
        rate = instance.rates[UNIT, t]
        cost += concave_cost(mip, quantity, lots.most[t], rate, instance.discounts)
    return cost


def add_stocks(mip: Mip, instance: Instance, lots: Lots) -> Stocks:
    """Add the stock balance that serves the instance's demand from `lots`."""
    rule, floor = instance.shortage_rule, stock_floor(instance).tolist()
    stocks = Stocks([], [], [])
    supply, demanded = instance.opening_stock, 0
    for t in range(instance.periods):
        demand, receipt = (int(instance.quantities[row, t]) for row in (DEMAND, RECEIPTS))
        made = t - instance.lead_time
        supply += receipt + (lots.most[made] if made >= 0 else 0) - demand
        supply = max(supply, 0) if rule != BACKLOG else supply
        most_stock, demanded = max(supply, floor[t]), demanded + demand
        waits = rule == BACKLOG and t < instance.periods - 1
        most_short = 0 if floor[t] else demanded if waits else demand if rule == LOST_SALES else 0
        stock, short = mip.variable(floor[t], most_stock), mip.variable(0, most_short)
        balance: Terms = [(stock, -1), (short, 1)]
        if made >= 0:
            balance.append((lots.quantity[made], 1))
        if t:
            balance += [(stocks.stock[-1], 1), (stocks.shortage[-1], -(rule == BACKLOG))]
        need = demand - receipt - (0 if t else instance.opening_stock)
        mip.row(balance, need, need)
        if rule == LOST_SALES and most_short and most_stock and any(floor[t:]):
            # Turning demand away to keep stock could pay here, and the model does not allow it.
            runs_out = mip.binary()
            mip.row([(short, 1), (runs_out, -most_short)], upper=0)
            mip.row([(stock, 1), (runs_out, most_stock)], upper=most_stock)
        stocks.stock.append(stock)
        stocks.shortage.append(short)
        rate = instance.rates[HOLDING, t]
        stocks.cost.extend(concave_cost(mip, stock, most_stock, rate, instance.holding_discounts))
        stocks.cost.append((short, instance.rates[SHORTAGE, t]))
    return stocks


def concave_cost(mip: Mip, variable: int, most: float, rate: float, discounts: Floats) -> Terms:
    """The discounted cost of a variable in [0, most]: the cheapest of the tiers' cost lines."""
    tiers = [(above, factor) for above, factor in discounts.tolist() if above < most]
    if not tiers or not rate:
        return [(variable, rate)]
    cost: Terms = []
    parts, choices = [(variable, -1.0)], []
    intercept, previous = 0.0, 1.0
    ends = [above for above, _ in tiers] + [most]
    for (above, factor), end in zip([(0.0, 1.0), *tiers], ends, strict=True):
        intercept, previous = intercept + (previous - factor) * above, factor
        part, chosen = mip.variable(0, end), mip.binary()
        mip.row([(part, 1), (chosen, -end)], upper=0)
        parts.append((part, 1))
        choices.append((chosen, 1.0))
        cost += [(part, rate * factor), (chosen, rate * intercept)]
    mip.row(parts, 0, 0)
    mip.row(choices, upper=1)
    return cost
