"""A name for all that an item's plan depends on, so that an unchanged item is not solved again."""

from collections.abc import Sequence
from functools import cache
from hashlib import blake2b
from importlib.metadata import version

from planner.rolling.inputs.values import round_down
from planner.rolling.models.base import AnyModel
from planner.rolling.outcome import NewOrder


class Fingerprint:
    def __init__(self, model: AnyModel) -> None:
        self._model = model
        item = model.item
        rules = item.rules
        periods = model.position.periods
        reach = map(item.schedule.lots_released_within, (rules.fence, rules.commit_limit))
        cycle = (_version(), rules.now, *reach, rules.min_saving)
        closed = [offset for offset, shares in item.schedule.shares.items() if not shares]
        beyond = (model.may_continue, item.calendar_outlasts(periods))
        ages = (item.shelf_life, [level.old_stock for level in model.position.levels])
        self._problem = _digest(repr((cycle, closed, beyond, ages, model.keys, model.doubts)))

    def after(self, committing: Sequence[NewOrder]) -> str:
        """Names the problem as it stands once these orders are committed.

        A plan's own orders are no news to it. So a second run finds the item unchanged, and cannot
        use the first run's commitments to prove, and commit, more.
        """
        item = self._model.item
        # By (level, period): the lot, the quantity that a review may question, and if amendable.
        commitments: dict[tuple[int, int], tuple[int, float, bool]] = {}
        for level, position in enumerate(self._model.position.levels, 1):
            for offset, lot in position.fixed.items():
                order = position.decided.get(offset)
                quantity = float(order.quantity if order else 0)
                commitments[level, offset] = (lot, quantity, offset in position.amendable)
        for new in committing:
            place = (new.level, item.rules.offset(new.period_start))
            lot = round_down(item.steps.of(new.quantity))
            commitments[place] = (lot, float(new.quantity), True)
        return _digest(self._problem + repr(sorted(commitments.items())))


def _digest(text: str) -> str:
    return blake2b(text.encode(), digest_size=16).hexdigest()


@cache
def _version() -> str:
    return version("lot-planner")
