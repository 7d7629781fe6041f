"""What one item can do about an overloaded block, and what that costs."""

from collections.abc import Iterator
from enum import Enum, auto
from itertools import chain, islice
from math import inf
from typing import NamedTuple

from planner.backtest.plant.board import ROUNDING, Block, Board
from planner.backtest.plant.draft import Draft, Move
from planner.rolling.sharing.resources import Use

Route = tuple[int, int | None]
"""The period of a lot, and that to which a part of it might go."""


class Way(Enum):
    INTO_ROOM = auto()
    EARLIER = auto()
    LATER = auto()
    LATER_FROM_SAFETY_STOCK = auto()
    NOT_AT_ALL = auto()

    @property
    def may_save_overtime(self) -> bool:
        """The other ways cost service, or push overload around. Only a hard limit is worth that."""
        return self in (Way.INTO_ROOM, Way.LATER)


class Offer(NamedTuple):
    price: float
    """For each unit of overload that it clears."""
    move: Move


def best_offer(board: Board, draft: Draft, block: Block, way: Way, excess: float) -> Offer | None:
    """An item's cheapest move: just enough to clear the excess, or as much as can be moved."""
    use = draft.uses[block.resource.name]
    best = None
    for source, target in _routes(board, draft, block, way):
        most = draft.most_movable(source, target, keeps_safety_stock=way is Way.LATER)
        if way is Way.INTO_ROOM and target is not None:
            most = int(min(most, board.room_for(draft, source, target)))
        if most <= 0:
            continue
        rate = _relief_of_a_step(draft, block, use, source, target)
        for wanted in (excess / rate if rate > 0 else inf, inf):
            move = Move(source, target, draft.lawful(source, target, wanted, most))
            relief = rate * move.quantity + _relief_of_setups(draft, block, use, move)
            if move.quantity and relief > ROUNDING:
                offer = Offer(draft.extra_cost(move) / min(relief, excess), move)
                if best is None or offer.price < best.price:
                    best = offer
    return best


def _routes(board: Board, draft: Draft, block: Block, way: Way) -> Iterator[Route]:
    made = [at for at in draft.open if draft.lots[at] and draft.made_in[at] in block.periods]
    if way in (Way.INTO_ROOM, Way.EARLIER):
        return _earlier_routes(board, draft, block, way, made)
    if way is Way.NOT_AT_ALL:
        return ((source, None) for source in {*made, *_lots_in_stock(draft, block)})
    return chain(_later_routes(draft, block, made), _routes_out_of_stock(draft, block))


def _earlier_routes(
    board: Board, draft: Draft, block: Block, way: Way, made: list[int]
) -> Iterator[Route]:
    """To the item's previous lot, and to the nearest period that will do."""
    for source in made:
        before = [at for at in reversed(draft.open) if draft.made_in[at] < block.periods.start]
        with_lot = (at for at in before if draft.lots[at])
        fitting = (
            at for at in before if way is Way.EARLIER or board.room_for(draft, source, at) > 0
        )
        for target in {*islice(with_lot, 1), *islice(fitting, 1)}:
            yield source, target


def _later_routes(draft: Draft, block: Block, made: list[int]) -> Iterator[Route]:
    """To the item's next lot, and to the first period after the block."""
    after = [at for at in draft.open if draft.made_in[at] >= block.periods.stop] if made else []
    for target in {*after[:1], *islice((at for at in after if draft.lots[at]), 1)}:
        yield from ((source, target) for source in made)


def _routes_out_of_stock(draft: Draft, block: Block) -> Iterator[Route]:
    """A lot that comes later is not held in the meantime."""
    for source in _lots_in_stock(draft, block):
        since = max(source, block.periods.start - draft.lead_time)
        yield from islice(((source, at) for at in draft.open if at > since), 1)


def _lots_in_stock(draft: Draft, block: Block) -> list[int]:
    """If stock loads the block: the lots that come in its periods, and the last one before."""
    if not draft.uses[block.resource.name].holding:
        return []
    lead_time = draft.lead_time
    arrived = [at for at in draft.open if draft.lots[at] and at + lead_time < block.periods.stop]
    earlier = sum(at + lead_time <= block.periods.start for at in arrived)
    return arrived[max(earlier - 1, 0) :]


def _relief_of_a_step(
    draft: Draft, block: Block, use: Use, source: int, target: int | None
) -> float:
    periods = block.periods
    relief = use.unit if draft.made_in[source] in periods else 0
    if target is not None and draft.made_in[target] in periods:
        relief -= use.unit
    if use.holding:
        between = [at for at in draft.affected(source, target) if at in periods]
        if target is not None and target < source:
            return relief - use.holding * len(between)
        relief += use.holding * sum(draft.stock[at] > 0 for at in between)
    return relief


def _relief_of_setups(draft: Draft, block: Block, use: Use, move: Move) -> float:
    source, target, quantity = move
    is_saved = quantity == draft.lots[source] and draft.made_in[source] in block.periods
    is_added = (
        target is not None and not draft.lots[target] and draft.made_in[target] in block.periods
    )
    return use.setup * (is_saved - is_added)
