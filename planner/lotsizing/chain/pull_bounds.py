"""A lower bound on what a label of the pull recursion has yet to pay.

The bound pools all stock in one place. Production, capacity and lost sales stay exact. Shipping
becomes a price for each unit served, from the dual of each level's own lot-sizing problem: no
shipment can undercut those prices by more than its setup cost.
"""

from dataclasses import dataclass
from itertools import accumulate
from math import inf

import numpy as np

from planner.lotsizing.chain import pieces
from planner.lotsizing.chain.curves import Curve, line
from planner.lotsizing.chain.pull_budget import Budget
from planner.lotsizing.chain.pull_labels import CLOSED, Label
from planner.lotsizing.chain.pull_terms import PullTerms
from planner.lotsizing.core.instance import Floats


@dataclass(frozen=True, slots=True)
class Estimate:
    """A label's part that may end within a limit, if any, and the least that it can end at."""

    label: Label | None
    least: float


class Bounds:
    """Lists by period are read at t + 1 for a label that has served the periods up to t."""

    def __init__(self, terms: PullTerms, budget: Budget) -> None:
        self._budget = budget
        self._terms, count, periods = terms, len(terms.setups), len(terms.needs)
        # Stock at a level reaches the demand no sooner than this many periods later.
        self._lags = [sum(terms.lead_times[level + 1 :]) for level in range(count)]
        self._gain = terms.surplus_gain()
        self._known = [[0, *accumulate(changes)] for changes in terms.changes[:-1]]
        self._supplied = [_to_come([max(c, 0) for c in row]) for row in terms.changes[:-1]]
        # What the pool leaves out: fixed outflows, and supply too late for any demand.
        self._unpooled = [
            _to_come([abs(c) if c < 0 or t + lag >= periods else 0 for t, c in enumerate(row)])
            for row, lag in zip(terms.changes[:-1], self._lags, strict=False)
        ]
        prices = np.zeros((count, periods + 1))
        self._undercuts: list[dict[int, Floats]] = [{}]
        for level in range(1, count):
            self._undercuts.append(self._set_prices(level, prices[level]))
        self._set_rebates(prices)
        self._pooled = self._pooled_costs(prices.sum(axis=0).tolist())
        self._rests: dict[tuple[int, tuple[Curve | None, ...], int], Floats] = {}

    def _set_prices(self, level: int, prices: Floats) -> dict[int, Floats]:
        """Raise each period's price in turn, and return what each shipment undercuts them by."""
        terms = self._terms
        releases = np.array(list(terms.setups[level]), np.int64)
        slack = np.array(list(terms.setups[level].values()))
        rates = np.array(terms.rates[level])[releases]
        gains = np.zeros((len(releases), len(prices)))
        for t, need in enumerate(terms.needs):
            able = np.searchsorted(releases, t - self._lags[level - 1], "right")
            if need and able:
                prices[t] = (rates[:able] + slack[:able] / need).min()
                gains[:able, t] = need * np.maximum(prices[t] - rates[:able], 0)
                slack = np.maximum(slack - gains[:, t], 0)
        return dict(zip(releases.tolist(), gains[:, ::-1].cumsum(axis=1)[:, ::-1], strict=True))

    def _set_rebates(self, prices: Floats) -> None:
        """Stock that is at a level anyway pays no shipping up to there, so its prices are returned.

        For any r ≥ 0, P units get back at most r·P, plus all that prices exceed r by. The best r
        is the price at the point where the stock runs out.
        """
        needs = np.array([*self._terms.needs, 0])
        rates = np.maximum.accumulate(prices[:, ::-1], axis=1)[:, ::-1].clip(0)
        for level in range(1, len(prices) - 1):
            stock = sum(known[-1] for known in self._known[level:])
            out = min(int(np.searchsorted(needs.cumsum(), stock, "right")), len(needs) - 1)
            rates[level, :out] = max(prices[level, out], 0)
        excess = [
            float((needs[t:] * (prices[:, t:] - rates[:, t : t + 1]).clip(0)).sum())
            for t in range(len(needs))
        ]
        self._rebates: list[list[float]] = rates.cumsum(axis=0).tolist()
        self._lump_rebates = excess

    def _pooled_costs(self, prices: list[float]) -> list[list[Floats]]:
        """By t + 1: the cost after period t, as a function of minus the pooled stock."""
        terms, ceiling = self._terms, self._terms.ceiling
        rest = line(-ceiling, 0, -self._gain * ceiling, self._gain).pieces
        pooled = [[rest]]
        for t in reversed(range(len(terms.needs))):
            need, penalty = terms.needs[t], terms.penalties[t]
            known = self._known_by(t) - self._known_by(t - 1)
            served = line(known - need, known - need, need * prices[t])
            if penalty is not None:
                served = line(known - need, known, need * prices[t], penalty - prices[t])
            rest = self._convolved(rest, served)
            rest = self._before_lot(rest, t - self._lags[0])
            rest = pieces.moved(rest, 0.0, 0.0, 0.0, -ceiling, 0.0)
            pooled.append([rest])
        return pooled[::-1]

    def _known_by(self, t: int) -> int:
        """The known changes that can have reached the demand by period t."""
        return sum(k[max(t - lag + 1, 0)] for k, lag in zip(self._known, self._lags, strict=False))

    def _before_lot(self, rest: Floats, arrival: int) -> Floats:
        lot = self._terms.loose_lots[arrival] if arrival >= 0 else None
        return rest if lot is None else self._convolved(rest, lot)

    def _convolved(self, rest: Floats, curve: Curve) -> Floats:
        self._budget.spend(rest, curve.pieces)
        return pieces.convolved(rest, curve.pieces, -inf, inf)

    def _rest(self, t: int, upstream: tuple[Curve | None, ...], clock: int) -> Floats:
        """The pooled cost with the factory at `clock`, and with the `upstream` stocks in it."""
        if (rest := self._rests.get((t, upstream, clock))) is None:
            lagging, reached = self._pooled[t + 1], max(t - self._lags[0], -1)
            while len(lagging) <= reached - clock:
                lagging.append(self._before_lot(lagging[-1], reached - len(lagging) + 1))
            rest = lagging[reached - clock]
            for level, stock in enumerate(upstream):
                if stock is not None:
                    credited = stock.charged(0.0, -self._rebates[level][t + 1])
                    rest = self._convolved(rest, credited)
            self._rests[t, upstream, clock] = rest
        return rest

    def estimate(self, label: Label, t: int, limit: float) -> Estimate:
        """Bound a label that has served the periods up to t."""
        credit, pending = self._lump_rebates[t + 1], self._known_by(t)
        for level, clock in enumerate(label.clocks):
            pending -= self._known[level][clock + 1]
            credit += self._rebates[level][t + 1] * self._supplied[level][clock + 1]
            credit += self._gain * self._unpooled[level][clock + 1]
            if (period := label.opened[level + 1]) != CLOSED:
                credit += self._undercuts[level + 1][period][t + 1]
        level, stock = label.nearest_stock()
        rest = self._rest(t, label.stocks[:level], label.clocks[0])
        rate = -self._rebates[level][t + 1]
        kept, least = pieces.within(stock.pieces, rest, float(-pending), rate, limit + credit)
        part = label.with_stock(level, stock.keeping(kept)) if len(kept) else None
        return Estimate(part, least - credit)


def _to_come(amounts: list[int]) -> list[int]:
    return list(accumulate(reversed(amounts), initial=0))[::-1]
