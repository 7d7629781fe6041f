"""What the two models that trade cost against one other objective share."""

from typing import ClassVar

from planner.rolling.inputs.parameters import JsonKeys
from planner.rolling.inputs.values import written
from planner.rolling.models.alternatives import ModelWithAlternatives
from planner.rolling.models.base import ProblemType, ResultType
from planner.rolling.outcome import Alert


class TradeOffModel(ModelWithAlternatives[ProblemType, ResultType]):
    limit_column: ClassVar[str]
    """The column of `items` that caps the second objective."""

    @property
    def limit(self) -> float | None:
        return self.item.number(self.limit_column)

    def own_keys(self) -> JsonKeys:
        keys: JsonKeys = {"demand": self.demand, "max_plans": self.max_plans()}
        keys |= self.item.words("choose")
        if self.limit is not None:
            # A cycle must give a plan, so a limit that none keeps gives the nearest one.
            keys |= {"limit": self.limit, "soft_limit": True}
        return keys

    def limit_alerts(self, least_limit: float | None) -> list[Alert]:
        if least_limit is None or self.limit is None or least_limit <= self.limit:
            return []
        message = (
            f"No plan keeps {self.limit_column} at {written(self.limit)}. The least feasible limit "
            f"is {written(least_limit)}, and the plan stays as low as it can."
        )
        return [Alert("over_limit", message)]


def exchange_rate(extra_cost: float, saved: float) -> float | None:
    """What an alternative costs for each unit of the second objective that it saves."""
    return extra_cost / saved if saved else None
