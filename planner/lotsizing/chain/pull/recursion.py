"""The pull recursion: the class of the paper's §4.3, with the keys that a rolling plan needs.

Source: this is not in the paper. It rests on the argument of its Theorem 4.4.

Invariant: without speculative motives, once the setups and the sales are chosen, each shipment is
best made as small as it can be. So demand pulls goods up the chain through each level's latest
shipment, and a shipment's size follows from what is drawn through it.

State: a `Label`. It has the period of each level's latest shipment, and the least cost as a
function of the stock left. For each period t, with the steps of `steps`:

    labels ← labels ∪ ship(labels, last level, t − its lead time)
    labels ← serve(labels, t), less those that `dominance` or `bounds` rule out

Opening a shipment takes the level before it up to that period, with its own choice of shipments,
and so on up to the factory and its lots. The number of labels has no polynomial bound. A first
pass keeps only the most promising ones, and so finds a good plan. The second is exact: it drops
only the labels whose lower bound is above that plan's cost.

>>> from planner.lotsizing.chain.feasibility import fullest_plan
>>> from planner.lotsizing.chain.network import build_chain
>>> from planner.lotsizing.chain.problem import ChainProblem
>>> levels = [{"setup_cost": 100, "holding_cost": 1}, {"setup_cost": 10, "holding_cost": 2}]
>>> chain = build_chain(ChainProblem(demand=[6, 6, 7], lot_multiple=5, levels=levels))
>>> found = plan_by_pulling(chain, fullest_plan(chain), Deadline())
>>> [level.inflow for level in found.plan.levels], found.is_proven
([(20, 0, 0), (12, 0, 7)], True)
"""

from contextlib import suppress
from math import inf
from typing import NamedTuple

import numpy as np

from planner.lotsizing.chain.feasibility import Reach
from planner.lotsizing.chain.heuristics import rule_of_thumb
from planner.lotsizing.chain.network import Candidate, Chain, price_chain
from planner.lotsizing.chain.pull.bounds import Bounds
from planner.lotsizing.chain.pull.dominance import Dominance
from planner.lotsizing.chain.pull.labels import Label
from planner.lotsizing.chain.pull.lots import at_multiples, count_multiples, rounded_up
from planner.lotsizing.chain.pull.steps import Steps
from planner.lotsizing.chain.pull.terms import Lots, PullTerms, pull_terms
from planner.lotsizing.chain.pull.work_budget import Exhausted, WorkBudget
from planner.lotsizing.chain.result import ChainPlan
from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.features import Algorithm
from planner.lotsizing.core.instance import FIXED, HOLDING, Ints
from planner.lotsizing.core.tolerances import ROUNDING, SAFETY_MARGIN

PULL = Algorithm(
    "pull recursion",
    frozenset(
        {"capacity", "min_lot", "lot_multiple", "lead_time", "fixed"}
        | {"lost_sale_cost", "backlog_cost", "safety_stock", "max_stock"}
        | {"levels.opening_stock", "levels.receipts", "levels.lead_time", "levels.fixed"}
        | {"levels.discounts", "levels.holding_discounts"}
    ),
)
"""Its plans obey all of these. `PullTerms.is_exact` says whether it can also prove one optimal."""

_PROMISING_LABELS = 3
"""For each level."""
_FEW_LOT_SIZES = 50
"""Under a lot multiple each size is a point. With more, the multiple is left out at first."""
_SHARE_WITHOUT_PROOF = 0.5
"""Of the time, where the recursion can only find a start for HiGHS."""


class _Found(NamedTuple):
    """A plan, and its value in the recursion's terms. That differs from its cost by a constant."""

    plan: ChainPlan
    value: float


def plan_by_pulling(chain: Chain, reach: Reach, deadline: Deadline) -> Candidate | None:
    """The best plan and bound of a feasible chain that time and memory allow, if any."""
    terms = pull_terms(chain, reach)
    if terms is None:
        return None
    if not terms.is_exact:
        deadline = deadline.share(_SHARE_WITHOUT_PROOF)
    search = None
    with suppress(Exhausted):
        search = _Search(chain, terms, deadline)
        search.run()
    if search is None:
        return None
    return search.candidate() or rule_of_thumb(chain, reach)._replace(bound=search.least_cost())


