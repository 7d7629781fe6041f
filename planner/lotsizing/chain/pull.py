"""The pull recursion: §4.3's class of chains, with the keys that a rolling plan needs.

Without speculative motives, once the setups and the sales are chosen, each shipment is best made
as small as it can be. So demand pulls goods up the chain through each level's latest shipment,
and a state needs only those shipments' periods and the cost as a function of the stock left.
That covers lead times, receipts, fixed inflows, any capacities, lot rules, safety stock and lost
sales. A first pass keeps only the most promising states, and so finds a good plan. The second is
exact: it drops only the states whose lower bound is above that plan's cost.
"""

from contextlib import suppress
from dataclasses import dataclass
from math import inf

import numpy as np

from planner.lotsizing.chain.curves import line
from planner.lotsizing.chain.pull_bounds import Bounds
from planner.lotsizing.chain.pull_budget import Budget, Exhausted
from planner.lotsizing.chain.pull_dominance import Dominance
from planner.lotsizing.chain.pull_labels import CLOSED, Label, Puller, merged
from planner.lotsizing.chain.pull_terms import PullTerms
from planner.lotsizing.core.instance import Ints

_PROMISING_LABELS = 3
"""For each level."""
_ROUNDING = 1e-13


@dataclass(frozen=True, slots=True)
class Pulled:
    """The open inflows of a plan, and the most by which it can cost more than the optimum."""

    inflows: Ints
    excess: float


@dataclass(frozen=True, slots=True)
class _Ending:
    cost: float
    inflows: Ints


def pull(terms: PullTerms, deadline: float) -> Pulled | None:
    """The best plan of a feasible chain that time and memory allow, if any."""
    budget, found = Budget(deadline), None
    # The rates count holding to the end, so values can be far larger than the plan's cost.
    rounding = _ROUNDING * terms.ceiling * max(abs(rate) for row in terms.rates for rate in row)
    with suppress(Exhausted):
        bounds, limit = Bounds(terms, budget), inf
        least = bounds.estimate(Puller(terms, budget).start(), -1, inf).least
        if good := _run(Puller(terms, budget), bounds, None):
            found = Pulled(good.inflows, good.cost - least + rounding if terms.linear else inf)
            limit = good.cost + 1000 * (rounding + _ROUNDING * abs(good.cost))
        exact = terms.linear and not terms.speculative
        if exact and (best := _run(Puller(terms, budget), bounds, limit)):
            found = Pulled(best.inflows, rounding)
    return found


def _run(puller: Puller, bounds: Bounds, limit: float | None) -> _Ending | None:
    """One pass: exact for the plans within `limit`, or without one over promising labels only."""
    terms, last = puller.terms, len(puller.terms.setups) - 1
    dominance, labels = Dominance(terms), [puller.start()]
    for t in range(len(terms.needs)):
        if t - terms.lead_times[last] in terms.setups[last]:
            labels += puller.ship(labels, last, t - terms.lead_times[last])
            labels = labels if limit is None else dominance.undominated(labels)
        labels = _serve(puller, labels, t)
        if limit is None:
            labels = _promising(terms, bounds, labels, t)
        else:
            labels = [kept for label in labels if (kept := bounds.estimate(label, t, limit).label)]
    return _finish(puller, labels)


def _serve(puller: Puller, labels: list[Label], t: int) -> list[Label]:
    terms, last = puller.terms, len(puller.terms.setups) - 1
    need, penalty = terms.needs[t], terms.penalties[t]
    if not need:
        return labels
    order = line(-need, -need)
    served = [after for label in labels for after in puller.draw(label, last, order)]
    if penalty is not None:
        # A sale is lost only when the shelf is empty, so nothing of this shipment is left.
        order = line(1 - need, 0, penalty, penalty)
        served += [
            after.with_shipment(last, CLOSED)
            for label in labels
            for after in puller.draw(label, last, order)
        ]
    return merged(served)


def _promising(terms: PullTerms, bounds: Bounds, labels: list[Label], t: int) -> list[Label]:
    ranked = sorted((bounds.estimate(label, t, -inf).least, at) for at, label in enumerate(labels))
    ranked = ranked[: _PROMISING_LABELS * len(terms.setups)]
    if not ranked:
        return []
    margin = sum(max(setups.values(), default=0) for setups in terms.setups)
    limit = ranked[0][0] + 2 * margin + 1e-6 * abs(ranked[0][0]) + 1e-9
    return [kept for _, at in ranked if (kept := bounds.estimate(labels[at], t, limit).label)]


def _finish(puller: Puller, labels: list[Label]) -> _Ending | None:
    """Meet the fixed shipments that are left. Then each level may keep any amount to the end."""
    terms, periods = puller.terms, len(puller.terms.needs)
    surplus = line(-terms.ceiling, 0)
    for level in reversed(range(len(terms.setups))):
        if level < len(terms.setups) - 1:
            labels = puller.advance(labels, level, periods - 1)
        drawn = (after for label in labels for after in puller.draw(label, level, surplus))
        emptied = (label for label in drawn if level == 0 or not any(label.stocks[level:]))
        labels = merged(label.with_shipment(level, CLOSED) for label in emptied)
    if not labels:
        return None
    _, stock = labels[0].nearest_stock()
    inflows = np.zeros((len(terms.setups), periods), np.int64)
    stock.add_flows(0.0, inflows)
    return _Ending(stock.at(0.0), inflows)
