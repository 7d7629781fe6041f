"""Choose among the recursions for the paper's classes, by class and by size."""

from dataclasses import dataclass
from time import perf_counter

from planner.lotsizing.chain.arcs import FIXED_CHARGE, LINEAR, PaperChain
from planner.lotsizing.chain.ceilings import full_production, narrowed
from planner.lotsizing.chain.concave import concave_work, plan_concave
from planner.lotsizing.chain.fixed_charge import plan_fixed_charge
from planner.lotsizing.chain.linear import plan_linear
from planner.lotsizing.chain.network import Chain, price_chain
from planner.lotsizing.chain.result import ChainPlan
from planner.lotsizing.chain.unlimited import plan_unlimited

_MOST_CELLS = 2e7
"""Table entries that a recursion may allocate."""
_STEPS_A_SECOND = 5e8
"""A low estimate, by which a recursion that could overrun the time limit is not started."""
_QUICK_STEPS = 1e7
"""Work that is done whatever the time limit, and is not worth narrowing."""
_CONCAVE_STEPS_A_SECOND = 3e9
_SEARCH_STEPS = 1e4
"""Times T⁴, the steps of the concave recursion that take about as long as HiGHS was measured to."""


@dataclass(frozen=True, slots=True)
class Solved:
    """A plan and its method. If it is not proven optimal, `bound` is a lower bound."""

    plan: ChainPlan
    method: str
    bound: float | None = None


def by_recursion(chain: Chain, paper: PaperChain, time_limit: float) -> Solved | None:
    """The result of the fastest recursion that applies; `None` if the chain is too large."""
    levels, _, periods = paper.rates.shape
    needed, capacity = max(int(paper.due[-1] - paper.opening[0]), 1), paper.capacity
    totals = (periods + 1) * (needed / (capacity or needed) + 1)
    steps = max(time_limit * _STEPS_A_SECOND, _QUICK_STEPS)
    if paper.shipping == LINEAR:
        # At most half of this table is ever touched.
        if periods * totals / 2 > _MOST_CELLS or periods * (10 * totals + levels * periods) > steps:
            return None
        inflows = plan_linear(*paper.arrays(), capacity or needed)
        return Solved(price_chain(chain, inflows), "linear shipping recursion")
    trees = levels * periods**3
    if trees > _MOST_CELLS or trees * (periods / 24 + levels) > steps:
        return None
    fits = periods**2 * totals <= _MOST_CELLS and periods**3 * totals / 10 <= steps
    if paper.shipping == FIXED_CHARGE and capacity:
        return _fixed_charge(chain, paper) if fits else None
    inflows = plan_unlimited(*paper.arrays())
    if not capacity or inflows[0].max() <= capacity:
        return Solved(price_chain(chain, inflows), "Zangwill's recursion")
    return _concave(chain, paper, time_limit, narrow=fits and levels > 1)


def _fixed_charge(chain: Chain, paper: PaperChain) -> Solved:
    inflows = plan_fixed_charge(*paper.arrays(), paper.capacity)
    return Solved(price_chain(chain, inflows), "fixed-charge shipping recursion")


def _concave(chain: Chain, paper: PaperChain, time_limit: float, *, narrow: bool) -> Solved | None:
    deadline, ceilings, unproven = perf_counter() + time_limit, full_production(paper), None
    if narrow and concave_work(paper, ceilings) > _QUICK_STEPS:
        # Outside its class, the fixed-charge recursion still gives a feasible plan, and a good one.
        good = _fixed_charge(chain, paper)
        limits = narrowed(paper, good.plan.cost)
        ceilings, unproven = limits.ceilings, Solved(good.plan, good.method, limits.bound)
    steps = min(time_limit * _CONCAVE_STEPS_A_SECOND, _SEARCH_STEPS * chain.periods**4)
    if concave_work(paper, ceilings) > max(steps, _QUICK_STEPS):
        return unproven
    if (inflows := plan_concave(paper, ceilings, deadline)) is None:
        return unproven
    kind = "two-level" if len(chain.levels) == 2 else "multilevel"
    return Solved(price_chain(chain, inflows), f"{kind} concave recursion")