class _Search:
    """The passes. Any of them may raise `Exhausted`, and the best plan and bound then stand."""

    def __init__(self, chain: Chain, terms: PullTerms, deadline: Deadline) -> None:
        self._chain = chain
        self._terms = terms
        self._deadline = deadline
        self._multiple = chain.levels[0].lot_multiple
        # The rates count holding to the end, so values can be far larger than the plan's cost.
        steepest = max(abs(rate) for rates in terms.rates for rate in rates)
        self._rounding = ROUNDING * terms.most_stock * steepest
        self._bounds = Bounds(terms, WorkBudget(deadline))
        self._least_value = self._bounds.estimate(Label.start(terms.levels), 0, inf).least
        self._best: _Found | None = None

    def candidate(self) -> Candidate | None:
        """The best plan so far, with its bound."""
        if self._best is None:
            return None
        plan = self._best.plan
        excess = self._best.value - self._least_value + self._rounding
        bound = max(plan.cost - excess, 0.0) if self._terms.is_whole_cost else 0.0
        return Candidate(plan, PULL.name, bound)

    def least_cost(self) -> float:
        """The bound as a cost, without a plan to measure it from."""
        if not self._terms.is_whole_cost:
            return 0.0
        # A value leaves out the fixed inflows, and the holding of the known changes to the end.
        chain = self._chain
        fixed = price_chain(chain, chain.quantities[:, FIXED].clip(0), check=False).cost_split
        holding = chain.rates[:, HOLDING] * np.cumsum(self._terms.changes, axis=1)
        noise = self._rounding + SAFETY_MARGIN * float(abs(holding).sum())
        return max(self._least_value + fixed.setup + fixed.unit + float(holding.sum()) - noise, 0.0)

    def run(self) -> None:
        """Make the passes, each from the best plan of those before it."""
        lots = self._terms.lots
        sizes = max((count_multiples(costs, self._multiple) for costs in lots.values()), default=0)
        if self._multiple == 1 or sizes <= _FEW_LOT_SIZES + 1:  # One more size is no lot at all.
            lots = self._in_multiples(lots)
            self._good_pass(lots)
            self._exact_pass(lots)
            return
        # Without the multiple the curves are short. That plan, rounded up, is all but optimal,
        # and its cost rules out most of the lot sizes.
        self._good_pass(lots)
        self._exact_pass(lots)
        if self._terms.is_exact:
            self._exact_pass(self._in_multiples(self._bounds.lots_within(self._limit())))

    def _in_multiples(self, lots: Lots) -> Lots:
        if self._multiple > 1:
            sizes = sum(count_multiples(costs, self._multiple) for costs in lots.values())
            WorkBudget(self._deadline).spend(sizes)
        return {arrival: at_multiples(costs, self._multiple) for arrival, costs in lots.items()}

    def _limit(self) -> float:
        """The value that a plan must not pass to be as good as the best, with room for rounding."""
        if self._best is None:
            return inf
        return self._best.value + 1000 * (self._rounding + ROUNDING * abs(self._best.value))

    def _good_pass(self, lots: Lots) -> None:
        steps = Steps(self._terms, lots, WorkBudget(self._deadline))
        labels = [Label.start(self._terms.levels)]
        for t in range(self._terms.periods):
            labels += self._new_shipments(steps, labels, t)
            labels = self._promising(steps.serve(labels, t), t + 1)
        self._finish(steps, labels)

    def _exact_pass(self, lots: Lots) -> None:
        if not self._terms.is_exact:
            return
        steps = Steps(self._terms, lots, WorkBudget(self._deadline))
        dominance = Dominance(self._terms)
        limit = self._limit()
        labels = [Label.start(self._terms.levels)]
        for t in range(self._terms.periods):
            if shipped := self._new_shipments(steps, labels, t):
                labels = dominance.undominated(labels + shipped)
            labels = self._within(steps.serve(labels, t), t + 1, limit)
        optimum = self._finish(steps, labels)
        if optimum is not None:
            self._least_value = optimum

    def _new_shipments(self, steps: Steps, labels: list[Label], t: int) -> list[Label]:
        """The labels in which a shipment reaches the last level in period t."""
        last = self._terms.levels - 1
        release = t - self._terms.lead_times[last]
        return steps.ship(labels, last, release) if release in self._terms.setups[last] else []

    def _within(self, labels: list[Label], served: int, limit: float) -> list[Label]:
        estimates = (self._bounds.estimate(label, served, limit) for label in labels)
        return [estimate.label for estimate in estimates if estimate.label]

    def _promising(self, labels: list[Label], served: int) -> list[Label]:
        """The few labels with the lowest bounds, each within two rounds of setups of the best."""
        if not labels:
            return []
        least = [self._bounds.estimate(label, served, -inf).least for label in labels]
        ranking = sorted(range(len(labels)), key=least.__getitem__)
        kept = [labels[index] for index in ranking[: _PROMISING_LABELS * self._terms.levels]]
        setups = sum(max(setups.values(), default=0) for setups in self._terms.setups)
        lowest = least[ranking[0]]
        return self._within(kept, served, lowest + 2 * setups + 1e-6 * abs(lowest) + SAFETY_MARGIN)

    def _finish(self, steps: Steps, labels: list[Label]) -> float | None:
        """Keep a pass's plan if it is the best. Return its value before any rounding up."""
        curve = steps.finish(labels)
        if curve is None:
            return None
        value = curve.at(0.0)
        inflows = self._chain.quantities[:, FIXED].clip(0)
        curve.add_flows(0.0, inflows)
        found = self._in_whole_lots(inflows, value)
        if found.value <= self._limit():  # A tie goes to the later pass.
            self._best = found
        return value

    def _in_whole_lots(self, inflows: Ints, value: float) -> _Found:
        rounded = inflows.copy()
        rounded[0] = rounded_up(self._chain.levels[0], inflows[0])
        plan = price_chain(self._chain, rounded)
        if (rounded != inflows).any():
            value += plan.cost - price_chain(self._chain, inflows, check=False).cost
        return _Found(plan, value)
