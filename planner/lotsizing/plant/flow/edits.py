"""Changes to the network, each written to the journal so that a whole move can be undone."""

from planner.lotsizing.core.compiled import inline_step, kernel_step
from planner.lotsizing.plant.flow.network import LOSE, LOWER, RAISE, Network, Segment
from planner.lotsizing.plant.flow.segments import priced_value, refresh, settle


@kernel_step
def begin_move(network: Network) -> None:
    """Remember the state that `undo_move` returns to."""
    state = network.state[0]
    state.journal_length = 0
    state.old_value = state.value
    for t in range(len(network.periods)):
        period = network.periods[t]
        period.old_price = period.price
        period.old_load = period.load
        period.old_bought = period.bought


@kernel_step
def undo_move(network: Network) -> None:
    """Return to the state of `begin_move`."""
    state = network.state[0]
    for entry in range(state.journal_length - 1, -1, -1):
        old = network.journal[entry]
        _set_open(network, network.segments[old.item, old.period], old.is_open)
        network.segments[old.item, old.period] = old
    state.value = state.old_value
    for t in range(len(network.periods)):
        period = network.periods[t]
        period.price = period.old_price
        period.load = period.old_load
        period.bought = period.old_bought


@inline_step
def _record(network: Network, segment: Segment) -> None:
    """A move that can be undone stops before the journal is full. Others may overflow it."""
    state = network.state[0]
    if state.journal_length < len(network.journal):
        network.journal[state.journal_length] = segment
        state.journal_length += 1


@inline_step
def _set_open(network: Network, segment: Segment, is_open: bool) -> None:
    if segment.is_open == is_open:
        return
    segment.is_open = is_open
    period = network.periods[segment.period]
    members = network.members[segment.period]
    if is_open:
        members[period.lots] = segment.item
        period.lots += 1
        return
    period.lots -= 1
    for place in range(period.lots):
        if members[place] == segment.item:
            members[place] = members[period.lots]
            return


@inline_step
def count_in(network: Network, segment: Segment, sign: float) -> None:
    """Add a segment's load and value to the totals, or with a sign of −1 take them out."""
    item = network.items[segment.item]
    own = network.periods[segment.period]
    following = network.periods[segment.next]
    own.load += sign * (item.setup_use + item.unit_use * (segment.level - segment.lost))
    following.load -= sign * item.unit_use * segment.level
    network.state[0].value += sign * priced_value(segment, item, own.price, following.price)


@kernel_step
def cut(network: Network, item: int, start: int, end: int) -> None:
    """Take out the item's segments from the lot in `start` up to the lot in `end`."""
    period = start
    while True:
        segment = network.segments[item, period]
        _record(network, segment)
        count_in(network, segment, -1.0)
        _set_open(network, segment, period == start)
        period = segment.next
        if period == end:
            return


@kernel_step
def link(network: Network, item: int, start: int, end: int) -> None:
    """Put in a segment from a lot in `start` to one in `end`, where `cut` has left a gap."""
    segment = network.segments[item, start]
    following = network.segments[item, end]
    _record(network, segment)
    _record(network, following)
    _set_open(network, segment, True)
    segment.next = end
    following.previous = start
    net = network.net[item]
    periods = network.periods
    settle(segment, network.items[item], net, periods[start].price, periods[end].price)
    refresh(segment, network.items[item], net)
    count_in(network, segment, 1.0)


@kernel_step
def push(network: Network, segment: Segment, arc: int, load: float) -> None:
    """Move `load` along one of a segment's arcs."""
    _record(network, segment)
    item = network.items[segment.item]
    if arc in (RAISE, LOWER):
        moved = load if arc == RAISE else -load
        segment.level += moved / item.unit_use
        network.periods[segment.next].load -= moved
    else:
        moved = -load if arc == LOSE else load
        segment.lost -= moved / item.unit_use
    network.periods[segment.period].load += moved
    refresh(segment, item, network.net[segment.item])


@inline_step
def lot_size(network: Network, segment: Segment) -> float:
    """The quantity of the segment's lot."""
    level_before = network.segments[segment.item, segment.previous].level
    return float(segment.level - level_before - segment.lost)
