"""The keys of the single-item model."""

from typing import Annotated, Literal

from pydantic import StrictBool

from planner.lotsizing.core.keys import check_steps
from planner.lotsizing.core.problem import DemandProblem
from planner.lotsizing.core.values import Quantities, Scale

FutureDemand = Literal["any", "within_capacity"]


class SingleProblem(DemandProblem):
    """One item with one forecast.

    `horizon` asks for a decision horizon and a regret bound. `future_demand` is what they may
    assume of the demand that follows. `continuation` is a guess at that demand: the plan prepares
    for it, but covers only the given periods, and no proof relies on it.
    """

    model: Literal["single"] = "single"
    horizon: StrictBool = True
    future_demand: FutureDemand = "any"
    continuation: Annotated[Quantities | None, Scale.QUANTITY] = None

    def check_shape(self, periods: int, step: float, place: str = "") -> None:
        """The continuation has a length of its own."""
        if self.continuation is None:
            super().check_shape(periods, step, place)
            return
        self.model_copy(update={"continuation": None}).check_shape(periods, step, place)
        check_steps(self.continuation, step, f"{place}continuation")
