"""A lower bound on what a label of the pull recursion has yet to pay.

The bound pools all stock in one place, which leaves a single item. Its production, capacity and
lost sales stay exact, and its shipping costs `shipping_prices`. With x the pooled stock:

    R(t, x) = min over lots q and units served u of  lot(q) + serving(t, u) + R(t + 1, x + q − u)

R is kept as a function of −x, which makes each step a convolution. Time is that of the demand:
a lot or a receipt joins the pool in the first period in which it could reach the last level.
"""

from itertools import accumulate
from math import inf
from typing import NamedTuple

from planner.lotsizing.chain.pull.curves import Curve
from planner.lotsizing.chain.pull.labels import CLOSED, Label
from planner.lotsizing.chain.pull.shipping_prices import shipping_prices
from planner.lotsizing.chain.pull.terms import Lots, PullTerms
from planner.lotsizing.chain.pull.work_budget import WorkBudget
from planner.lotsizing.core.piecewise.convolution import convolved
from planner.lotsizing.core.piecewise.pointwise import clipped, plus_line
from planner.lotsizing.core.piecewise.pruning import within_limit
from planner.lotsizing.core.piecewise.segments import Piecewise, line


class Estimate(NamedTuple):
    """A label's part that may end within a limit, if any, and the least that it can end at."""

    label: Label | None
    least: float


