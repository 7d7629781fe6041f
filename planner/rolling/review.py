"""A second look at the commitments: would the plan be better with other quantities for them?

The service never changes an order. It uses the answer to advise people, to stop calling an order
proven, and to keep from committing further orders that only make up for the old ones.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from planner.rolling.inputs.item_data import Order
from planner.rolling.models.base import AnyModel, AnySolution
from planner.rolling.netting.position import rewound

_ROUNDING = 1e-6
"""A smaller saving is a tie."""


@dataclass(frozen=True, slots=True)
class Revision:
    """A strictly better plan in which some orders are set free. Quantities are in units."""

    inflows: list[Sequence[float]]
    """What each level releases in each period."""
    overtaken: list[Order]
    """The orders that it changes."""
    saving: float
    rescued: float
    """How much more of the demand that must be served it serves."""

    def lot(self, level: int, offset: int) -> float:
        return self.inflows[level - 1][offset]


class Review:
    """Each revision costs a solve or two, so none is made before it is asked for."""

    def __init__(self, model: AnyModel, solution: AnySolution) -> None:
        self._model = model
        self._solution = solution
        levels = model.position.levels
        self._amendable = self._questionable([level.amendable for level in levels])
        self._decided = self._questionable([level.decided for level in levels])

    @property
    def advice(self) -> Revision | None:
        """What people could gain by amending the orders that can still be amended."""
        return self._if_worthwhile(self._of_amendable)

    def would_undo(self, level: int, offset: int, lot: float) -> bool:
        """Whether a new lot is only there to make up for orders that no longer fit.

        Orders that have arrived count here too. Whether one has is known sooner from some reports
        than from others, and the same facts must commit the same orders.
        """
        revisions = map(self._if_worthwhile, (self._of_amendable, self._of_decided))
        return any(revision and revision.lot(level, offset) != lot for revision in revisions)

    def disproven(self) -> list[int]:
        """The orders that were committed as proven, and that a better plan would change."""
        if all(order.reason != "horizon" for order in self._decided):
            return []
        revisions = filter(None, (self._of_amendable, self._of_decided))
        overtaken = (order for revision in revisions for order in revision.overtaken)
        return sorted({order.order_id for order in overtaken if order.reason == "horizon"})

    @cached_property
    def _of_amendable(self) -> Revision | None:
        return self._revise(self._amendable)

    @cached_property
    def _of_decided(self) -> Revision | None:
        return None if self._decided == self._amendable else self._revise(self._decided)

    def _questionable(self, by_level: list[dict[int, Order]]) -> list[Order]:
        return [
            order
            for orders in by_level
            for offset, order in sorted(orders.items())
            if offset < self._model.position.periods and self._model.may_question(order)
        ]

    def _if_worthwhile(self, revision: Revision | None) -> Revision | None:
        if revision and (revision.rescued or revision.saving >= self._model.item.rules.min_saving):
            return revision
        return None

    def _revise(self, orders: list[Order]) -> Revision | None:
        if not orders:
            return None
        model = self._model
        item = model.item
        if started := [order for order in orders if order.release_date < item.rules.as_of]:
            model = type(model)(item, rewound(item, model.position, started))
        committed = [level.fixed for level in model.position.levels]
        places = [(order.level - 1, item.rules.offset(order.period_start)) for order in orders]
        kept = [
            {offset: lot for offset, lot in lots.items() if (index, offset) not in places}
            for index, lots in enumerate(committed)
        ]
        better = model.solve(kept, plan_only=True)
        inflows = model.inflows(better)
        overtaken = [
            order
            for order, (index, offset) in zip(orders, places, strict=True)
            if inflows[index][offset] != item.steps.units(committed[index][offset])
        ]
        if not overtaken:
            return None
        # The plan's own cost leaves out the lots that are made, so it does not compare then.
        current = model.solve(committed, plan_only=True) if started else self._solution
        saving = model.saving(current, better)
        rescued = round(current.total_unserved - better.total_unserved, 9)
        if rescued < 0 or (rescued == 0 and saving <= _ROUNDING):
            return None
        return Revision(inflows, overtaken, saving, rescued)
