"""Each item's cheapest plan when it pays for the resources that it takes."""

import numpy as np

from planner.lotsizing.core.compiled import borrowing_kernel, kernel, kernel_step
from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.instance import HOLDING, SETUP, UNIT, Floats, Instance, Ints
from planner.lotsizing.core.pricing import STOCK
from planner.lotsizing.plant.group import Group, Netted, Records, Usage
from planner.lotsizing.plant.net_demand import NET_PERIOD, NOT_NETTED, NetPeriods, gross_up
from planner.lotsizing.plant.relaxation.wagner_whitin import CHOICE, Choices, cheapest_lots
from planner.lotsizing.plant.schedule import Schedule, add_load, count_load, replay
from planner.lotsizing.single.forward.plan import exact_plan

NETTED_WORK = 70
"""The work of planning one period of a netted item."""
_FORWARD_WORK = 1500
_MULTIPLE_WORK = 4500
"""The same by the forward algorithm, which has many more pieces under a lot multiple."""
_CALL_WORK = 25_000


def forward_work(instance: Instance) -> int:
    """About the work of one run of the forward algorithm."""
    per_period = _MULTIPLE_WORK if instance.lot_multiple > 1 else _FORWARD_WORK
    return _CALL_WORK + per_period * instance.periods


def general_work(group: Group) -> int:
    """About the work of planning each of the items that need the forward algorithm."""
    return sum(forward_work(group.items[place].instance) for place in group.general_items)


def pass_work(group: Group) -> int:
    """About the work of planning every item once."""
    return _CALL_WORK + NETTED_WORK * group.size + general_work(group)


def plan_at_prices(
    group: Group, prices: Floats, deadline: Deadline, into: Schedule
) -> float | None:
    """Plan every item alone. Return a lower bound on their costs plus what they pay for the load.

    Return `None` if an item is too hard to plan by the deadline. `into.costs` is not kept.
    """
    total = _plan_netted_items(group.netted, group.usage, prices, into)
    flows = np.empty((2, group.periods), np.int64)
    for place in group.general_items:
        instance = priced_instance(group, place, prices)
        lots = None if deadline.passed else exact_plan(instance, deadline)
        if lots is None:
            return None
        total += replay(instance.fields(), group.items[place].reach, lots, flows)[0]
        into.production[place] = lots
        into.stock[place] = flows[STOCK]
    if group.general_items:
        count_load(group.usage, into)
    return total


def priced_instance(group: Group, place: int, prices: Floats) -> Instance:
    """An item whose rates include the resources' prices.

    Its discounts then lower those prices too. That only weakens the bound.
    """
    instance = group.items[place].instance
    rates = instance.rates.copy()
    _add_prices(group.uses_of(place), group.usage.cell_of, prices, rates)
    return instance._replace(rates=rates)


@borrowing_kernel
def _add_prices(uses: Records, cell_of: Ints, prices: Floats, rates: Floats) -> None:
    for row in range(len(uses)):
        use = uses[row]
        for t in range(rates.shape[1]):
            price = prices[cell_of[use.resource, t]]
            rates[SETUP, t] += price * use.setup
            rates[UNIT, t] += price * use.unit
            rates[HOLDING, t] += price * use.holding


@kernel
def _plan_netted_items(netted: Netted, usage: Usage, prices: Floats, into: Schedule) -> float:
    priced = np.empty(netted.net.shape[1], NET_PERIOD)
    choices = np.empty(netted.net.shape[1], CHOICE)
    into.load[:] = 0.0
    total = 0.0
    for item in range(len(netted.rules)):
        if netted.rules[item] != NOT_NETTED:
            lots = into.production[item]
            stock = into.stock[item]
            total += plan_netted_item(netted, usage, item, prices, priced, choices, lots, stock)
            add_load(usage, item, lots, stock, 1.0, into.load)
    for cell in range(len(prices)):
        total += prices[cell] * into.load[cell]
    return total


@kernel_step
def plan_netted_item(
    netted: Netted,
    usage: Usage,
    item: int,
    prices: Floats,
    priced: NetPeriods,
    choices: Choices,
    lots: Ints,
    stock: Ints,
) -> float:
    """Fill in `lots` and `stock`, and return their cost without the prices.

    `priced` and `choices` are scratch space.
    """
    net = netted.net[item]
    lead_time = netted.lead_times[item]
    periods = len(lots)
    for t in range(periods + 1):
        priced[t] = net[t]
    for row in range(usage.first_use[item], usage.first_use[item + 1]):
        use = usage.uses[row]
        cells = usage.cell_of[use.resource]
        for t in range(periods - lead_time):
            priced[t].setup_cost += prices[cells[t]] * use.setup
            priced[t].unit_cost += prices[cells[t]] * use.unit
            priced[t].holding_cost += prices[cells[t + lead_time]] * use.holding
    cheapest_lots(priced, netted.rules[item], choices, lots)
    return gross_up(net, netted.rules[item], lead_time, lots, stock)
