"""The keys of the single-item model."""

from typing import Literal

from pydantic import StrictBool

from planner.lotsizing.core.problem import DemandProblem

FutureDemand = Literal["any", "within_capacity"]


class SingleProblem(DemandProblem):
    """One item with one forecast.

    `horizon` asks for a decision horizon and a regret bound. `future_demand` is what they may
    assume of the demand that follows.
    """

    model: Literal["single"] = "single"
    horizon: StrictBool = True
    future_demand: FutureDemand = "any"
