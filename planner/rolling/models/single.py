"""The single-item model in a cycle: the one that proves horizons."""

from typing import Any, ClassVar, cast

from planner.lotsizing.single.result import Horizon, SingleResult
from planner.rolling.models.base import Model, Solved
from planner.rolling.outcome import ItemPlan


class Single(Model):
    name = "single"
    plan_only_keys: ClassVar[dict[str, Any]] = {"horizon": False}

    def own_keys(self) -> dict[str, Any]:
        future = self.terms.word("future_demand") or "within_capacity"
        keys: dict[str, Any] = {"demand": self.demand, "future_demand": future}
        return keys | self.plan_only_keys if self._known_past_window() else keys

    def drop_unservable(self, solved: Solved, in_steps: Any) -> None:
        super().drop_unservable(solved, in_steps)
        solved.problem |= self.plan_only_keys  # A proof would be about other demand.

    def describe(self, solved: Solved) -> ItemPlan:
        plan, result = super().describe(solved), cast(SingleResult, solved.result)
        plan.horizon, plan.regret_bound = result.horizon, result.regret_bound
        if result.horizon:
            plan.horizon_sentence = self._sentence(result.horizon)
        elif solved.unserved:
            plan.horizon_sentence = "No horizon is proven: some demand cannot be met."
        elif reason := self._known_past_window():
            plan.horizon_sentence = f"No horizon is proven: {reason}."
        else:
            plan.horizon_sentence = result.horizon_note or "No horizon is proven."
        return plan

    def _known_past_window(self) -> str | None:
        """A proof assumes that only demand follows the window. Say what else is known to."""
        if self.position.levels[0].goes_past_window:
            return "supply is already arranged for after the last planned period"
        if self.terms.changes_after(self.position.periods):
            return "the calendar changes just after the last planned period"
        return None

    def _sentence(self, horizon: Horizon) -> str:
        periods = self.terms.rules.periods
        start = f"This {periods.kind} holds"
        if horizon.decision > 1:
            start = f"The next {periods.counted(horizon.decision)} hold"
        end = ", as long as it stays within capacity" if horizon.assumes != "any" else ""
        return f"{start} whatever demand does after {periods.kind} {horizon.forecast}{end}."
