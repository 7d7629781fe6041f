"""One stage of the forward pass: extend each label by every lot that may be worth making.

A child is made only if it passes three tests.

1. The rest of the horizon can still keep the limits (`PassTables.must_spend`).
2. Its Lagrangian bound is within the pass's threshold (`PassTables.to_go`).
3. No child so far is known to dominate it. `dominance` has the full test. The two quick ones here
   keep most dominated children from being written and sorted at all.

Labels come in the order of their *key*: their expenditure, less what it would spend to make their
stock in this stage. So the lots that reach any one level come by rising expenditure.
"""

from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.budget.labels.grid import Stage, Stages
from planner.lotsizing.budget.labels.label import LABEL, Label, Labels
from planner.lotsizing.core.compiled import borrowing_kernel, inline_step, kernel_step
from planner.lotsizing.core.instance import Floats, Ints
from planner.lotsizing.core.pricing import discounted
from planner.lotsizing.core.tolerances import EQUAL_OBJECTIVES, ROUNDING

_TERMS_FIELDS = [
    ("multiplier", "f8"),  # The price of expenditure in the lot's block.
    ("next_multiplier", "f8"),  # The same in the block after it.
    ("priced_setup", "f8"),  # What a lot adds to a bound, with its expenditure priced.
    ("priced_unit", "f8"),  # The same for each unit of it, at the deepest discount.
    ("limit", "f8"),
    ("next_room", "f8"),  # The next block's limit, less what is sunk in it.
    ("threshold", "f8"),  # With the price of all the remaining blocks' limits added.
    ("next_sunk", "f8"),  # Where the stage `ends_block`: what the next stage's block starts with.
    ("next_unit_expenditure", "f8"),  # For the children's keys.
    ("ends_block", "?"),
    ("corners_only", "?"),  # Try only a few likely lots. The pass is then a heuristic.
]
TERMS = np.dtype((np.record, np.dtype(_TERMS_FIELDS, align=True)))
"""What one pass asks of one stage."""
Terms = Any

_RIVAL = np.dtype(
    (np.record, [("cost", "f8"), ("expenditure", "f8"), ("peak", "f8"), ("earliness", "f8")])
)
_MOST_STAIRS = 4096
_FIRST_CHILDREN = 4096
_TARGETS_A_STEP = 4
"""Scanning a target is this much quicker than trying a lot, which is one step of effort."""


class PassTables(NamedTuple):
    """What one pass knows of every stage."""

    stages: Stages
    terms: NDArray[Any]
    discounts: Floats
    holding_discounts: Floats
    to_go: Floats
    """The least cost plus priced expenditure from each level on."""
    must_spend: Floats
    """The least that the rest of the block must spend. Infinite if the limits cannot be kept."""


class StageFuture(NamedTuple):
    """The last two tables for one stage, by slot."""

    to_go: Floats
    must_spend: Floats


class Targets(NamedTuple):
    """The levels of a stage that some lot may be worth reaching."""

    levels: Ints
    values: Floats
    """What making the units up to a target, and going on from there, adds to a bound."""
    below: Ints
    """For each slot, the number of targets under it."""
    rivals: NDArray[Any]
    """For each slot, the last lot that got there and was kept."""


class StageScratch(NamedTuple):
    """Room for one stage's work."""

    targets: Targets
    stairs: Floats
    """For each share of the limit, the least cost of a child without stock that spends less."""
    lots: Ints
    children: Labels
    keys: Floats

    def with_room_for(self, children: int) -> "StageScratch":
        """The same, with room for this many children."""
        return self._replace(children=np.empty(children, LABEL), keys=np.empty(children))


def scratch_for(width: int) -> StageScratch:
    """Room for stages of up to `width` levels."""
    return StageScratch(
        targets=Targets(
            levels=np.empty(width, np.int64),
            values=np.empty(width),
            below=np.empty(width + 1, np.int64),
            rivals=np.empty(width, _RIVAL),
        ),
        stairs=np.empty(_MOST_STAIRS + 2),
        lots=np.empty(width + 3, np.int64),
        children=np.empty(_FIRST_CHILDREN, LABEL),
        keys=np.empty(_FIRST_CHILDREN),
    )


