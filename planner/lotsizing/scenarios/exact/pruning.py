"""The branch and bound test of §5: can any completion of a label still be wanted?

A label's lower bound set is given by some weighted sums. Each is the label's weighted costs so far,
plus that sum's cost to go. A completion can only be wanted if, for one corner of the upper bound
set, every such sum is within its *ceiling*: the corner under that sum's weights.

There can be a thousand corners. So the ceilings are the leaves of a binary heap, whose other nodes
hold the highest ceilings below them, and a label that fails at a node skips all of those.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.lotsizing.core.compiled import kernel_step
from planner.lotsizing.core.instance import LOST_SALES, Floats
from planner.lotsizing.core.piecewise.segments import SEGMENT, Piecewise, evaluate_rows
from planner.lotsizing.core.tolerances import SAFETY_MARGIN
from planner.lotsizing.scenarios.corners import FAR_OUT
from planner.lotsizing.scenarios.dominance import WorkBudget
from planner.lotsizing.scenarios.exact.labels import Columns, copy_label
from planner.lotsizing.scenarios.exact.objectives import Objectives
from planner.lotsizing.scenarios.network import Network, Records
from planner.lotsizing.scenarios.weighted.bound import Bound
from planner.lotsizing.scenarios.weighted.recursion import SPAN

_MEMO_SLOTS = 128
"""Many labels have lost the same amount, so what that costs from here on is remembered."""
_ROOT = 1


@dataclass(frozen=True, slots=True)
class Wanted:
    """A plan is wanted only if, for some row of `ceilings`, each bound's sum is within it."""

    bounds: Sequence[Bound]
    ceilings: Floats


class BoundSets(NamedTuple):
    """`Wanted` as the kernel reads it. A span that stops at 0 stands for no table."""

    weights: Floats
    """By bound and objective."""
    ceilings: Floats
    """By node of the heap and bound. Node n has the children 2n and 2n + 1."""
    segments: Piecewise
    output_spans: Records
    """By period and bound: the cost to go as a function of the output."""
    scenario_spans: Records
    """By period, bound and scenario: the same, of the output plus that scenario's losses."""
    lost_sale_costs: Floats
    """By bound and scenario, weighted. It has no columns unless sales can be lost."""


class Scratch(NamedTuple):
    """Room for the test to work in. Costs and sums have the bound as their last dimension."""

    costs_to_go: Floats
    sums: Floats
    memo_keys: Floats
    """By scenario and slot: the losses whose costs the slot holds."""
    memo_costs: Floats


def bound_sets(
    network: Network, objectives: Objectives, wanted: Wanted | None
) -> tuple[BoundSets, Scratch]:
    """The bounds that have tables, with their ceilings. Without any, nothing is pruned."""
    wanted = wanted or Wanted((), np.empty((0, 0)))
    used = [index for index, bound in enumerate(wanted.bounds) if bound.tables]
    output_spans = np.zeros((network.periods, len(used)), SPAN)
    scenario_spans = np.zeros((network.periods, len(used), network.scenarios), SPAN)
    weights = np.empty((len(used), network.scenarios))
    tables = [table for index in used for table in wanted.bounds[index].tables]
    segments = np.empty(sum(len(table.segments) for table in tables), SEGMENT)
    first_row = 0
    for k, index in enumerate(used):
        weights[k] = wanted.bounds[index].weights
        for table in wanted.bounds[index].tables:
            if table.scenario is None:
                spans = output_spans[:, k]
            else:
                spans = scenario_spans[:, k, table.scenario]
            spans["first"] = first_row + table.spans["first"]
            spans["stop"] = first_row + table.spans["stop"]
            segments[first_row : first_row + len(table.segments)] = table.segments
            first_row += len(table.segments)
    losing = network.scenarios if network.shortage_rule == LOST_SALES else 0
    sets = BoundSets(
        weights=objectives.coefficients(weights),
        ceilings=_heap(wanted.ceilings[:, used]),
        segments=segments,
        output_spans=output_spans,
        scenario_spans=scenario_spans,
        lost_sale_costs=np.ascontiguousarray((weights * network.lost_sale_costs)[:, :losing]),
    )
    scratch = Scratch(
        costs_to_go=np.empty(len(used)),
        sums=np.empty(len(used)),
        memo_keys=np.empty((losing, _MEMO_SLOTS)),
        memo_costs=np.empty((losing, _MEMO_SLOTS, len(used))),
    )
    return sets, scratch


