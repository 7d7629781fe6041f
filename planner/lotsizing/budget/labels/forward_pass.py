"""One forward pass of labels over the grid.

State: a label, which is a stage's stock level with the cost so far, the expenditure in the current
block, and the peak of the blocks before it.
Recursion: a stage's labels are the undominated children of the last stage's, one for each lot.
Invariant: if some plan keeps the limits and costs no more than the pass's threshold, then every
stage has a label from which the cheapest such plan, and of those the leanest, can be completed.
Source: labelling for the resource-constrained shortest path, with Lagrangian bounds.

With at most one setup, the three periods take one lot:

>>> from planner.lotsizing.budget.labels.cost_to_go import least_expenditure_table, weighted_table
>>> from planner.lotsizing.budget.labels.grid import build_grid
>>> from planner.lotsizing.budget.problem import BudgetProblem
>>> from planner.lotsizing.budget.solver import budget_of
>>> rates = {"setup_cost": 5, "holding_cost": 2, "expenditure": {"setup": 1}}
>>> grid = build_grid(budget_of(BudgetProblem(demand=[3, 2, 1], **rates)))
>>> limits = np.array([1.0])
>>> multipliers = np.array([0.0])
>>> to_go = weighted_table(grid, 1, multipliers).values
>>> bounds = PassBounds(limits, multipliers, to_go, least_expenditure_table(grid, limits).values)
>>> best = forward_pass(grid, bounds, threshold=20, effort=inf).best
>>> best.plan.production, best.cost
((6, 0, 0), 13.0)
"""

from dataclasses import dataclass
from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.budget.labels.dominance import keep_undominated
from planner.lotsizing.budget.labels.extension import TERMS, PassTables, extend, scratch_for
from planner.lotsizing.budget.labels.grid import LevelGrid
from planner.lotsizing.budget.labels.label import LABEL, Labels
from planner.lotsizing.budget.labels.sorting import MOST_KEYS, sorted_order
from planner.lotsizing.budget.point import Point
from planner.lotsizing.core.instance import FACTOR, LOST_SALES, Floats, Ints
from planner.lotsizing.core.pareto import efficient
from planner.lotsizing.core.tolerances import EQUAL_OBJECTIVES, EXACT_PROOF

MOST_LABELS = 24_000_000
"""Over all stages of a pass. Their trail takes 8 bytes each. One stage may have `MOST_KEYS`."""
_STEPS_A_CHILD = 40
"""The effort of sorting and comparing a child."""
_STEPS_A_SECOND = 1e8
"""A kernel has no clock, so one call gets only the steps that fit the time left ..."""
_GRACE_SECONDS = 0.2
"""... and this much more, because the rate is only an estimate."""


@dataclass(frozen=True, slots=True)
class PassBounds:
    """The limits, and what is known of the future under them."""

    limits: Floats
    multipliers: Floats
    to_go: Floats
    """`weighted_table` for the cost plus `multipliers` times the expenditures."""
    must_spend: Floats
    """`least_expenditure_table` for the limits."""
    least_peak: float = 0.0
    """Peaks up to this count as equal."""


@dataclass(frozen=True, slots=True)
class PassResult:
    """Whether a pass was `finished`, the steps that it took, and the best plan that it found."""

    finished: bool
    steps: int
    best: Point | None = None
    label_cost: float = inf
    """What `best` costs at the grid's rates."""


class _Links(NamedTuple):
    """What is kept of a stage's labels to trace a plan back."""

    slots: NDArray[np.int32]
    parents: NDArray[np.int32]