@borrowing_kernel
def extend(
    tables: PassTables, t: int, labels: Labels, scratch: StageScratch, effort: float
) -> tuple[int, int]:
    """Write stage t's children of `labels`, and return their number and the steps taken.

    It stops early if the room for children is full, or once the steps pass `effort`.
    """
    stage = tables.stages[t]
    terms = tables.terms[t]
    future = StageFuture(tables.to_go[stage.offset :], tables.must_spend[stage.offset :])
    targets = scratch.targets
    steps = _find_targets(stage, terms, future, labels, targets)
    stairs = scratch.stairs[: min(len(labels), _MOST_STAIRS) + 2]
    for stair in range(len(stairs)):
        stairs[stair] = inf
    count = 0
    for turn in range(len(labels)):
        # At a block's end only cost counts, so the cheapest labels, which come last, go first.
        parent = len(labels) - 1 - turn if terms.ends_block else turn
        label = labels[parent]
        tries, scanned = _list_lots(stage, terms, future.must_spend, label, targets, scratch.lots)
        steps += tries + scanned // _TARGETS_A_STEP
        if steps > effort:
            break
        for place in range(tries):
            lot = scratch.lots[place]
            level = label.stock + stage.inflow + lot
            if level < stage.low or level > stage.high:
                continue
            slot = level - stage.low
            child = scratch.children[count]
            _make_lot(child, label, stage, lot, discounted(lot, tables.discounts))
            if not _is_promising(child, terms, future.to_go[slot], future.must_spend[slot]):
                continue
            if lot > 0 and not _survives_rival(child, targets.rivals[slot]):
                continue
            _pay_for_level(child, stage, level, discounted(level, tables.holding_discounts))
            if child.carried > terms.next_room:
                continue
            child.stock = level
            if stage.loses_sales and level <= 0:
                child.stock = 0
                if not _survives_stairs(child, terms, stairs):
                    continue
            if terms.ends_block:
                _start_next_block(child, terms)
            child.can_hand_on = _can_hand_on(label, stage, lot, level)
            child.slot = slot
            child.parent = parent
            scratch.keys[count] = child.expenditure - terms.next_unit_expenditure * child.stock
            count += 1
            if count == len(scratch.keys):
                return count, steps
    return count, steps


@kernel_step
def _find_targets(
    stage: Stage, terms: Terms, future: StageFuture, labels: Labels, targets: Targets
) -> int:
    """List the levels that even the best label could make a lot for. Returns the levels seen."""
    setup = terms.priced_setup
    unit = terms.priced_unit
    best_start = inf
    bottom = stage.high + 1
    top = stage.low - 1
    for place in range(len(labels)):
        label = labels[place]
        without_lot = label.stock + stage.inflow
        priced = terms.multiplier * label.expenditure + terms.next_multiplier * label.carried
        best_start = min(best_start, label.cost + priced - unit * without_lot)
        bottom = min(bottom, without_lot + stage.min_lot)
        top = max(top, without_lot + stage.max_lot)
    bottom = max(bottom, stage.low)
    top = min(top, stage.high)
    corners_only = terms.corners_only and stage.lot_multiple == 1
    count = 0
    for level in range(bottom, top + 1):
        slot = level - stage.low
        targets.rivals[slot].cost = inf
        targets.below[slot] = count
        to_go = future.to_go[slot]
        is_target = best_start + setup + unit * level + to_go <= terms.threshold
        is_target = is_target and future.must_spend[slot] < inf
        if is_target and corners_only and stage.low < level < stage.high:
            bend = future.to_go[slot - 1] + future.to_go[slot + 1] - 2 * to_go
            is_target = bend > EQUAL_OBJECTIVES * to_go or future.must_spend[slot - 1] == inf
        if is_target:
            targets.levels[count] = level
            targets.values[count] = unit * level + to_go
            count += 1
        targets.below[slot + 1] = count
    return int(max(top - bottom + 1, 0))


@inline_step
def _list_lots(
    stage: Stage, terms: Terms, must_spend: Floats, label: Label, targets: Targets, lots: Ints
) -> tuple[int, int]:
    """Write the lots for a label to try. Returns their number, and that of the targets scanned."""
    lots[0] = 0
    without_lot = label.stock + stage.inflow
    lowest = max(without_lot + stage.min_lot, stage.low)
    highest = min(without_lot + stage.max_lot, stage.high)
    if lowest > highest:
        return 1, 0
    if label.can_hand_on and not terms.corners_only:
        # A smaller lot would be no worse with some of the last lot's units, and that plan is later.
        lots[1] = stage.max_lot
        return 2, 0
    setup = terms.priced_setup
    unit = terms.priced_unit
    so_far = label.cost + terms.multiplier * label.expenditure - unit * without_lot + setup
    slack = terms.threshold - terms.next_multiplier * label.carried - so_far
    multiple = stage.lot_multiple
    first = targets.below[lowest - stage.low]
    end = targets.below[highest - stage.low + 1]
    count = 1
    for target in range(first, end):
        if targets.values[target] <= slack:
            lot = targets.levels[target] - without_lot
            if multiple == 1 or lot % multiple == 0:
                lots[count] = lot
                count += 1
    if terms.corners_only and multiple == 1:
        # The corners of `to_go` miss the lots that a rule or the limit itself cuts short.
        lots[count] = lowest - without_lot
        lots[count + 1] = _lot_at_limit(stage, terms, must_spend, label, lowest, highest)
        count += 2
    return count, end - first


