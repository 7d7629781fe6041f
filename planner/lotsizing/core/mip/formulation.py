"""The common keys as rows of a `Mip`: lots, and the stock that they feed."""

from collections.abc import Sequence
from dataclasses import dataclass

from planner.lotsizing.core.feasibility import largest_lot, stock_ceiling, stock_floor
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
    SELLABLE,
    SETUP,
    SHORTAGE,
    UNIT,
    Floats,
    Instance,
)
from planner.lotsizing.core.mip.program import Mip, Terms

_COVER_PERIODS = 6
"""The longest (l, S) inequality. All of them would be O(T²) rows."""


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
    demand = instance.quantities[DEMAND]
    safety_stock = instance.quantities[SAFETY_STOCK]
    useful = [0] * instance.periods
    for arrival in range(instance.lead_time, instance.periods):
        served = demand if instance.shortage_rule == BACKLOG else demand[arrival:]
        need = int(served.sum() + safety_stock[arrival:].max())
        if need:
            packs = -(-max(need, instance.min_lot) // instance.lot_multiple)  # Rounded up.
            useful[arrival - instance.lead_time] = packs * instance.lot_multiple
    return useful


def add_lots(mip: Mip, instance: Instance, useful: Sequence[int], *, whole: bool = True) -> Lots:
    """Add production under capacity, `fixed` and the lot rules, with lots up to `useful`.

    Without `whole`, a lot may be a fraction of a step.
    """
    if instance.min_lot or instance.lot_multiple > 1:
        # Under lot rules HiGHS's presolve can cut off the optimum, and call a worse plan optimal.
        mip.presolve = False
    lots = Lots(quantity=[], setup=[], most=[])
    for t in range(instance.periods):
        fixed = int(instance.quantities[FIXED, t])
        if fixed != OPEN:
            max_lot = fixed
            quantity = mip.variable(fixed, fixed)
            setup = mip.variable(fixed > 0, fixed > 0)
        else:
            capacity = int(instance.quantities[CAPACITY, t])
            max_lot = largest_lot(capacity, OPEN, instance.min_lot, instance.lot_multiple)
            max_lot = min(max_lot, useful[t])
            quantity = mip.variable(0, max_lot, integer=whole)
            setup = mip.variable(0, max_lot > 0, integer=True)
            mip.row([(quantity, 1), (setup, -max_lot)], upper=0)
            if instance.min_lot:
                mip.row([(quantity, 1), (setup, -instance.min_lot)], lower=0)
            if instance.lot_multiple > 1:
                packs = mip.variable(0, max_lot // instance.lot_multiple, integer=True)
                mip.row([(quantity, 1), (packs, -instance.lot_multiple)], 0, 0)
        lots.quantity.append(quantity)
        lots.setup.append(setup)
        lots.most.append(max_lot)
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
    """Add the stock balance that serves the instance's demand from `lots`.

    It keeps `max_stock`, and writes off what would outlive its `shelf_life`.
    """
    rule = instance.shortage_rule
    floor = stock_floor(instance).tolist()
    ceiling = stock_ceiling(instance).tolist()
    stocks = Stocks(stock=[], shortage=[], cost=[])
    fullest_stock = instance.opening_stock  # With every lot at its largest.
    for t in range(instance.periods):
        net_demand = int(instance.quantities[DEMAND, t] - instance.quantities[RECEIPTS, t])
        made = t - instance.lead_time
        fullest_stock += (lots.most[made] if made >= 0 else 0) - net_demand
        if rule != BACKLOG:
            fullest_stock = max(fullest_stock, 0)
        sellable = int(instance.quantities[SELLABLE, t])
        largest_waste = fullest_stock - sellable
        fullest_stock = min(fullest_stock, ceiling[t], sellable)
        stock_bound = max(fullest_stock, floor[t])
        shortage_bound = 0 if floor[t] else _largest_shortage(instance, t)
        stock = mip.variable(floor[t], stock_bound)
        shortage = mip.variable(0, shortage_bound)

        balance: Terms = [(stock, -1), (shortage, 1)]
        if made >= 0:
            balance.append((lots.quantity[made], 1))
        if largest_waste > 0:
            balance.append((_add_waste(mip, stock, sellable, largest_waste), -1))
        if t == 0:
            net_demand -= instance.opening_stock
        else:
            balance.append((stocks.stock[-1], 1))
            if rule == BACKLOG:
                balance.append((stocks.shortage[-1], -1))
        mip.row(balance, net_demand, net_demand)

        if rule == LOST_SALES and shortage_bound and stock_bound and any(floor[t:]):
            # Turning demand away to keep stock could pay here, and the model does not allow it.
            runs_out = mip.binary()
            mip.row([(shortage, 1), (runs_out, -shortage_bound)], upper=0)
            mip.row([(stock, 1), (runs_out, stock_bound)], upper=stock_bound)
        stocks.stock.append(stock)
        stocks.shortage.append(shortage)
        rate = instance.rates[HOLDING, t]
        stocks.cost.extend(concave_cost(mip, stock, stock_bound, rate, instance.holding_discounts))
        stocks.cost.append((shortage, instance.rates[SHORTAGE, t]))
    return stocks


def _add_waste(mip: Mip, stock: int, sellable: int, largest_waste: int) -> int:
    """Only what cannot be sold is written off. Throwing more away could save holding cost."""
    waste = mip.variable(0, largest_waste)
    is_full = mip.binary()
    mip.row([(waste, 1), (is_full, -largest_waste)], upper=0)
    mip.row([(stock, 1), (is_full, -sellable)], lower=0)
    return waste


def _largest_shortage(instance: Instance, t: int) -> int:
    demand = instance.quantities[DEMAND]
    if instance.shortage_rule == LOST_SALES:
        return int(demand[t])
    if instance.shortage_rule == BACKLOG and t < instance.periods - 1:
        return int(demand[: t + 1].sum())
    return 0


def add_cover_rows(mip: Mip, instance: Instance, lots: Lots, stocks: Stocks) -> None:
    """Add short (l, S) inequalities: until a lot arrives, demand is met from stock or is lost.

    They cut off no plan, and raise the bound of the linear relaxation. They fail under backlog.
    """
    if instance.shortage_rule == BACKLOG:
        return
    demand = instance.quantities[DEMAND].tolist()
    receipts = instance.quantities[RECEIPTS].tolist()
    for first in range(max(instance.lead_time, 1), instance.periods):
        for end in range(first + 1, min(first + _COVER_PERIODS, instance.periods) + 1):
            terms: Terms = [(stocks.stock[first - 1], 1)]
            for t in range(first, end):
                terms.append((lots.setup[t - instance.lead_time], sum(demand[t:end])))
                terms.append((stocks.shortage[t], 1))
            mip.row(terms, lower=sum(demand[first:end]) - sum(receipts[first:end]))


def concave_cost(mip: Mip, variable: int, most: float, rate: float, discounts: Floats) -> Terms:
    """The discounted cost of a variable in [0, most].

    A concave cost is the cheapest of its tiers' lines. So one tier is chosen, and the whole
    quantity pays that line's intercept and slope.
    """
    tiers = [(above, factor) for above, factor in discounts.tolist() if above < most]
    if not tiers or not rate:
        return [(variable, rate)]
    cost: Terms = []
    parts: Terms = [(variable, -1.0)]
    choices: Terms = []
    intercept = 0.0
    previous_factor = 1.0
    ends = [above for above, _ in tiers] + [most]
    for (above, factor), end in zip([(0.0, 1.0), *tiers], ends, strict=True):
        intercept += (previous_factor - factor) * above
        previous_factor = factor
        part = mip.variable(0, end)
        chosen = mip.binary()
        mip.row([(part, 1), (chosen, -end)], upper=0)
        parts.append((part, 1))
        choices.append((chosen, 1.0))
        cost += [(part, rate * factor), (chosen, rate * intercept)]
    mip.row(parts, 0, 0)
    mip.row(choices, upper=1)
    return cost
