"""A guess at the demand after the last period, for the models that can plan with one."""

from typing import Annotated, Self, TypeVar

from planner.lotsizing.core.keys import Keys, check_steps
from planner.lotsizing.core.problem import DemandProblem
from planner.lotsizing.core.values import Quantities, Scale

_NOTHING_ARRANGED = {"receipts": 0, "fixed": None, "start": None}
"""What these lists hold after the given periods. Every other list keeps its last value."""
_Keys = TypeVar("_Keys", bound=Keys)


class ContinuedProblem(DemandProblem):
    """A problem that may look past its last period.

    Args:
        continuation: A guess at the demand after the last period, of any length.
    """

    continuation: Annotated[Quantities | None, Scale.QUANTITY] = None

    def check_shape(self, periods: int, step: float, place: str = "") -> None:
        """The continuation has a length of its own."""
        if self.continuation is None:
            super().check_shape(periods, step, place)
            return
        self.model_copy(update={"continuation": None}).check_shape(periods, step, place)
        check_steps(self.continuation, step, f"{place}continuation")

    def joined(self) -> Self:
        """One longer problem, in which costs and limits stay at their last values.

        >>> problem = ContinuedProblem(model="", demand=[1, 2], capacity=[5, 6], continuation=[3])
        >>> problem.joined().demand, problem.joined().capacity
        ((1, 2, 3), (5, 6, 6))
        """
        later = self.continuation or ()
        changes = {"demand": (*self.demand, *later), "continuation": None}
        return lengthened(self, len(later)).model_copy(update=changes)


def lengthened(keys: _Keys, more: int) -> _Keys:
    """A problem, or a part of one, with `more` periods in each of its lists."""
    changes = {}
    for key in keys.lists_by_period():
        series = getattr(keys, key)
        changes[key] = series + (_NOTHING_ARRANGED.get(key, series[-1]),) * more
    return keys.model_copy(update=changes)