def forward_pass(
    grid: LevelGrid, bounds: PassBounds, threshold: float, effort: float, beam: int | None = None
) -> PassResult:
    """Find the best plan whose bound stays within `threshold`, in at most `effort` steps.

    With a `beam` the pass is a heuristic. It tries only lots that end at a corner of `to_go` or use
    up the limit, and keeps only that many labels a stage.
    """
    instance = grid.budget.instance
    deadline = grid.budget.deadline
    tables = PassTables(
        stages=grid.stages,
        terms=_terms(grid, bounds, threshold, corners_only=beam is not None),
        discounts=instance.discounts,
        holding_discounts=instance.holding_discounts,
        to_go=bounds.to_go,
        must_spend=bounds.must_spend,
    )
    scratch = scratch_for(grid.width)
    best_at = np.empty(grid.width, np.int64)
    labels = _first_label(grid, bounds)
    trail: list[_Links] = []
    steps = 0
    kept = 0
    for t in range(len(grid.stages)):
        while True:
            in_time = (deadline.seconds_left + _GRACE_SECONDS) * _STEPS_A_SECOND
            allowed = float(min(effort - steps, in_time))
            count, used = extend(tables, t, labels, scratch, allowed)
            steps += used
            if used > allowed or count == MOST_KEYS or kept > MOST_LABELS or deadline.passed:
                return PassResult(finished=False, steps=steps)
            if count < len(scratch.keys):
                break
            scratch = scratch.with_room_for(4 * count)
        steps += _STEPS_A_CHILD * count
        if count == 0:
            return PassResult(finished=True, steps=steps)
        order = sorted_order(scratch.keys[:count])
        labels = np.empty(count, LABEL)
        survivors = keep_undominated(grid.stages, t, scratch.children, order, best_at, labels)
        labels = labels[:survivors]
        if beam is not None and len(labels) > beam:
            most_promising = labels["excess"].argsort(kind="stable")[:beam]
            labels = labels.take(np.sort(most_promising))  # In the order of their keys again.
        trail.append(_Links(labels["slot"].copy(), labels["parent"].copy()))
        kept += len(labels)
    place = _best_label(grid, labels)
    best = grid.budget.point(grid.production(_trace_back(grid, trail, place)))
    return PassResult(finished=True, steps=steps, best=best, label_cost=labels["cost"][place])


def _terms(
    grid: LevelGrid, bounds: PassBounds, threshold: float, corners_only: bool
) -> NDArray[Any]:
    """What the pass asks of each stage."""
    sunk = grid.budget.sunk_expenditures
    multipliers = bounds.multipliers
    # A label's bound prices all expenditure still to come, so the threshold gets the price of all
    # the room still to come. The current block's sunk part is in the label already.
    rooms = np.where(multipliers > 0, bounds.limits - sunk, 0)
    credits = (multipliers * rooms)[::-1].cumsum()[::-1] + multipliers * sunk
    threshold += EXACT_PROOF * (abs(threshold) + credits.max())
    limits = bounds.limits * (1 + EQUAL_OBJECTIVES)
    discounts = grid.budget.instance.discounts
    stages = grid.stages
    block = stages["block"]
    terms = np.zeros(len(block), TERMS)
    terms["multiplier"] = multipliers[block]
    terms["next_multiplier"] = np.append(multipliers[1:], 0)[block]
    terms["priced_setup"] = stages["setup_cost"] + multipliers[block] * stages["setup_expenditure"]
    least_unit_cost = stages["unit_cost"] * (discounts[-1, FACTOR] if len(discounts) else 1.0)
    terms["priced_unit"] = least_unit_cost + multipliers[block] * stages["unit_expenditure"]
    terms["limit"] = limits[block]
    terms["next_room"] = np.append((limits - sunk)[1:], inf)[block]
    terms["threshold"] = threshold + credits[block]
    terms["next_sunk"][:-1] = sunk[block[1:]]
    terms["next_unit_expenditure"][:-1] = stages["unit_expenditure"][1:]
    terms["next_unit_expenditure"][-1] = stages["unit_expenditure"][-1]
    terms["ends_block"][:-1] = block[1:] > block[:-1]
    terms["corners_only"] = corners_only
    return terms


def _first_label(grid: LevelGrid, bounds: PassBounds) -> Labels:
    sunk = grid.budget.sunk_expenditures
    labels = np.zeros(1, LABEL)
    labels["stock"] = grid.budget.instance.opening_stock
    labels["cost"] = grid.sunk_cost
    labels["expenditure"] = sunk[0]
    labels["peak"] = max(sunk.max(), bounds.least_peak)
    return labels


def _best_label(grid: LevelGrid, labels: Labels) -> int:
    """The place of the last stage's cheapest label; of those the leanest, and then the latest."""
    sunk = np.append(grid.budget.sunk_expenditures, 0)
    next_block = labels["carried"] + sunk[grid.stages["block"][-1] + 1]
    peaks = np.maximum(np.maximum(labels["peak"], labels["expenditure"]), next_block)
    latest_first = labels["earliness"].argsort(kind="stable")
    ranked = efficient(np.column_stack([labels["cost"], peaks])[latest_first])
    return int(latest_first[ranked[0]])


def _trace_back(grid: LevelGrid, trail: list[_Links], place: int) -> Ints:
    """The open lots on the way to a label of the last stage."""
    instance = grid.budget.instance
    slots = []
    for links in reversed(trail):
        slots.append(links.slots[place])
        place = links.parents[place]
    levels = grid.stages["low"] + slots[::-1]
    stocks = np.maximum(levels, 0) if instance.shortage_rule == LOST_SALES else levels
    openings = np.append(instance.opening_stock, stocks[:-1])
    arrivals: Ints = levels - openings - grid.stages["inflow"]
    return arrivals
