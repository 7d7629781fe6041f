"""Fixed-charge shipping without speculative motives, with any concave production cost (§4.3).

State: F(t, j, y), the least cost before period t of reaching the running total y, with the demand
of the first j periods shipped out of the factory and taken all the way to its periods.

Invariant: goods move as late as their setups allow (Theorem 4.4), so each shipment from the
factory ends with some period's demand, and Zangwill's table B prices its way on. That holds with
opening stock too, if the first shipment is priced with the stocks' spine. A period has two steps,
and then pays for the factory's stock:

    F(j, y) ← min over x of F(j, x) + make(t, y − x)
    F(j, y) ← min over i of F(i, y) + ship(1, t, d(i, j)) + B(1, t, i, j)

This takes O(T⁵ + L·T⁴) time, against the paper's O(T⁷ + L·T⁴).

>>> from planner.lotsizing.chain.paper.examples import example_chain
>>> plan_fixed_charge(example_chain(capacity=10)).tolist()
[[9, 10, 0], [6, 13, 0]]
"""

from typing import NamedTuple

import numpy as np

from planner.lotsizing.chain.paper.arcs import FACTORY, PaperChain, cheaper, inflow_cost
from planner.lotsizing.chain.paper.running_totals import (
    Totals,
    first_reaching,
    lot_start,
    produce,
    running_totals,
)
from planner.lotsizing.chain.paper.serving import add_serving
from planner.lotsizing.chain.paper.spine import Trees, add_spine, build_trees
from planner.lotsizing.core.compiled import as_int, kernel, kernel_step
from planner.lotsizing.core.instance import HOLDING, Floats, Ints

_WAREHOUSE = FACTORY + 1


class _Tables(NamedTuple):
    covered: int
    """The periods that the stock past the factory covers in full. It is the first j."""
    shipped: Ints
    """By j: the opening stock past the factory, plus all that has been shipped out of it."""
    lowest: Ints
    """By j: the index of the lowest running total that allows that."""
    least: Floats
    """F at [t, j, y]."""
    produced: Floats
    """At [j, y]: F in the current period, between its two steps."""
    shipment_costs: Floats
    """At [t, j, i]: the cost of the second step from i to j, kept for tracing."""


@kernel
def plan_fixed_charge(chain: PaperChain) -> Ints:
    """The optimal inflows of a chain whose demand exceeds its opening stock, one row a level."""
    levels, _, periods = chain.rates.shape
    warehouse = as_int(_WAREHOUSE)
    trees = build_trees(chain, warehouse)
    totals = running_totals(chain)
    size = len(totals.amounts)
    stock = chain.echelon_stock[_WAREHOUSE]
    tables = _Tables(
        first_reaching(chain.demand_before, stock + 1) - 1,
        np.empty(periods + 1, np.int64),
        np.empty(periods + 1, np.int64),
        np.empty((periods + 1, periods + 1, size)),
        np.empty((periods + 1, size)),
        np.empty((periods, periods + 1, periods + 1)),
    )
    for j in range(periods + 1):
        tables.shipped[j] = max(chain.demand_before[j], stock)
        tables.lowest[j] = first_reaching(totals.amounts, tables.shipped[j])
    _fill(chain, trees, totals, tables)

    inflows = np.zeros((levels, periods), np.int64)
    j = periods
    y = size - 1
    for t in range(periods - 1, -1, -1):
        i, x = _state_before(chain, totals, tables, t, j, y)
        inflows[FACTORY, t] = totals.amounts[y] - totals.amounts[x]
        inflows[_WAREHOUSE, t] += tables.shipped[j] - tables.shipped[i]
        if i < j and i == tables.covered:
            add_spine(chain, trees, t, j, inflows)
        elif i < j:
            add_serving(chain, trees.serving, (warehouse, t), i, j, inflows)
        j = i
        y = x
    return inflows


@kernel_step
def _fill(chain: PaperChain, trees: Trees, totals: Totals, tables: _Tables) -> None:
    """F, period by period. Only the entries that some plan can reach are ever touched."""
    periods = chain.rates.shape[2]
    least = tables.least
    for t in range(periods + 1):
        high = first_reaching(totals.amounts, totals.ceilings[min(t, periods - 1)] + 1)
        for j in range(max(t, tables.covered), periods + 1):
            for y in range(tables.lowest[j], high):
                least[t, j, y] = np.inf
    least[0, tables.covered, 0] = 0.0
    for t in range(periods):
        high = first_reaching(totals.amounts, totals.ceilings[t] + 1)
        for j in range(max(t, tables.covered), periods + 1):
            low = tables.lowest[j]
            if low >= high:
                break
            produce(chain, totals, t, low, high, least[t, j], tables.produced[j])
            if j > t:  # Else this period's demand would be left unserved.
                _ship_and_hold(chain, trees, tables, t, j, totals.amounts[:high])


@kernel_step
def _ship_and_hold(
    chain: PaperChain, trees: Trees, tables: _Tables, t: int, j: int, amounts: Ints
) -> None:
    """The second step, to every state that has shipped the first j periods' demand."""
    after = tables.least[t + 1, j]
    for i in range(max(t, tables.covered), j + 1):
        cost = 0.0
        if i < j:
            cost = inflow_cost(chain, _WAREHOUSE, t, tables.shipped[j] - tables.shipped[i])
            if i == tables.covered:
                cost += trees.spine[trees.first_stocked, _WAREHOUSE, t, j].cost
            else:
                cost += trees.serving[_WAREHOUSE, t, j, i]
        tables.shipment_costs[t, j, i] = cost
        # Unsigned indices need no wrap-around test, so this loop is vectorised.
        for index in range(np.uint64(tables.lowest[j]), np.uint64(len(amounts))):
            after[index] = min(after[index], tables.produced[i, index] + cost)
    for y in range(tables.lowest[j], len(amounts)):
        after[y] += chain.rates[FACTORY, HOLDING, t] * (amounts[y] - tables.shipped[j])


@kernel_step
def _state_before(
    chain: PaperChain, totals: Totals, tables: _Tables, t: int, j: int, y: int
) -> tuple[int, int]:
    """The (i, x) from which period t best reaches (j, y). Ties go to the larger lot."""
    best = np.inf
    best_i = j
    best_x = y
    for i in range(max(t, tables.covered), j + 1):
        x = lot_start(chain, totals, t, tables.lowest[i], y, tables.least[t, i])
        cost = inflow_cost(chain, FACTORY, t, totals.amounts[y] - totals.amounts[x])
        cost += tables.least[t, i, x] + tables.shipment_costs[t, j, i]
        if cheaper(cost, best) or (x < best_x and not cheaper(best, cost)):
            best = cost
            best_i = i
            best_x = x
    return best_i, best_x
