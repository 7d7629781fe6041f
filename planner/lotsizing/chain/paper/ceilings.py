"""How much an optimal plan can have made by each period. This is not in the paper.

If the factory could lend from later lots, the chain would fall into two problems. One is the
shipping, from a factory that has everything from the start: Zangwill's recursion. The other is
the factory alone against the final demand. Their sum bounds the cost of every plan that has made
y by period t, and a y whose bound is above a known plan's cost is ruled out.

Full production would have made 13 by the first period, but no optimal plan makes more than 12:

>>> from planner.lotsizing.chain.paper.examples import example_chain
>>> narrowed(example_chain(capacity=13), np.array([[12, 0, 7], [12, 0, 7]]))
Narrowed(ceilings=array([12, 12, 19]), excess=0.0)
"""

from dataclasses import dataclass

import numpy as np

from planner.lotsizing.chain.paper.arcs import (
    FACTOR,
    FACTORY,
    STOCK,
    PaperChain,
    holding_cost,
    inflow_cost,
)
from planner.lotsizing.chain.paper.running_totals import Totals, produce, running_totals
from planner.lotsizing.chain.paper.spine import build_trees
from planner.lotsizing.core.instance import HOLDING, Floats, Ints
from planner.lotsizing.core.tolerances import SAFETY_MARGIN


@dataclass(frozen=True, slots=True)
class Narrowed:
    """Ceilings for every plan as cheap as a known one, and how far from optimal that can be."""

    ceilings: Ints
    excess: float


def narrowed(chain: PaperChain, known_inflows: Ints) -> Narrowed:
    """For a chain whose demand exceeds its opening stock, and one feasible plan of it."""
    known_cost = _flow_cost(chain, known_inflows)
    relaxed = _with_linear_factory_stock(chain)
    totals = running_totals(relaxed)
    shipping = _shipping_cost(relaxed)
    # Both problems charge the factory's rate: one on all that is unshipped, one on all that is
    # made and unsold. Their sum overstates its stock by all that is unsold.
    unsold = chain.demand_before[-1] - chain.demand_before[1:]
    bounds = _factory_costs(relaxed, totals) + shipping - relaxed.rates[FACTORY, HOLDING] @ unsold
    possible = bounds <= known_cost + SAFETY_MARGIN * (known_cost + shipping)
    highest = np.where(possible, totals.amounts, 0).max(axis=1)
    ceilings = np.minimum(np.minimum.accumulate(highest[::-1])[::-1], totals.ceilings)
    return Narrowed(ceilings, max(known_cost - float(bounds[-1, -1]), 0.0))


def _flow_cost(chain: PaperChain, inflows: Ints) -> float:
    """A plan's cost in this network, which is what the bounds must be compared with."""
    received = chain.echelon_stock[:-1, None] + inflows.cumsum(axis=1)
    stocks = received - np.vstack([received[1:], chain.demand_before[1:]])
    cost = 0.0
    for level in range(chain.levels):
        for t in range(chain.periods):
            cost += inflow_cost(chain, level, t, inflows[level, t])
            cost += holding_cost(chain, level, t, stocks[level, t])
    return cost


def _with_linear_factory_stock(chain: PaperChain) -> PaperChain:
    """The split needs a linear holding cost at the factory. Its lowest rate keeps a lower bound."""
    if not chain.tiers.size:
        return chain
    rates = chain.rates.copy()
    rates[FACTORY, HOLDING] *= chain.tiers[FACTORY, STOCK, :, FACTOR].min(initial=1)
    tiers = chain.tiers.copy()
    tiers[FACTORY, STOCK] = np.inf
    return chain._replace(rates=rates, tiers=tiers)


def _shipping_cost(chain: PaperChain) -> float:
    """The least cost if the factory opens with all that it would have to make."""
    stock = chain.echelon_stock.copy()
    stock[FACTORY] = chain.demand_before[-1]
    trees = build_trees(chain._replace(echelon_stock=stock), FACTORY)
    return float(trees.spine["cost"][trees.first_stocked, FACTORY, chain.periods, chain.periods])


def _factory_costs(chain: PaperChain, totals: Totals) -> Floats:
    """At [t, y]: the least cost of the factory alone, if period t ends with the running total y."""
    size = len(totals.amounts)
    stock = totals.amounts - chain.demand_before[1:, None]
    held = np.where(stock >= 0, chain.rates[FACTORY, HOLDING, :, None] * stock, np.inf)
    nothing_made = np.full(size, np.inf)
    nothing_made[0] = 0
    costs = np.empty((chain.periods, size))
    so_far = nothing_made
    for t in range(chain.periods):
        produce(chain, totals, t, 0, size, so_far, costs[t])
        costs[t] += held[t]
        so_far = costs[t]
    # The cost still to come is the same recursion backward, over what is left to make.
    left_to_make = totals._replace(amounts=totals.amounts[-1] - totals.amounts[::-1])
    to_come = nothing_made.copy()
    for t in reversed(range(chain.periods)):
        costs[t] += to_come[::-1]
        produce(chain, left_to_make, t, 0, size, to_come + held[t, ::-1], to_come)
    return costs
