"""What the models with several objectives share: their front is stored, for people to adopt."""

from planner.rolling.inputs.item_data import Order
from planner.rolling.models.base import ProblemType, ResultType, changed
from planner.rolling.models.shelf_life import ModelWithShelfLimit


class ModelWithAlternatives(ModelWithShelfLimit[ProblemType, ResultType]):
    def max_plans(self) -> float:
        return self.item.number("max_plans") or self.item.rules.alternatives

    def plan_only(self, problem: ProblemType) -> ProblemType:
        return changed(problem, max_plans=1)

    def may_question(self, order: Order) -> bool:
        """A person who adopts a dearer alternative has already weighed its cost."""
        return order.reason != "operator"
