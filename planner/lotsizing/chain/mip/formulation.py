"""The chain as a mixed-integer program: problem (P) of the paper's §2.1, with the further keys."""

from dataclasses import dataclass
from itertools import accumulate

from planner.lotsizing.chain.feasibility import Reach, supply
from planner.lotsizing.chain.mip.covers import add_covers
from planner.lotsizing.chain.netting import committed, inflow_rates, open_periods, round_lot
from planner.lotsizing.chain.network import Chain
from planner.lotsizing.chain.result import ChainPlan
from planner.lotsizing.core.instance import HOLDING, Instance
from planner.lotsizing.core.mip.formulation import (
    Lots,
    add_lots,
    add_stocks,
    concave_cost,
    lot_cost,
    useful_lots,
)
from planner.lotsizing.core.mip.program import Mip, Terms


@dataclass(frozen=True, slots=True)
class Formulation:
    """The program, its cost, and each level's inflow variables."""

    mip: Mip
    cost: Terms
    lots: list[Lots]

    def values_of(self, plan: ChainPlan) -> dict[int, float]:
        """A plan as a start for HiGHS.

        An inflow may pass its variable's bound, which only some optimal plan keeps to. Then the
        setups alone are given, and the driver finds the best quantities for them.
        """
        setups = {}
        quantities = {}
        for lots, level in zip(self.lots, plan.levels, strict=True):
            for t, inflow in enumerate(level.inflow):
                setups[lots.setup[t]] = float(inflow > 0 and lots.most[t] > 0)
                quantities[lots.quantity[t]] = float(inflow)
        fits = all(inflow <= self.mip.upper[variable] for variable, inflow in quantities.items())
        return setups | quantities if fits else setups


def formulate(chain: Chain, reach: Reach, *, whole_quantities: bool) -> Formulation:
    """The stock balances of every level, and the cover rows that tighten them."""
    mip = Mip()
    lots = [
        add_lots(mip, level, useful, whole=whole_quantities)
        for level, useful in zip(chain.levels, _useful_inflows(chain, reach), strict=True)
    ]
    cost: Terms = []
    for index, level in enumerate(chain.levels):
        cost += lot_cost(mip, level, lots[index])
        if index < len(lots) - 1:
            cost += _add_passing_stock(mip, level, lots[index], lots[index + 1])
    stocks = add_stocks(mip, chain.levels[-1], lots[-1])
    # Under a backlog, the chain's ceiling can be lower than that of its last level alone.
    for stock, ceiling in zip(stocks.stock, reach.ceiling, strict=True):
        mip.bound_variable(stock, mip.lower[stock], min(mip.upper[stock], ceiling))
    add_covers(mip, chain, lots, stocks)
    return Formulation(mip, cost + stocks.cost, lots)


def _useful_inflows(chain: Chain, reach: Reach) -> list[list[int]]:
    """Bounds that some optimal plan keeps to: what an inflow can serve, and surplus it may move."""
    factory = chain.levels[0]
    surplus_moves = _may_pay_to_move_surplus(chain)
    rounding = factory.min_lot + factory.lot_multiple - 1  # The most surplus that one lot forces.
    # One lot's surplus can replace part of the next, unless it has passed a fixed shipment by.
    has_fixed_shipments = any(any(committed(level)) for level in chain.levels[1:])
    needs = useful_lots(chain.levels[-1])
    bounds = []
    for index in reversed(range(len(chain.levels))):
        level = chain.levels[index]
        if index < len(chain.levels) - 1:
            owed = list(accumulate(reversed(committed(chain.levels[index + 1]))))[::-1]
            by_arrival = [need + fixed for need, fixed in zip(needs, owed, strict=True)]
            needs = by_arrival[level.lead_time :] + [0] * level.lead_time
        useful = [round_lot(level, need) for need in needs]
        if index:
            known = sum(sum(supply(before, committed(before))) for before in chain.levels[:index])
            upstream = accumulate(supply(chain.levels[index - 1], reach.inflows[index - 1]))
            for t, available in enumerate(upstream):
                if surplus_moves and t + level.lead_time < chain.periods:
                    useful[t] += known + rounding * (t + 1 if has_fixed_shipments else 1)
                useful[t] = min(useful[t], available)
        bounds.append(useful)
    return bounds[::-1]


def _may_pay_to_move_surplus(chain: Chain) -> bool:
    if any(len(level.holding_discounts) for level in chain.levels):
        return True
    rates = inflow_rates(chain)
    return any(
        len(level.discounts) or rates[index, open_periods(level)].min(initial=0) < 0
        for index, level in enumerate(chain.levels[1:], 1)
    )


def _add_passing_stock(mip: Mip, level: Instance, inflow: Lots, outflow: Lots) -> Terms:
    """The stock balances of a level before the last. Returns their holding cost."""
    cost: Terms = []
    most = list(accumulate(supply(level, inflow.most)))
    carried_in: Terms = []
    for t, known in enumerate(supply(level, [0] * level.periods)):
        stock = mip.variable(0, most[t])
        balance = [*carried_in, (stock, -1), (outflow.quantity[t], -1)]
        if t >= level.lead_time:
            balance.append((inflow.quantity[t - level.lead_time], 1))
        mip.row(balance, -known, -known)
        cost += concave_cost(mip, stock, most[t], level.rates[HOLDING, t], level.holding_discounts)
        carried_in = [(stock, 1)]
    return cost
