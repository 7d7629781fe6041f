"""One period of the multiobjective recursion: the inner loops of Algorithm 1 (§5).

The paper tries every pair of a state before and a state after the period. Within a lot range,
though, cost is linear. So a label that is beaten at one output is beaten at every higher one that
both can reach. As the output rises, each lot range therefore keeps a sliding *window* of the labels
that can reach it and are still efficient, and no pair of outputs is ever tried.

Invariant: labels are in order of rising output, before and after.
"""

from typing import NamedTuple

import numpy as np

from planner.lotsizing.core.compiled import allocating_step, as_int, kernel, kernel_step
from planner.lotsizing.core.instance import BACKLOG, Floats, Ints
from planner.lotsizing.scenarios.dominance import WorkBudget, undominated
from planner.lotsizing.scenarios.exact.extreme import RUNS_OUT_LATER, RUNS_OUT_NEVER, RUNS_OUT_NOW
from planner.lotsizing.scenarios.exact.labels import ABSENT, Columns, copy_label
from planner.lotsizing.scenarios.exact.pruning import BoundSets, Node, Scratch, keep_promising
from planner.lotsizing.scenarios.network import Network, Record, Records, units_charged

_WINDOW_FIELDS = [
    ("lot_range", np.int64),  # Or `_NO_LOT`.
    ("smallest", np.int64),
    ("largest", np.int64),
    ("filled", np.int64),
    ("filled_when_sifted", np.int64),
    ("next_row", np.int64),  # The first label that is still too high to enter.
]
_WINDOW = np.dtype((np.record, _WINDOW_FIELDS))
_NO_LOT = -1
_GROWTH_BEFORE_SIFTING = 1.3
"""Sifting a window is dear, and only saves time, so it waits until the window has grown."""


class Period(NamedTuple):
    """The nodes of one period, and how many labels they may hold in all."""

    t: int
    outputs: Ints
    runs_out: Ints
    """For each output, when a stock runs out there. Empty unless plans must be extreme."""
    max_labels: int
    objective_of: Ints
    """For each scenario, the objective that its costs count toward."""


class _Source(NamedTuple):
    """The labels of the period before, and what a lot costs in this one."""

    labels: Floats
    columns: Columns
    lot_costs: Floats
    """By lot range and objective, as are `pack_costs`."""
    pack_costs: Floats


@kernel
def extend(
    network: Network,
    period: Period,
    labels: Floats,
    columns: Columns,
    sets: BoundSets,
    scratch: Scratch,
    budget: WorkBudget,
) -> Floats:
    """The efficient labels at each of the period's outputs, from the `labels` before it.

    If work, room or time runs out, the budget is left at 0 and the result is void.
    """
    t = period.t
    source = _Source(labels, columns, network.lot_costs[t], network.pack_costs[t])
    windows = np.empty(len(network.lot_ranges) + 1, _WINDOW)
    windows = windows[: _open_windows(network.lot_ranges, network.max_lot[t], windows)]
    window_rows = np.empty((len(windows), len(labels)), np.int64)
    arrivals = np.empty((64, columns.width))
    result = np.empty((len(labels) + 16, columns.width))
    stored = as_int(0)
    for place in range(len(period.outputs)):
        output = float(period.outputs[place])
        runs_out = period.runs_out[place] if len(period.runs_out) else RUNS_OUT_LATER
        count = as_int(0)
        for index in range(len(windows)):
            window = windows[index]
            rows = window_rows[index]
            has_lot = window.lot_range != _NO_LOT
            if has_lot and runs_out == RUNS_OUT_NEVER:
                continue
            _slide(source, window, rows, output)
            if has_lot and window.filled > 1 + _GROWTH_BEFORE_SIFTING * window.filled_when_sifted:
                _sift(source, window, rows, output, period.outputs[-1], budget)
            if count + window.filled > len(arrivals):
                arrivals = _grown(arrivals, count, count + window.filled)
            _add_lot(source, window, rows, output, arrivals, count)
            if columns.lot_unspent != ABSENT and (has_lot or runs_out == RUNS_OUT_NOW):
                for row in range(count, count + window.filled):
                    arrivals[row, columns.lot_unspent] = runs_out != RUNS_OUT_NOW
            count += window.filled
        budget.comparisons -= 4 + 2 * count

        node = Node(t, output, output * network.pack)
        if count and len(sets.weights):
            count = keep_promising(arrivals, count, columns, node, sets, scratch, budget)
        if count:
            count = _serve_demand(network, period, node, arrivals, count, columns)
            if stored + count > len(result):
                result = _grown(result, stored, stored + count)
            for row in undominated(arrivals, count, columns.compared, columns.objectives, budget):
                copy_label(arrivals, row, result, stored)
                stored += 1
        if budget.comparisons <= 0 or budget.stopped or stored > period.max_labels:
            budget.comparisons = 0
            break
    return result[:stored]


