"""Choose among the paper's recursions, by a chain's class and size.

A recursion cannot be interrupted, the concave one aside. So one that could overrun the deadline
or fill the memory is not started.
"""

from typing import NamedTuple

from planner.lotsizing.chain.paper.arcs import FACTORY, PaperChain
from planner.lotsizing.chain.paper.ceilings import narrowed
from planner.lotsizing.chain.paper.classes import (
    FIXED_CHARGE,
    LINEAR,
    PAPER_FEATURES,
    shipping_class,
)
from planner.lotsizing.chain.paper.concave import concave_work, plan_concave
from planner.lotsizing.chain.paper.fixed_charge import plan_fixed_charge
from planner.lotsizing.chain.paper.linear import plan_linear
from planner.lotsizing.chain.paper.running_totals import running_totals
from planner.lotsizing.chain.paper.uncapacitated import plan_uncapacitated
from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.features import Algorithm
from planner.lotsizing.core.instance import SETUP, Ints

PAPER = Algorithm("the paper's recursions", PAPER_FEATURES)
"""All of them read a `PaperChain`, so they support the same features."""

_MOST_CELLS = 2e7
"""Table entries that a recursion may allocate."""
_STEPS_A_SECOND = 5e8
"""A low estimate."""
_CONCAVE_STEPS_A_SECOND = 3e9
_QUICK_STEPS = 1e7
"""Work that is done whatever the time limit, and is not worth narrowing."""
_HIGHS_STEPS = 1e4
"""Times T⁴, the steps of the concave recursion that take about as long as HiGHS was measured to."""


class PaperPlan(NamedTuple):
    """The inflows by level, the recursion's name, and how much dearer than optimal they can be."""

    inflows: Ints
    method: str
    excess: float = 0.0


def plan_by_class(chain: PaperChain, deadline: Deadline) -> PaperPlan | None:
    """The plan of the fastest recursion that applies; `None` if the chain is too large."""
    levels, _, periods = chain.rates.shape
    shipping = shipping_class(chain)
    to_make = chain.to_make
    totals = (periods + 1) * (max(to_make, 1) / chain.capacity + 1)
    steps_allowed = max(deadline.seconds_left * _STEPS_A_SECOND, _QUICK_STEPS)
    if shipping == LINEAR:
        cells = periods * totals / 2  # At most half of the table is ever touched.
        if cells > _MOST_CELLS or periods * (10 * totals + levels * periods) > steps_allowed:
            return None
        return PaperPlan(plan_linear(chain), "linear shipping recursion")

    tree_cells = levels * periods**3
    opening_stock_cells = levels**2 * periods * max(levels, periods)
    if max(tree_cells, opening_stock_cells) > _MOST_CELLS:
        return None
    if tree_cells * (periods / 24 + levels) > steps_allowed:
        return None
    fixed_charge_fits = (
        periods**2 * totals <= _MOST_CELLS and periods**3 * totals / 10 <= steps_allowed
    )
    if shipping == FIXED_CHARGE and chain.first_capacity < to_make:
        return _by_fixed_charge(chain) if fixed_charge_fits else None
    inflows = plan_uncapacitated(chain)
    if chain.first_capacity >= to_make or _keeps_capacity(chain, inflows[FACTORY]):
        return PaperPlan(inflows, "Zangwill's recursion")
    return _by_concave(chain, deadline, may_narrow=fixed_charge_fits and levels > 1)


def _keeps_capacity(chain: PaperChain, lots: Ints) -> bool:
    first_open = (chain.rates[FACTORY, SETUP] < float("inf")).argmax()
    return bool(lots.max() <= chain.capacity and lots[first_open] <= chain.first_capacity)


def _by_fixed_charge(chain: PaperChain) -> PaperPlan:
    return PaperPlan(plan_fixed_charge(chain), "fixed-charge shipping recursion")


def _by_concave(chain: PaperChain, deadline: Deadline, *, may_narrow: bool) -> PaperPlan | None:
    ceilings = running_totals(chain).ceilings
    unproven = None
    if may_narrow and concave_work(chain, ceilings) > _QUICK_STEPS:
        # Outside its class, the fixed-charge recursion still gives a feasible plan, and a good one.
        good = _by_fixed_charge(chain)
        limits = narrowed(chain, good.inflows)
        ceilings = limits.ceilings
        unproven = good._replace(excess=limits.excess)
    steps_allowed = min(
        deadline.seconds_left * _CONCAVE_STEPS_A_SECOND, _HIGHS_STEPS * chain.periods**4
    )
    if concave_work(chain, ceilings) > max(steps_allowed, _QUICK_STEPS):
        return unproven
    inflows = plan_concave(chain, ceilings, deadline)
    if inflows is None:
        return unproven
    kind = "two-level" if chain.levels == 2 else "multilevel"
    return PaperPlan(inflows, f"{kind} concave recursion")