def _heap(ceilings: Floats) -> Floats:
    corners, bounds = ceilings.shape
    # Ceilings are raised a little, so that float noise prunes nothing.
    noise = SAFETY_MARGIN * ceilings.max(where=ceilings < FAR_OUT, initial=0)
    first = 1 << corners.bit_length()
    heap = np.full((2 * first, bounds), -np.inf)
    heap[first : first + corners] = ceilings * (1 + SAFETY_MARGIN) + noise
    while first > _ROOT:
        children = heap[first : 2 * first]
        heap[first // 2 : first] = np.maximum(children[::2], children[1::2])
        first //= 2
    return heap


class Node(NamedTuple):
    """A node of the network, with its output both in packs and in units."""

    period: int
    output: float
    units: float


@kernel_step
def keep_promising(
    labels: Floats,
    count: int,
    columns: Columns,
    node: Node,
    sets: BoundSets,
    scratch: Scratch,
    budget: WorkBudget,
) -> int:
    """Of the first `count` labels, move those that pass to the front. Return how many they are."""
    bounds, objectives = sets.weights.shape
    losing = sets.lost_sale_costs.shape[1]
    for k in range(bounds):
        span = sets.output_spans[node.period, k]
        scratch.costs_to_go[k] = 0.0
        if span.stop:
            scratch.costs_to_go[k] = evaluate_rows(
                sets.segments, span.first, span.stop, node.output
            )
    for s in range(losing):
        for slot in range(_MEMO_SLOTS):
            scratch.memo_keys[s, slot] = -1
    work = 4 * bounds + 8 * losing + count * (1 + bounds * (1 + objectives) // 6)
    kept = 0
    for row in range(count):
        for k in range(bounds):
            total = scratch.costs_to_go[k]
            for i in range(objectives):
                total += sets.weights[k, i] * labels[row, i]
            scratch.sums[k] = total
        for s in range(losing):
            lost = labels[row, columns.lost + s]
            slot = int(lost) & (_MEMO_SLOTS - 1)
            if scratch.memo_keys[s, slot] != lost:
                _remember_losses(sets, node, s, lost, scratch, slot)
                work += bounds
            for k in range(bounds):
                scratch.sums[k] += scratch.memo_costs[s, slot, k]
        passes, steps = _under_a_corner(scratch.sums, sets.ceilings)
        work += steps
        if passes:
            copy_label(labels, row, labels, kept)
            kept += 1
    budget.comparisons -= work
    return kept


@kernel_step
def _remember_losses(
    sets: BoundSets, node: Node, s: int, lost: float, scratch: Scratch, slot: int
) -> None:
    """For each bound, what scenario s pays for having `lost` this much, and its cost to go."""
    scratch.memo_keys[s, slot] = lost
    for k in range(len(sets.weights)):
        span = sets.scenario_spans[node.period, k, s]
        cost = sets.lost_sale_costs[k, s] * lost
        if span.stop:
            cost += evaluate_rows(sets.segments, span.first, span.stop, node.units + lost)
        scratch.memo_costs[s, slot, k] = cost


@kernel_step
def _under_a_corner(sums: Floats, ceilings: Floats) -> tuple[bool, int]:
    """Whether a leaf's ceilings hold all `sums`, and how many nodes the search visited."""
    node = _ROOT
    steps = 0
    while True:
        steps += 1
        k = 0
        while k < len(sums) and sums[k] <= ceilings[node, k]:
            k += 1
        if k == len(sums):
            if 2 * node >= len(ceilings):
                return True, steps
            node *= 2
            continue
        while node & 1:  # A right child, so its parent is finished too.
            node >>= 1
        if node < _ROOT:
            return False, steps
        node += 1
