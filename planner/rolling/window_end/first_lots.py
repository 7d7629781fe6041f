"""Kernels that judge the length of a continuation by the first lot it leads to.

They use Wagner and Whitin's model with constant costs. They only choose the demand to assume:
the plan itself comes from the item's own model.
"""

import numpy as np

from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.core.instance import Floats

_TIE = 1e-9


@kernel
def best_length(
    shortfalls: Floats,
    usual: Floats,
    flat: Floats,
    draws: Floats,
    cycle: int,
    setup: float,
    holding: float,
    min_lot: float,
    max_lot: float,
) -> int:
    """How many periods of `flat` give the first lot that is cheapest over the drawn futures.

    `shortfalls` is the running total of demand less supply. Of equally good lengths it returns the
    longest, and it returns all of `flat` if the best lot is one that the item cannot make.
    """
    periods, longest = len(shortfalls), len(flat)
    needs, covered = np.empty(periods + longest + 2 * cycle), 0.0
    for t in range(periods):
        needs[t] = max(shortfalls[t] - covered, 0.0)
        covered += needs[t]
    if covered == 0:
        return longest
    for t in range(longest):
        needs[periods + t] = flat[t]
    lots = _first_lots(needs[: periods + longest], setup, holding)[periods:]
    choices = 1
    for length in range(longest):
        choices += lots[length] != lots[longest]
    if choices == 1:
        return longest
    mean = square = 0.0
    for quantity in usual:
        mean += quantity / len(usual)
        square += quantity * quantity / len(usual)
    error = np.sqrt(max(square / mean**2 - 1, 0.0) / len(usual))  # Of the mean, as a share of it.
    costs = np.zeros(longest + 1)
    for future in range(len(draws)):
        # Futures end at all points of a cycle, so that none of those ends decides.
        end, level = periods + longest + cycle + future % cycle, np.exp(error * draws[future, 0])
        for t in range(periods, end):
            needs[t] = level * usual[int(draws[future, t - periods + 1] * len(usual))]
        _add_costs(needs[:end], lots, setup, holding, costs)
    best = longest
    for length in range(longest - 1, -1, -1):
        if costs[length] < costs[best] * (1 - _TIE):
            best = length
    return best if min_lot <= lots[best] <= max_lot else longest


@kernel
def _first_lots(needs: Floats, setup: float, holding: float) -> Floats:
    """For each n, the first lot of the cheapest plan for n periods. Ties go to later lots."""
    cheapest, lots, total = np.zeros(len(needs) + 1), np.zeros(len(needs) + 1), 0.0
    for last in range(len(needs)):
        cheapest[last + 1], lots[last + 1] = cheapest[last], lots[last]
        if needs[last] == 0:
            continue
        total += needs[last]
        best, cost, lot, made = np.inf, setup, 0.0, last
        while made >= 0 and holding * (last - made) * needs[last] <= setup:
            cost += holding * lot
            lot += needs[made]
            if cheapest[made] + cost < best * (1 - _TIE):
                best, lots[last + 1] = cheapest[made] + cost, lots[made] if lots[made] else total
            made -= 1
        cheapest[last + 1] = best
    return lots


@kernel
def _add_costs(needs: Floats, lots: Floats, setup: float, holding: float, costs: Floats) -> None:
    """Add what each first lot costs to hold, and the cheapest plan from where it runs out."""
    periods = len(needs)
    to_go, first = np.zeros(periods + 1), 0
    for made in range(periods - 1, -1, -1):
        if needs[made] == 0:
            to_go[made] = to_go[made + 1]
            continue
        best, cost, last, first = np.inf, setup, made, made
        while last < periods and holding * (last - made) * needs[last] <= setup:
            cost += holding * (last - made) * needs[last]
            best = min(best, cost + to_go[last + 1])
            last += 1
        to_go[made] = best
    for choice in range(len(lots)):
        left, t = lots[choice], first
        while t < periods and left >= needs[t]:
            left -= needs[t]
            costs[choice] += holding * left
            t += 1
        costs[choice] += to_go[t]
