"""Which limits to probe, so that few probes give a good picture of the front.

Source: §7.3. The paper probes an even grid of limits. Here the largest gap is split each time, so
the probes go where the front needs them.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import inf

import numpy as np

from planner.lotsizing.budget.front.gaps import Gaps, KnownFront
from planner.lotsizing.budget.front.spacing import (
    LIVE_SHARE,
    Spacing,
    even_spacing,
    live_spacing,
    serves_as_much,
)
from planner.lotsizing.budget.point import Point, distances
from planner.lotsizing.budget.routing import general_solver
from planner.lotsizing.core.instance import DEMAND, FORBIDDEN, LOST_SALES, Floats
from planner.lotsizing.core.pricing import BrokenPlan
from planner.lotsizing.core.tolerances import MIP_FEASIBILITY

_EFFORT_A_PLAN = 20_000
"""Each probe's effort, for each plan that may be listed. So a short list is quick."""
_SPLITS_A_PLAN = 3
_ALWAYS_LISTED = 3
"""The chosen plan and both ends."""
_NARROW = 100 * MIP_FEASIBILITY
"""A gap of this relative width is within the tolerance of HiGHS, so one attempt at it is enough."""


def fill_for_sample(front: KnownFront, chosen: Point, max_plans: int) -> Spacing:
    """Probe until the front is complete or has more than `max_plans` plans, spaced as returned."""
    effort = _EFFORT_A_PLAN * max_plans
    front.find_ends(effort)
    spacing = even_spacing(front.points)
    highest = inf
    if max_plans > _ALWAYS_LISTED and _saves_by_losing_sales(front):
        share = LIVE_SHARE if serves_as_much(chosen, front.points[0]) else LIVE_SHARE / 2
        _add_serving_plans(front, int(share * max_plans), effort)
        spacing = live_spacing(front.points, chosen)
        assert spacing.knee is not None
        highest = front.budget.limit_steps.below(spacing.knee.peak)
    lengths = partial(_lengths, front, spacing)
    # Finding a plan is far quicker than proving a gap empty. So proofs wait until quick probes find
    # nothing more, which is when the front may be short enough to be listed whole.
    _split_largest(front, lambda: front.unsearched_gaps(highest), lengths, max_plans, (effort,))
    _split_largest(front, lambda: front.gaps, lengths, max_plans, (effort, inf))
    return spacing


def fill_for_epsilon(front: KnownFront, epsilon: float, max_plans: int) -> None:
    """Probe until some known plan is within `epsilon` of all of each gap."""

    def excess(gaps: Gaps) -> Floats:
        sizes = distances(front.objectives, gaps.corners)
        return np.where(sizes > epsilon, sizes, -inf)

    front.find_ends()
    # A cover keeps about every second plan that is found.
    _split_largest(front, lambda: front.gaps, excess, 2 * max_plans, efforts=(inf,))


def _saves_by_losing_sales(front: KnownFront) -> bool:
    if front.is_complete or front.budget.instance.shortage_rule != LOST_SALES:
        return False
    return not serves_as_much(front.points[-1], front.points[0])


def _add_serving_plans(front: KnownFront, count: int, effort: float) -> None:
    """Add about `count` plans that lose no more sales than the cheapest.

    They come from the front of another problem, which must serve what the cheapest plan serves.
    That has far fewer labels, and its leanest plan is the knee. It proves nothing about this front.
    """
    budget = front.budget
    if budget.deadline.passed:
        return
    quantities = budget.instance.quantities.copy()
    quantities[DEMAND] -= np.ceil(front.points[0].plan.shortage).astype(np.int64)
    must_serve = replace(
        budget,
        instance=budget.instance._replace(quantities=quantities, shortage_rule=FORBIDDEN),
        features=budget.features - {"lost_sale_cost"},
        deadline=budget.deadline.share(LIVE_SHARE),
    )
    if must_serve.infeasibility(unit_step=1):  # The bounds on stock move with the demand.
        return
    serving = KnownFront(general_solver(must_serve))
    serving.find_ends(effort)
    lengths = partial(_lengths, serving, even_spacing(serving.points))
    _split_largest(serving, serving.unsearched_gaps, lengths, count - 1, (effort,))
    for point in serving.points:
        production = np.array(point.plan.production, int if budget.whole_lots else float)
        with suppress(BrokenPlan):  # The demand that was left out may eat into a safety stock.
            front.add(budget.point(production))


def _split_largest(
    front: KnownFront,
    open_gaps: Callable[[], Gaps],
    sizes_of: Callable[[Gaps], Floats],
    enough: int,
    efforts: tuple[float, ...],
) -> None:
    """Split gaps until more than `enough` plans are known. A size of −∞ leaves a gap alone."""
    given_up: list[tuple[float, float]] = []
    for _ in range(_SPLITS_A_PLAN * enough):
        if front.is_complete or front.budget.deadline.passed or len(front.points) > enough:
            return
        gaps = open_gaps()
        sizes = sizes_of(gaps)
        for low, high in given_up:
            sizes[(low <= gaps.low) & (gaps.high <= high)] = -inf
        if sizes.max(initial=-inf) == -inf:
            return
        low = float(gaps.low[sizes.argmax()])
        high = float(gaps.high[sizes.argmax()])
        if not _split(front, low, high, efforts) and low >= high * (1 - _NARROW):
            given_up.append((low, high))


def _split(front: KnownFront, low: float, high: float, efforts: tuple[float, ...]) -> bool:
    """Probe a gap's middle and, while that finds nothing new, its top. False if all was in vain."""
    before = front.objectives
    for limit, effort in [((low + high) / 2, efforts[0]), *((high, one) for one in efforts)]:
        answer = front.probe(limit, effort)
        if not np.array_equal(before, front.objectives):
            return True
    return answer.proven


def _lengths(front: KnownFront, spacing: Spacing, gaps: Gaps) -> Floats:
    """The distance across each gap, with the costs of the known plans on either side of it."""
    costs, peaks = front.objectives[::-1].T
    leaner = np.maximum(np.searchsorted(peaks, gaps.low, "right") - 1, 0)
    cheaper = np.minimum(np.searchsorted(peaks, gaps.high, "right"), len(peaks) - 1)
    return spacing.position(costs[leaner], gaps.low) - spacing.position(costs[cheaper], gaps.high)
