"""How much an optimal plan can have made by each period.

If the factory could lend from later lots, the chain would fall into two problems. One is the
shipping, from a factory that has everything from the start: Zangwill's recursion. The other is
the factory alone against the final demand. Their sum bounds the cost of every plan that has made
y by period t, and a y whose bound is above a known plan's cost is ruled out.
"""

from dataclasses import dataclass

import numpy as np

from planner.lotsizing.chain.arcs import STOCK, PaperChain
from planner.lotsizing.chain.opening import spine_costs
from planner.lotsizing.chain.totals import produce, running_totals
from planner.lotsizing.chain.trees import serving_costs
from planner.lotsizing.core.instance import HOLDING, Floats, Ints


@dataclass(frozen=True, slots=True)
class Narrowed:
    """Ceilings that every plan as cheap as the known one keeps to, and a bound on all plans."""

    ceilings: Ints
    bound: float


def full_production(chain: PaperChain) -> Ints:
    """By period: opening stock plus production to date, at full capacity until all is made."""
    lots = np.arange(1, len(chain.due))
    ceilings: Ints = np.minimum(chain.opening[0] + chain.capacity * lots, chain.due[-1])
    return ceilings


def narrowed(chain: PaperChain, known_cost: float) -> Narrowed:
    """For a chain whose demand exceeds its opening stock."""
    rates, tiers, due = chain.rates.copy(), chain.tiers.copy(), chain.due
    if tiers.size:  # The two problems need a linear holding cost at the factory.
        rates[0, HOLDING] *= tiers[0, STOCK, :, 1].min(initial=1)
        tiers[0, STOCK] = np.inf
    everything = np.concatenate([due[-1:], chain.opening[1:]])
    spine = spine_costs(rates, tiers, due, everything, serving_costs(rates, tiers, due, 0), 0)
    shipping = spine[0][0, 0, -1, -1]
    counted_twice = rates[0, HOLDING] @ (due[-1] - due[1:])
    bounds = _factory_costs(chain, rates) + shipping - counted_twice
    totals, _ = running_totals(due, chain.opening[0], chain.capacity)
    possible = bounds <= known_cost + 1e-9 * (known_cost + shipping)
    highest = np.where(possible, totals, 0).max(axis=1)
    ceilings = np.minimum.accumulate(highest[::-1])[::-1].copy()
    return Narrowed(ceilings, max(float(bounds[-1, -1]), 0.0))


def _factory_costs(chain: PaperChain, rates: Floats) -> Floats:
    """At [t, y]: the least cost of the factory alone, if its running total in period t is y."""
    totals, stride = running_totals(chain.due, chain.opening[0], chain.capacity)
    periods, size, mirrored = rates.shape[2], len(totals), totals[-1] - totals[::-1]
    stock = totals - chain.due[1:, None]
    held = np.where(stock >= 0, rates[0, HOLDING, :, None] * stock, np.inf)
    costs, nothing = np.empty((periods, size)), np.zeros(size)
    start = np.where(totals == totals[0], 0.0, np.inf)
    before = start
    for t in range(periods):
        produce(rates, chain.tiers, t, totals, stride, 0, size, nothing, before, costs[t])
        costs[t] += held[t]
        before = costs[t]
    rest = start
    for t in reversed(range(periods)):
        costs[t] += rest[::-1]
        after, rest = rest + held[t, ::-1], np.empty(size)
        produce(rates, chain.tiers, t, mirrored, stride, 0, size, nothing, after, rest)
    return costs