@inline_step
def _lot_at_limit(
    stage: Stage, terms: Terms, must_spend: Floats, label: Label, lowest: int, highest: int
) -> int:
    """Bisect between two levels for the largest lot that leaves the block within its limit."""
    without_lot = label.stock + stage.inflow
    with_setup = label.expenditure + stage.setup_expenditure
    while lowest < highest:
        middle = (lowest + highest + 1) // 2
        rest = must_spend[middle - stage.low]
        total = with_setup + stage.unit_expenditure * (middle - without_lot) + rest
        if rest < inf and total > terms.limit:
            highest = middle - 1
        else:
            lowest = middle
    return int(lowest - without_lot)


@inline_step
def _make_lot(child: Label, label: Label, stage: Stage, lot: int, paid_units: float) -> None:
    """Start `child` as `label` with one more lot, which may be 0."""
    child.cost = label.cost
    child.expenditure = label.expenditure
    if lot > 0:
        child.cost += stage.setup_cost + stage.unit_cost * paid_units
        child.expenditure += stage.setup_expenditure + stage.unit_expenditure * lot
    child.carried = label.carried
    child.peak = label.peak
    child.made = label.made + lot
    child.earliness = label.earliness + child.made


@inline_step
def _is_promising(child: Label, terms: Terms, to_go: float, must_spend: float) -> bool:
    """Whether the child can keep the limits, and may end within the threshold."""
    bound = child.cost + terms.multiplier * child.expenditure + to_go
    child.excess = bound - (terms.threshold - terms.next_multiplier * child.carried)
    keeps_limits = must_spend < inf and child.expenditure + must_spend <= terms.limit
    return bool(keeps_limits and child.excess <= 0)


@inline_step
def _survives_rival(child: Label, rival: Any) -> bool:
    """Compare a lot with the last one that reached its level, which spends no more."""
    if child.cost > rival.cost * (1 + EQUAL_OBJECTIVES):
        return False
    if child.cost >= rival.cost * (1 - ROUNDING) and child.peak >= rival.peak:
        extra = child.expenditure - rival.expenditure
        if extra > EQUAL_OBJECTIVES * child.expenditure:
            return False
        if extra >= 0 and child.earliness >= rival.earliness:
            return False
    if child.carried == 0:  # Otherwise a dearer child may still leave the next block more room.
        rival.cost = child.cost
        rival.expenditure = child.expenditure
        rival.peak = child.peak
        rival.earliness = child.earliness
    return True


@inline_step
def _pay_for_level(child: Label, stage: Stage, level: int, paid_units: float) -> None:
    """Add the stage's holding or shortage."""
    if level <= 0:
        child.cost -= stage.shortage_cost * level
        return
    child.cost += stage.holding_cost * paid_units
    if stage.carries:
        child.carried += stage.holding_expenditure * level
    else:
        child.expenditure += stage.holding_expenditure * level


@inline_step
def _survives_stairs(child: Label, terms: Terms, stairs: Floats) -> bool:
    """Compare a child without stock with the others, which come in no order of expenditure.

    Every amount of lost sales leaves the same empty store, so these are most of the children.
    """
    if terms.limit <= 0:
        return True
    if terms.ends_block:  # Expenditure counts no more, so all children share one stair.
        own = 1
        first_above = 1
    else:
        own = int(child.expenditure / terms.limit * (len(stairs) - 2))
        first_above = own + 1
    if child.cost > stairs[own] * (1 + EQUAL_OBJECTIVES):
        return False
    if child.carried == 0:
        for stair in range(first_above, len(stairs)):
            if stairs[stair] <= child.cost:
                break
            stairs[stair] = child.cost
    return True


@inline_step
def _start_next_block(child: Label, terms: Terms) -> None:
    child.peak = max(child.peak, child.expenditure)
    child.expenditure = terms.next_sunk + child.carried
    child.carried = 0.0


@inline_step
def _can_hand_on(label: Label, stage: Stage, lot: int, level: int) -> bool:
    """Whether the last lot could be one multiple smaller, if the next stage's made up for it."""
    if not stage.can_postpone or level - stage.lot_multiple < stage.floor:
        return False
    if lot == 0:
        return bool(label.can_hand_on)
    return bool(lot > stage.min_lot or stage.min_lot == stage.lot_multiple)
