"""The load that the drafts put on the resources, kept up to date as their lots move."""

from collections.abc import Sequence
from math import floor, inf
from typing import NamedTuple

from planner.backtest.plant.course import GroupMoment
from planner.backtest.plant.draft import Draft, Move
from planner.rolling.sharing.resources import Floats, Resource

ROUNDING = 1e-9


class Block(NamedTuple):
    """The periods whose load on a resource counts against one limit."""

    resource: Resource
    number: int
    periods: range


class Board:
    """`users` are the drafts that take each resource."""

    def __init__(self, drafts: Sequence[Draft], moment: GroupMoment) -> None:
        self.blocks = [
            Block(resource, number, resource.offsets_of(number))
            for resource in moment.resources.values()
            for number in range(len(resource.blocks))
        ]
        self.users: dict[str, list[Draft]] = {name: [] for name in moment.resources}
        self._block_of = {
            (block.resource.name, period): block
            for block in self.blocks
            for period in block.periods
        }
        self._loads: dict[str, list[float]] = {
            name: load.tolist() for name, load in moment.committed.items()
        }
        for draft in drafts:
            self._count(draft, 1)
            for name in draft.uses:
                self.users[name].append(draft)

    def above(self, block: Block, limits: Floats) -> float:
        """How far a block's load is above its entry in `limits`, or 0."""
        excess = self._load(block) - float(limits[block.number])
        return excess if excess > ROUNDING else 0

    def room_for(self, draft: Draft, source: int, target: int) -> float:
        """How many steps of a lot can be made in an earlier period without any overtime."""
        most = inf
        for name, use in draft.uses.items():
            block = self._block_of[name, draft.made_in[target]]
            rates = {block.number: (block, use.unit)}
            if draft.made_in[source] in block.periods:
                rates.clear()
            for period in draft.affected(source, target) if use.holding else ():
                held = self._block_of[name, period]
                rates[held.number] = (held, rates.get(held.number, (held, 0))[1] + use.holding)
            setup = 0 if draft.lots[target] else use.setup
            for each, rate in rates.values():
                left = float(each.resource.capacity[each.number]) - self._load(each)
                left -= setup if each is block else 0
                if rate:
                    most = min(most, floor(left / rate + ROUNDING))
                elif setup and left < 0:
                    return 0
        return most

    def apply(self, draft: Draft, move: Move) -> None:
        self._count(draft, -1)
        draft.apply(move)
        self._count(draft, 1)

    def _load(self, block: Block) -> float:
        return sum(self._loads[block.resource.name][block.periods.start : block.periods.stop])

    def _count(self, draft: Draft, sign: int) -> None:
        for name, use in draft.uses.items():
            load = self._loads[name]
            for period, lot in zip(draft.made_in, draft.lots, strict=True):
                if lot:
                    load[period] += sign * use.of_lot(lot)
            for period, stock in enumerate(draft.stock if use.holding else ()):
                load[period] += sign * use.holding * max(stock, 0)
