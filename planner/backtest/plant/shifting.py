"""Fitting the items' own plans to the resources, as a careful planner would by hand.

1. From the last period back, overload moves to earlier periods, and may overload those in turn.
2. From the first period on, what is still too much moves to earlier periods that have room, or to
   later ones as far as it is not yet needed. Then safety stock gives way, and then what is past a
   hard limit is not made.
3. A lot joins the one before it where there is room, and that saves money.

If that leaves demand unserved, the rule starts again, and first takes the moves that push no other
lot aside. It keeps the try that serves more.

Moves go in the order of their cost for each unit of overload that they clear. Load within the
overtime limit is moved only where that costs less than the overtime.
"""

from collections.abc import Sequence
from math import inf

from planner.backtest.plant.board import Block, Board
from planner.backtest.plant.course import GroupMoment
from planner.backtest.plant.draft import Draft, Move
from planner.backtest.plant.offers import Way, best_offer


def shifted(drafts: Sequence[Draft], moment: GroupMoment) -> Sequence[Draft]:
    """Copies of the drafts that fit, or in which no new lot adds to an overload."""
    first = _tried(drafts, moment, is_gentle=False)
    if _lack(first) <= _lack(drafts):
        return first
    return min(first, _tried(drafts, moment, is_gentle=True), key=_lack)


def _lack(drafts: Sequence[Draft]) -> tuple[float, float]:
    """The shortage that is forbidden, in steps, and the cost of the rest."""
    forbidden = sum(draft.shortage for draft in drafts if draft.shortage_cost == inf)
    priced = (each.shortage * each.shortage_cost for each in drafts if each.shortage_cost < inf)
    return forbidden, sum(priced)


def _tried(own: Sequence[Draft], moment: GroupMoment, *, is_gentle: bool) -> Sequence[Draft]:
    drafts = [draft.copy() for draft in own]
    board = Board(drafts, moment)
    forward = sorted(board.blocks, key=lambda each: each.periods.stop)
    backward = sorted(board.blocks, key=lambda each: -each.periods.start)
    gentle = (Way.INTO_ROOM, Way.LATER)
    passes = (
        (forward, gentle if is_gentle else ()),
        (backward, (Way.EARLIER,)),
        (forward, (*gentle, Way.LATER_FROM_SAFETY_STOCK, Way.NOT_AT_ALL)),
        # A move that relieves one resource may load another, in a block that has had its turn.
        (forward, (Way.NOT_AT_ALL,)),
    )
    for blocks, ways in passes:
        for block in blocks:
            for way in ways:
                _relieve(board, block, way)
    for draft in drafts:
        _merge(board, draft)
    return drafts


def _relieve(board: Board, block: Block, way: Way) -> None:
    """Take the cheapest moves of one kind. An item may move again in each round."""
    resource = block.resource
    limits = resource.capacity if way.may_save_overtime else resource.allowed
    users = board.users[resource.name]
    has_moved = True
    while has_moved and (excess := board.above(block, limits)):
        has_moved = False
        offers = [
            (offer.price, place)
            for place, draft in enumerate(users)
            if (offer := best_offer(board, draft, block, way, excess))
        ]
        for _, place in sorted(offers):
            if not (excess := board.above(block, limits)):
                return
            if move := _worthwhile_move(board, users[place], block, way, excess):
                board.apply(users[place], move)
                has_moved = True


def _worthwhile_move(
    board: Board, draft: Draft, block: Block, way: Way, excess: float
) -> Move | None:
    """One that is cheaper than overtime, or else one that is needed for the hard limit."""
    if (overtime_cost := block.resource.overtime_cost) is not None:
        offer = best_offer(board, draft, block, way, excess)
        if offer and offer.price < overtime_cost:
            return offer.move
    past_limit = board.above(block, block.resource.allowed)
    offer = best_offer(board, draft, block, way, past_limit) if past_limit else None
    return offer.move if offer else None


def _merge(board: Board, draft: Draft) -> None:
    """Shifting splits lots, and leaves room in which some of the parts fit together again."""
    target = None
    for source in draft.open:
        if not (lot := draft.lots[source]):
            continue
        if (
            target is not None
            and draft.was_moved
            and draft.extra_cost(Move(source, target, lot)) < 0
            and draft.most_movable(source, target, keeps_safety_stock=True) == lot
            and board.room_for(draft, source, target) >= lot
        ):
            board.apply(draft, Move(source, target, lot))
        else:
            target = source
