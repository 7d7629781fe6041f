"""Kernels that judge the length of a continuation by the first lot it leads to.

They use Wagner and Whitin's (1958) model with constant costs, where F(n) is the least cost of the
first n periods and the last lot is made in period m:

    F(n) = min over m < n of  F(m) + setup + holding · Σ (t − m) · need[t],  m ≤ t < n

No lot covers a period whose need costs more to hold than a setup does, which bounds m. One forward
pass gives the first lot for every length. One backward pass over a drawn future then prices all of
those lots. They only choose the demand to assume: the plan itself comes from the item's own model.

>>> needs = np.array([10.0, 10.0, 10.0, 10.0])
>>> first_lots(needs, PlainTerms(setup=25.0, holding=1.0, min_lot=1.0, max_lot=99.0)).tolist()
[0.0, 10.0, 20.0, 30.0, 20.0]
"""

from typing import NamedTuple

import numpy as np

from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.core.instance import Floats

_TIE = 1e-9
"""Costs that differ by less than this share are equal."""


class PlainTerms(NamedTuple):
    """The costs of the plain model, and the sizes of lot that the item can make."""

    setup: float
    holding: float
    min_lot: float
    max_lot: float


class Futures(NamedTuple):
    """The demand that may follow the window.

    Attributes:
        usual: The quantities that each period's demand is drawn from.
        draws: A row for each future: a normal deviate for its level, then a fraction that picks
            from `usual` for each period.
        cycle: How many periods an economic lot lasts.
    """

    usual: Floats
    draws: Floats
    cycle: int


@kernel
def best_length(shortfalls: Floats, flat: Floats, futures: Futures, terms: PlainTerms) -> int:
    """How many periods of `flat` give the first lot that is cheapest over the drawn futures.

    `shortfalls` is the running total of demand less supply. Of equally good lengths it returns the
    longest, and it returns all of `flat` if the best lot is one that the item cannot make.
    """
    periods = len(shortfalls)
    longest = len(flat)
    needs = np.empty(periods + longest + 2 * futures.cycle)
    covered = 0.0
    for t in range(periods):
        needs[t] = max(shortfalls[t] - covered, 0.0)
        covered += needs[t]
    if covered == 0:
        return longest
    for t in range(longest):
        needs[periods + t] = flat[t]
    lots = first_lots(needs[: periods + longest], terms)[periods:]
    has_choice = False
    for length in range(longest):
        if lots[length] != lots[longest]:
            has_choice = True
    if not has_choice:
        return longest
    costs = _costs_over_futures(needs, periods, lots, futures, terms)
    best = longest
    for length in range(longest - 1, -1, -1):
        if costs[length] < costs[best] * (1 - _TIE):
            best = length
    return best if terms.min_lot <= lots[best] <= terms.max_lot else longest


@kernel
def first_lots(needs: Floats, terms: PlainTerms) -> Floats:
    """For each n, the first lot of the cheapest plan for n periods. Ties go to later lots."""
    cheapest = np.zeros(len(needs) + 1)
    lots = np.zeros(len(needs) + 1)
    total = 0.0
    for last in range(len(needs)):
        cheapest[last + 1] = cheapest[last]
        lots[last + 1] = lots[last]
        if needs[last] == 0:
            continue
        total += needs[last]
        best = np.inf
        # The last lot, and its cost, as the period in which it is made moves back.
        made = last
        lot = 0.0
        cost = terms.setup
        while made >= 0 and terms.holding * (last - made) * needs[last] <= terms.setup:
            cost += terms.holding * lot
            lot += needs[made]
            if cheapest[made] + cost < best * (1 - _TIE):
                best = cheapest[made] + cost
                # With no lot before it, this one is the first.
                lots[last + 1] = lots[made] if lots[made] else total
            made -= 1
        cheapest[last + 1] = best
    return lots


@kernel
def _costs_over_futures(
    needs: Floats, periods: int, lots: Floats, futures: Futures, terms: PlainTerms
) -> Floats:
    """Each first lot's total cost. Every future overwrites `needs` after the window's `periods`."""
    usual = futures.usual
    mean = 0.0
    mean_square = 0.0
    for quantity in usual:
        mean += quantity / len(usual)
        mean_square += quantity * quantity / len(usual)
    # The standard error of the mean, as a share of it: the true level is known only so well.
    error = np.sqrt(max(mean_square / mean**2 - 1, 0.0) / len(usual))
    costs = np.zeros(len(lots))
    for future in range(len(futures.draws)):
        level = np.exp(error * futures.draws[future, 0])
        # Futures end at all points of a cycle, so that none of those ends decides.
        end = periods + len(lots) - 1 + futures.cycle + future % futures.cycle
        for t in range(periods, end):
            needs[t] = level * usual[int(futures.draws[future, t - periods + 1] * len(usual))]
        _add_costs(needs[:end], lots, terms, costs)
    return costs


@kernel
def _add_costs(needs: Floats, lots: Floats, terms: PlainTerms, costs: Floats) -> None:
    """Add what each first lot costs to hold, and the cheapest plan from where it runs out."""
    periods = len(needs)
    cost_to_go = np.zeros(periods + 1)
    first_need = 0
    for made in range(periods - 1, -1, -1):
        if needs[made] == 0:
            cost_to_go[made] = cost_to_go[made + 1]
            continue
        first_need = made
        best = np.inf
        cost = terms.setup
        last = made
        while last < periods and terms.holding * (last - made) * needs[last] <= terms.setup:
            cost += terms.holding * (last - made) * needs[last]
            best = min(best, cost + cost_to_go[last + 1])
            last += 1
        cost_to_go[made] = best
    for choice in range(len(lots)):
        left = lots[choice]
        t = first_need
        while t < periods and left >= needs[t]:
            left -= needs[t]
            costs[choice] += terms.holding * left
            t += 1
        costs[choice] += cost_to_go[t]
