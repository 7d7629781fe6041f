"""The planner and its rivals for a group. Each decides for all items from one `GroupMoment`."""

from collections.abc import Callable
from dataclasses import replace

from planner.backtest.case import Decision
from planner.backtest.planning import Cycle
from planner.backtest.plant.case import GroupCase
from planner.backtest.plant.course import GroupMoment
from planner.backtest.plant.draft import Draft
from planner.backtest.plant.shifting import shifted
from planner.backtest.replay import rival
from planner.rolling.inputs.item_data import ItemGroup, LastPlan
from planner.rolling.inputs.values import BadData
from planner.rolling.sharing.group import read_group
from planner.rolling.sharing.replan import plan_together

GroupPolicy = Callable[[GroupMoment], list[Decision]]


class GroupCycle:
    """Nets, fits and commits as a cycle does that starts from the counts of that morning."""

    def __init__(self, group: GroupCase) -> None:
        self._trial = group.trial
        self._cycles = [Cycle(case) for case in group.cases]
        self._last_plans: dict[str, LastPlan] = {}
        self.worst_gap = 0.0

    def __call__(self, moment: GroupMoment) -> list[Decision]:
        rules = self._trial.cycles[moment.items[0].now]
        items = [
            cycle.item_data(each) for cycle, each in zip(self._cycles, moment.items, strict=True)
        ]
        for data in items:
            assert data.sharing is not None
            data.sharing = replace(data.sharing, last_plan=self._last_plans.get(data.name))
        # These rows begin this morning, so they cannot tell what a block has spent before.
        group = replace(read_group(ItemGroup(items), rules), resources=moment.resources)
        outcomes = plan_together(group, with_fronts=False).items
        decisions = []
        for cycle, each, outcome in zip(self._cycles, moment.items, outcomes, strict=True):
            plan = outcome.plan
            if outcome.error is not None:
                raise BadData(f'"{outcome.item}" failed in {rules.label(0)}. {outcome.error}')
            if plan is None:
                decisions.append(Decision([], {}))
                continue
            series = plan.series
            self._last_plans[outcome.item] = LastPlan(rules.as_of, series.production, series.stock)
            self.worst_gap = max(self.worst_gap, plan.gap or 0)
            decisions.append(cycle.decided(each, plan, outcome.orders))
        return decisions


class ShiftingRule:
    """Plans each item alone with one of the `RIVALS`, shifts the overload and commits the fence."""

    def __init__(self, group: GroupCase, name: str) -> None:
        self._group = group
        self._rules = [rival(case, name) for case in group.cases]

    def __call__(self, moment: GroupMoment) -> list[Decision]:
        group = self._group
        drafts = []
        for case, uses, rule, each in zip(
            group.cases, group.uses, self._rules, moment.items, strict=True
        ):
            safety_stocks = rule.safety_stocks(each.now, len(each.forecast))
            drafts.append(Draft(case, each, uses, rule(each).production, safety_stocks))
        return [draft.decision() for draft in shifted(drafts, moment)]