class Bounds:
    """Lists by period are read at the number of periods that a label has served or planned."""

    def __init__(self, terms: PullTerms, budget: WorkBudget) -> None:
        self._terms = terms
        self._budget = budget
        # Stock at a level reaches the demand no sooner than this many periods later.
        self._lags = [sum(terms.lead_times[level + 1 :]) for level in range(terms.levels)]
        self._prices = shipping_prices(terms, self._lags)
        self._surplus_gain = _surplus_gain(terms)
        upstream = terms.changes[:-1]
        self._known = [[0, *accumulate(changes)] for changes in upstream]
        self._pooled_known = [self._known_in_pool(served) for served in range(terms.periods + 1)]
        self._supply_to_come = [_to_come([max(change, 0) for change in row]) for row in upstream]
        self._unpooled_to_come = [
            _to_come(self._unpooled(changes, lag))
            for changes, lag in zip(upstream, self._lags, strict=False)
        ]
        # R by periods served, and then by the lots that the factory has yet to catch up on.
        self._pooled = [[rest] for rest in self._pooled_costs()]
        self._rests: dict[tuple[int, tuple[Curve | None, ...], int], Piecewise] = {}

    def estimate(self, label: Label, served: int, limit: float) -> Estimate:
        """Bound a label that has served the first `served` periods."""
        # Known supply and outflow that the pool has counted, but the label's clocks have not.
        pending = self._pooled_known[served]
        for level, clock in enumerate(label.clocks):
            pending -= self._known[level][clock + 1]
        credit = self._credit(label, served)
        level, stock = label.nearest_stock()
        rest = self._rest(served, label.stocks[:level], label.clocks[0])
        rate = -self._prices.unit_rebates[level][served]
        kept, least = within_limit(stock.function, rest, float(-pending), rate, limit + credit)
        part = label.with_stock(level, stock.keeping(kept)) if len(kept) else None
        return Estimate(part, least - credit)

    def lots_within(self, limit: float) -> Lots:
        """The lots that a plan of at most this cost can have.

        A forward run of the pooled recursion gives the least cost up to each lot, and R the least
        cost after it. Lots that arrive too late for the pool keep their whole range.
        """
        terms = self._terms
        limit += self._credit(Label.start(terms.levels), 0)
        lots = dict(terms.lots)
        so_far = line(0.0, 0.0, 0.0, 0.0)
        for t in range(terms.periods):
            arrival = t - self._lags[0]
            serving = self._serving(t)
            if arrival in lots:
                after = self._convolved(self._pooled[t + 1][0], serving)
                all_else = self._convolved(so_far, after)  # A function of minus the lot.
                lots[arrival], _ = within_limit(lots[arrival], all_else, 0.0, 0.0, limit)
                so_far = self._convolved(so_far, lots[arrival])
            so_far = clipped(self._convolved(so_far, serving), 0.0, terms.most_stock)
            so_far, _ = within_limit(so_far, self._pooled[t + 1][0], 0.0, 0.0, limit)
        return lots

    def _credit(self, label: Label, served: int) -> float:
        """The most by which the pool's prices can overcharge a label, its own stock aside."""
        prices = self._prices
        credit = prices.lump_rebates[served]
        for level, clock in enumerate(label.clocks):
            credit += prices.unit_rebates[level][served] * self._supply_to_come[level][clock + 1]
            credit += self._surplus_gain * self._unpooled_to_come[level][clock + 1]
            period = label.shipments[level + 1]
            if period != CLOSED:
                credit += float(prices.undercuts[level + 1][period][served])
        return credit

    def _known_in_pool(self, served: int) -> int:
        """The known changes that can have reached the demand within the first periods."""
        pairs = zip(self._known, self._lags, strict=False)
        return sum(known[max(served - lag, 0)] for known, lag in pairs)

    def _unpooled(self, changes: list[int], lag: int) -> list[int]:
        """What the pool leaves out: fixed outflows, and supply too late for any demand."""
        too_late = self._terms.periods - lag
        return [
            abs(change) if change < 0 or t >= too_late else 0 for t, change in enumerate(changes)
        ]

    def _pooled_costs(self) -> list[Piecewise]:
        """R for each number of periods served."""
        most = self._terms.most_stock
        rest = line(-most, 0.0, -self._surplus_gain * most, self._surplus_gain)
        pooled = [rest]
        for t in reversed(range(self._terms.periods)):
            rest = self._convolved(rest, self._serving(t))
            rest = clipped(self._before_lot(rest, t - self._lags[0]), -most, 0.0)
            pooled.append(rest)
        return pooled[::-1]

    def _serving(self, t: int) -> Piecewise:
        """The cost of each change of the pool in period t, production aside."""
        need = self._terms.needs[t]
        penalty = self._terms.penalties[t]
        price = self._prices.per_unit[t]
        known = float(self._pooled_known[t + 1] - self._pooled_known[t])
        if penalty is None:
            return line(known - need, known - need, need * price, 0.0)
        return line(known - need, known, need * price, penalty - price)

    def _before_lot(self, rest: Piecewise, arrival: int) -> Piecewise:
        lot = self._terms.lots.get(arrival)
        return rest if lot is None else self._convolved(rest, lot)

    def _convolved(self, first: Piecewise, second: Piecewise) -> Piecewise:
        self._budget.spend_on_convolution(first, second)
        return convolved(first, second, -inf, inf)

    def _rest(self, served: int, upstream: tuple[Curve | None, ...], clock: int) -> Piecewise:
        """R with the factory only at `clock`, and with the `upstream` stocks and their costs."""
        rest = self._rests.get((served, upstream, clock))
        if rest is not None:
            return rest
        last_pooled_lot = max(served - 1 - self._lags[0], -1)
        by_lots_behind = self._pooled[served]
        while len(by_lots_behind) <= last_pooled_lot - clock:
            arrival = last_pooled_lot + 1 - len(by_lots_behind)
            by_lots_behind.append(self._before_lot(by_lots_behind[-1], arrival))
        rest = by_lots_behind[last_pooled_lot - clock]
        for level, stock in enumerate(upstream):
            if stock is not None:
                rebate = self._prices.unit_rebates[level][served]
                rest = self._convolved(rest, plus_line(stock.function, 0.0, -rebate))
        self._rests[served, upstream, clock] = rest
        return rest


def _surplus_gain(terms: PullTerms) -> float:
    """The most that shipping a unit that nobody needs can save."""
    return sum(
        max([0.0, *(-rates[t] for t in setups)])
        for setups, rates in zip(terms.setups[1:], terms.rates[1:], strict=True)
    )


def _to_come(amounts: list[int]) -> list[int]:
    """The sum from each period on, and a last 0."""
    return list(accumulate(reversed(amounts), initial=0))[::-1]