@kernel_step
def _open_windows(lot_ranges: Records, max_lot: int, windows: Records) -> int:
    """Start a window for each lot range within `max_lot`, and one for no lot. Return how many.

    Larger lots come first, so that of equal labels the one that produces later is kept.
    """
    count = 0
    for lot_range in range(len(lot_ranges) - 1, _NO_LOT - 1, -1):
        window = windows[count]
        window.lot_range = lot_range
        window.smallest = 0
        window.largest = 0
        if lot_range != _NO_LOT:
            window.smallest = lot_ranges[lot_range].smallest
            window.largest = min(lot_ranges[lot_range].largest, max_lot)
        window.filled = 0
        window.filled_when_sifted = 0
        window.next_row = 0
        if window.smallest <= window.largest:
            count += 1
    return count


@kernel_step
def _slide(source: _Source, window: Record, rows: Ints, output: float) -> None:
    """Drop the labels that no lot of the window lifts to `output`, and admit those in reach."""
    labels = source.labels
    columns = source.columns
    lowest = output - window.largest
    size = 0
    for place in range(window.filled):
        if labels[rows[place], columns.output] >= lowest:
            rows[size] = rows[place]
            size += 1
    window.filled_when_sifted = min(window.filled_when_sifted, size)
    lot_must_be_spent = window.lot_range != _NO_LOT and columns.lot_unspent != ABSENT
    row = window.next_row
    while row < len(labels) and labels[row, columns.output] <= output - window.smallest:
        barred = lot_must_be_spent and labels[row, columns.lot_unspent] > 0
        if labels[row, columns.output] >= lowest and not barred:
            rows[size] = row
            size += 1
        row += 1
    window.next_row = row
    window.filled = size


@allocating_step
def _sift(
    source: _Source, window: Record, rows: Ints, output: float, top: int, budget: WorkBudget
) -> None:
    """Drop each label that is beaten at `output` by one that reaches as far toward the `top`."""
    columns = source.columns
    lifted = np.empty((window.filled, columns.width))
    _add_lot(source, window, rows, output, lifted, 0)
    for place in range(window.filled):
        reach = min(source.labels[rows[place], columns.output] + window.largest, top)
        lifted[place, columns.negated_reach] = -reach
    kept = undominated(lifted, window.filled, columns.compared + 1, columns.objectives, budget)
    for place in range(len(kept)):
        rows[place] = rows[kept[place]]
    window.filled = len(kept)
    window.filled_when_sifted = len(kept)


@kernel_step
def _add_lot(
    source: _Source, window: Record, rows: Ints, output: float, target: Floats, first: int
) -> None:
    """Write the window's labels to `target` from row `first` on, each lifted to `output`."""
    labels, columns, lot_costs, pack_costs = source
    lot_range = window.lot_range
    for place in range(window.filled):
        parent = rows[place]
        row = first + place
        copy_label(labels, parent, target, row)
        if lot_range != _NO_LOT:
            further_packs = output - labels[parent, columns.output] - window.smallest
            for i in range(columns.objectives):
                target[row, i] += lot_costs[lot_range, i] + pack_costs[lot_range, i] * further_packs
        target[row, columns.output] = output
        target[row, columns.parent] = parent


@kernel_step
def _serve_demand(
    network: Network, period: Period, node: Node, labels: Floats, count: int, columns: Columns
) -> int:
    """Serve the period's demand and pay for its stock or backlog.

    Moves the labels that keep every limit on stock to the front, and returns how many they are.
    """
    t = node.period
    kept = 0
    for row in range(count):
        copy_label(labels, row, labels, kept)
        feasible = True
        for s in range(columns.scenarios):
            stock = node.units - network.need[s, t]
            if columns.lost != ABSENT:
                lost = max(labels[kept, columns.lost + s], -stock)
                labels[kept, columns.lost + s] = lost
                if columns.negated_lost != ABSENT:
                    labels[kept, columns.negated_lost + s] = -lost
                stock += lost
                feasible &= stock >= network.safety_stock[s, t]
                feasible &= node.units + lost <= network.max_supply[s, t]
            objective = period.objective_of[s]
            if stock > 0:
                charged = units_charged(network.holding_tiers, s, stock)
                labels[kept, objective] += network.holding_rates[s, t] * charged
            elif network.shortage_rule == BACKLOG:
                labels[kept, objective] -= network.shortage_rates[s, t] * stock
        if feasible:
            kept += 1
    return kept


@allocating_step
def _grown(labels: Floats, used: int, needed: int) -> Floats:
    """A matrix that starts with the first `used` labels, and has twice the rows `needed`."""
    larger = np.empty((2 * needed, labels.shape[1]))
    for row in range(used):
        copy_label(labels, row, larger, row)
    return larger
