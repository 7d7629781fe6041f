"""Random changes to a path. Each starts from a *stretch*: the periods from one lot to the next.

A move may break a rule of the problem. The ledger finds that out, and the move is then undone.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.core.compiled import inline_kernel, kernel_step
from planner.lotsizing.core.instance import Floats, Ints
from planner.lotsizing.scenarios.network import Network

# The kinds of move.
_FOLLOW_DONOR = 0
_RAISE = 1
_LOWER = 2
_RAISE_ONWARD = 3
_LOWER_ONWARD = 4
_SPLIT = 5
_DROP_LOT = 6
_LENGTHEN = 7
_SHORTEN = 8
_REFIT = 9

# A coin picks one of these lists, and a draw picks a move from it, so repeats make a move likelier.
_OF_QUANTITY = (_FOLLOW_DONOR, _RAISE, _LOWER, *3 * (_RAISE_ONWARD, _LOWER_ONWARD), _RAISE_ONWARD)
_OF_TIMING = (_FOLLOW_DONOR, *4 * (_SHORTEN,), _SPLIT, _DROP_LOT, _LENGTHEN, _SHORTEN, _REFIT)

# The generator counts without a sign. A signed overflow is undefined in compiled code, and the
# compiler does draw conclusions from that.
_MULTIPLIER = np.uint64(6364136223846793005)
_INCREMENT = np.uint64(1442695040888963407)
_WEAK_BITS = np.uint64(33)
_HALF_RANGE = np.uint64(2**63)

Generator = NDArray[np.uint64]
"""The one number that is the random generator's state."""

# How a stretch with a new end gets its output. The third way leaves the output as it is.
_KEEP_END_STOCK = 0
_RUN_OUT = 1
_WAYS = 3


class Walk(NamedTuple):
    """Where a search stands. `trial` equals `path`, except while a move is being judged."""

    path: Ints
    trial: Ints
    donors: Ints
    """Other good paths."""
    generator: Generator


class _Stretch(NamedTuple):
    first: int
    stop: int
    period: int
    """The period that was drawn, which lies in the stretch."""
    scenario: int
    """The scenario whose demand the move goes by."""


@kernel_step
def draw(generator: Generator, count: int) -> int:
    """A whole number below `count`, by a linear congruence that is the same on every machine."""
    generator[0] = generator[0] * _MULTIPLIER + _INCREMENT
    top_bits = np.int64(generator[0] >> _WEAK_BITS)
    return int((top_bits * count) >> 31)


@inline_kernel
def propose(network: Network, walk: Walk, lost_before: Floats) -> tuple[int, int]:
    """Change `walk.trial` by one move. Return the first period that may differ, and the stop."""
    path = walk.path
    moves = _OF_QUANTITY if walk.generator[0] < _HALF_RANGE else _OF_TIMING
    t = draw(walk.generator, len(path))
    scenario = draw(walk.generator, len(network.need))
    kind = moves[draw(walk.generator, len(moves))]
    first = t
    while first > 0 and path[first - 1] == path[t]:
        first -= 1
    stretch = _Stretch(first, _next_lot(path, t + 1), t, scenario)
    if kind == _FOLLOW_DONOR:
        return first, _follow_donor(walk, stretch)
    if kind <= _LOWER_ONWARD:
        return first, _shift(walk, stretch, kind, network.need, network.pack)
    lost = int(lost_before[first, scenario])
    return first, _move_end(walk, stretch, kind, network.need, network.pack, lost)


@kernel_step
def _next_lot(path: Ints, t: int) -> int:
    """The first period from t on that has a lot, or the end."""
    while t < len(path) and path[t] == path[t - 1]:
        t += 1
    return t


@inline_kernel
def _follow_donor(walk: Walk, stretch: _Stretch) -> int:
    """Take another plan's outputs for a while, and more often than not to the end."""
    periods = len(walk.path)
    t = stretch.period
    donor = draw(walk.generator, len(walk.donors))
    stop = min(t + 1 + draw(walk.generator, 2 * periods), periods)
    for u in range(stretch.first, stop):
        walk.trial[u] = walk.donors[donor, u]
    return stop


@inline_kernel
def _shift(walk: Walk, stretch: _Stretch, kind: int, need: Ints, pack: int) -> int:
    """Raise or lower the stretch's lot, at the expense of the next lot or of a later one."""
    periods = len(walk.path)
    first, stop, _, s = stretch
    # Every order of magnitude is as likely, from one pack up to the stretch's demand.
    demand = abs(need[s, stop - 1] - need[s, max(first - 1, 0)]) // pack + 2
    packs = int(demand ** (draw(walk.generator, 1000) / 1000))
    if kind in (_LOWER, _LOWER_ONWARD):
        packs = -packs
    if kind >= _RAISE_ONWARD:
        later = stop + draw(walk.generator, 2 * (periods - stop) + 1)
        stop = _next_lot(walk.path, min(later, periods))
    for u in range(first, stop):
        walk.trial[u] += packs
    return stop


@inline_kernel
def _move_end(walk: Walk, stretch: _Stretch, kind: int, need: Ints, pack: int, lost: int) -> int:
    """Give the stretch a new end, and an output to suit it. The scenario has `lost` this before."""
    path = walk.path
    first, stop, t, s = stretch
    next_output = path[stop] if stop < len(path) else path[t]
    new_stop = stop
    if kind == _SPLIT:
        new_stop = t + 1
        next_output = path[t]
    elif kind == _DROP_LOT:
        new_stop = first
    elif kind == _LENGTHEN:
        new_stop = min(stop + 1, len(path))
    elif kind == _SHORTEN:
        new_stop = stop - 1
    output = path[t]
    if new_stop > first:
        way = draw(walk.generator, _WAYS)
        if way == _KEEP_END_STOCK:
            output += (need[s, new_stop - 1] - need[s, stop - 1]) // pack
        elif way == _RUN_OUT or kind == _REFIT:
            output = -((lost - need[s, new_stop - 1]) // pack)  # Rounded up to whole packs.
    for u in range(first, max(new_stop, stop)):
        walk.trial[u] = output if u < new_stop else next_output
    return max(new_stop, stop)
