"""What the two models that trade cost against one other objective share."""

from collections.abc import Iterable
from typing import Any, ClassVar

from planner.rolling.inputs.values import written
from planner.rolling.models.base import ModelWithAlternatives, Solved
from planner.rolling.outcome import Alert, Alternative, ItemPlan


class Tradeoff(ModelWithAlternatives):
    objective: ClassVar[str]
    """The second objective, as plans and alternatives name it."""
    limit_column: ClassVar[str]

    def own_keys(self) -> dict[str, Any]:
        keys = {"demand": self.demand, "max_plans": self.max_plans(), **self.terms.words("choose")}
        limit = self.terms.number(self.limit_column)
        return keys if limit is None else keys | {"limit": limit, "soft_limit": True}

    def describe(self, solved: Solved) -> ItemPlan:
        plan, chosen = super().describe(solved), solved.result.plan
        alternatives = []
        for other in solved.result.plans:
            saved = getattr(chosen, self.objective) - getattr(other, self.objective)
            low, high = getattr(other, "weight_range", None) or (None, None)
            alternatives.append(
                Alternative(
                    series=self.series(other, solved),
                    chosen=other is chosen,
                    price=(other.cost - chosen.cost) / saved if saved else None,
                    weight_low=low,
                    weight_high=high,
                    **{self.objective: getattr(other, self.objective)},
                )
            )
        plan.alternatives = alternatives
        return plan

    def alerts(self, solved: Solved) -> Iterable[Alert]:
        least, limit = getattr(solved.result, "least_limit", None), solved.problem.get("limit")
        if least is not None and limit is not None and least > limit:
            yield Alert(
                "over_limit",
                f"No plan keeps {self.limit_column} at {written(limit)}. The least feasible limit "
                f"is {written(least)}, and the plan stays as low as it can.",
            )
