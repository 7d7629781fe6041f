"""What the models do alike in a cycle.

A model writes its problem's keys once, as JSON. They are fingerprinted as they are, so an unchanged
item is never validated. From there on everything is the typed problem and its typed result, and a
variant of the problem is a copy that is not validated again.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar, cast

from planner.lotsizing.core.keys import Keys
from planner.lotsizing.core.problem import DemandProblem, Problem
from planner.lotsizing.core.result import Plan, Result
from planner.lotsizing.core.values import MAX_QUANTITY
from planner.lotsizing.registry import parse, solve
from planner.lotsizing.single.problem import SingleProblem
from planner.rolling.inputs.item_data import Order
from planner.rolling.inputs.parameters import ItemParameters, JsonKeys
from planner.rolling.inputs.values import BadData, in_period, round_down
from planner.rolling.netting.forecast import Forecast, read_forecasts
from planner.rolling.netting.overrides import with_overrides
from planner.rolling.netting.position import LevelPosition, Position, net
from planner.rolling.netting.scenarios import list_scenarios
from planner.rolling.outcome import Alert, Buffering, ItemPlan, Series
from planner.rolling.uncertainty.settings import is_buffered

if TYPE_CHECKING:
    from planner.rolling.uncertainty.outlook import Outlook

FixedLots = list[dict[int, int]]
"""For each level, the decided lot of each decided period, in steps."""
ProblemType = TypeVar("ProblemType", bound=Problem)
ResultType = TypeVar("ResultType", bound=Result[Plan])
KeysType = TypeVar("KeysType", bound=Keys)
_CAPPED = (
    "To keep the shelf life, no lot may exceed that of the cheapest plan for one forecast and one "
    "stock point. The status and the gap hold within those caps; a better plan may lie outside."
)


def changed(keys: KeysType, **changes: object) -> KeysType:
    """A copy of a problem, or of a part of one, with other values. Give lists as tuples."""
    return keys.model_copy(update=changes)


@dataclass(frozen=True, slots=True)
class Repair(Generic[ProblemType]):
    """A problem that is feasible, and what was taken out of the given one to make it so."""

    problem: ProblemType
    unserved: Sequence[float] = ()
    """The demand that was dropped, by period."""
    alerts: Sequence[Alert] = ()


@dataclass(frozen=True, slots=True)
class Solution(Generic[ProblemType, ResultType]):
    """The problem that was solved, its result, and the `unserved` and `alerts` of its repair."""

    problem: ProblemType
    result: ResultType
    unserved: Sequence[float] = ()
    alerts: Sequence[Alert] = ()
    waste: Sequence[float] = ()
    """What will outlive its shelf life, by period of arrival."""
    is_capped: bool = False
    """Whether the problem's lots were capped or fixed to keep a shelf life."""

    @property
    def total_unserved(self) -> float:
        return sum(self.unserved)


class Model(Generic[ProblemType, ResultType]):
    """One item's position with its problem. The defaults suit one level and one forecast."""

    name: ClassVar[str]
    may_shrink: ClassVar[bool] = True
    """Whether the plan is for the demand that the history makes likely, and not the forecast."""

    def __init__(self, item: ItemParameters, position: Position | None = None) -> None:
        self.item = item
        self.position = position or net(
            item, with_overrides(item, self.forecasts()), self.lead_times()
        )
        self._given_demand = next(iter(self.position.demand.values()))
        self.outlook = self._outlook()
        if self.outlook and self.may_shrink:
            expected = self.outlook.whole_demand(to_nearest=self.has_curve)
            self.position = replace(self.position, demand={"": expected})

    # What the netting needs to know.

    def forecasts(self) -> dict[str, Forecast]:
        """The forecasts to plan against: the unnamed one, or else the most probable."""
        found = read_forecasts(self.item)
        if "" in found or not found:
            return {"": found.get("") or Forecast(self.item.rules)}
        return {"": list_scenarios(self.item, found)[0].forecast}

    def lead_times(self) -> list[int]:
        """Each level's lead time, the factory first."""
        return [self.item.lead_time]

    # Forecast error. Its modules load the compiler, so they are imported on first use.

    def _outlook(self) -> "Outlook | None":
        history = self.item.data.history
        if not is_buffered(self.item) or history is None:
            return None
        from planner.rolling.uncertainty.outlook import outlook_of

        return outlook_of(self.item, history, self.position, may_shrink=self.may_shrink)

    @cached_property
    def has_curve(self) -> bool:
        """Whether the solver itself prices the error. Otherwise it gets a safety stock."""
        return False

    @cached_property
    def _measured_safety_stock(self) -> list[float]:
        if self.outlook is None or self.has_curve:
            return [0] * self.position.periods
        from planner.rolling.uncertainty.safety_stock import measured_safety_stock

        steps = measured_safety_stock(self.item, self.position, self.outlook)
        max_stock = self.item.number("max_stock")
        if max_stock is not None:
            most = round_down(self.item.steps.of(max_stock))
            steps = [min(stock, most) for stock in steps]
        return self.item.steps.series(steps)

    @property
    def doubts(self) -> object:
        """What the plan's `Buffering` shows, beyond that which follows from its problem."""
        outlook = self.outlook
        return outlook and (self._given_demand, outlook.news, outlook.errors.round(2).tolist())

    def buffering(self, solution: Solution[ProblemType, ResultType]) -> Buffering | None:
        """What the plan does about forecast error."""
        stocks = self.series(solution.result.plan, ()).stock
        return self.explained(list(map(min, self._measured_safety_stock, stocks)), None)

    def explained(self, buffer: Sequence[float], fill_rate: float | None) -> Buffering | None:
        if self.outlook is None:
            return None
        from planner.rolling.uncertainty.explanation import explain

        return explain(self.item, self.outlook, self.given_demand, self.demand, buffer, fill_rate)

    # The problem.

    @cached_property
    def given_demand(self) -> list[float]:
        """The leading forecast as the user gave it, in units."""
        return self.item.steps.series(self._given_demand)

    @cached_property
    def demand(self) -> list[float]:
        """The leading demand to plan for, in units."""
        return self.item.steps.series(next(iter(self.position.demand.values())))

    @cached_property
    def keys(self) -> JsonKeys:
        """The problem as JSON, without its fixed lots."""
        common = self.item.common_keys(self.position.periods, self.position.started)
        if any(self._measured_safety_stock):
            by_hand = cast(float | list[float] | None, common.get("safety_stock"))
            common["safety_stock"] = [
                max(stock, in_period(by_hand, offset) or 0)
                for offset, stock in enumerate(self._measured_safety_stock)
            ]
        return {"model": self.name, **common, **self.stock_point_keys(), **self.own_keys()}

    @cached_property
    def problem(self) -> ProblemType:
        """The problem without its fixed lots."""
        return cast(ProblemType, parse(self.keys))

    def stock_point_keys(self) -> JsonKeys:
        """The costs and supply of the places that hold stock."""
        rates = self.item.rates(self.position.periods)
        return rates | self.item.discounts() | self.supply_keys(self.position.levels[0])

    def supply_keys(self, level: LevelPosition) -> JsonKeys:
        keys: JsonKeys = {}
        if level.opening_stock:
            keys["opening_stock"] = self.item.steps.units(level.opening_stock)
        if level.lead_time:
            keys["lead_time"] = level.lead_time
        if any(level.receipts):
            keys["receipts"] = self.item.steps.series(level.receipts)
        return keys

    def own_keys(self) -> JsonKeys:
        """The demand, and the keys that only this model has."""
        raise NotImplementedError

    def with_fixed(self, fixed: FixedLots) -> ProblemType:
        return self.pinned(self.problem, fixed[0])

    def pinned(self, keys: KeysType, lots: dict[int, int]) -> KeysType:
        """A problem, or a level of one, with these lots fixed."""
        if not lots:
            return keys
        series: list[float | None] = [None] * self.position.periods
        for offset, lot in lots.items():
            if lot > MAX_QUANTITY:
                raise BadData(
                    f"orders, {self.item.rules.label(offset)}, quantity: it is past the limit of "
                    f"{MAX_QUANTITY:,} steps. Amend it, or use a larger unit_step."
                )
            series[offset] = self.item.steps.units(lot)
        return changed(keys, fixed=tuple(series))

    def plus(self, demand: Sequence[float], more: Sequence[int]) -> tuple[float, ...]:
        """Demand in units, with some steps added to its first periods."""
        steps = self.item.steps
        pairs = zip_longest(demand, more, fillvalue=0)
        return tuple(steps.units(steps.of(units) + int(extra)) for units, extra in pairs)

    def plan_only(self, problem: ProblemType) -> ProblemType:
        """The problem without the work that the chosen plan does not need, such as a front."""
        raise NotImplementedError

    @property
    def may_continue(self) -> bool:
        """Whether the plan may expect demand after the window."""
        return False

    # Solving.

    def solve(
        self, fixed: FixedLots, *, plan_only: bool = False
    ) -> Solution[ProblemType, ResultType]:
        """Solve the item with these lots fixed."""
        problem = self.with_fixed(fixed)
        return self.solve_feasible(self.plan_only(problem) if plan_only else problem)

    def solve_feasible(self, problem: ProblemType) -> Solution[ProblemType, ResultType]:
        """Solve a problem. Where a shortage is forbidden but certain, plan the least one."""
        solution = self.solve_as_given(problem)
        if solution.result.status == "infeasible":
            return self.solve_repaired(self.repair(problem))
        return self._checked(solution)

    def solve_repaired(self, repair: Repair[ProblemType]) -> Solution[ProblemType, ResultType]:
        solution = self._checked(self.solve_as_given(repair.problem))
        return replace(solution, unserved=repair.unserved, alerts=repair.alerts)

    def _checked(
        self, solution: Solution[ProblemType, ResultType]
    ) -> Solution[ProblemType, ResultType]:
        if solution.result.chosen is None:
            raise BadData(solution.result.message)
        return solution

    def solve_as_given(self, problem: ProblemType) -> Solution[ProblemType, ResultType]:
        return Solution(problem, cast(ResultType, solve(problem)))

    def repair(self, problem: ProblemType) -> Repair[ProblemType]:
        """Make an infeasible problem feasible, by taking as little out of it as can be."""
        assert isinstance(problem, DemandProblem)
        alone = self.repair_alone(problem, problem.demand)
        problem = changed(problem, demand=alone.problem.demand)
        if alone.alerts:
            problem = changed(problem, safety_stock=alone.problem.safety_stock)
        return Repair(problem, alone.unserved, alone.alerts)

    def repair_alone(self, problem: Problem, demand: Sequence[float]) -> Repair[SingleProblem]:
        """Repair the common keys with one forecast. Objectives do not bear on what is feasible."""
        # It loads the compiler, which a process that only reads plans should not wait for.
        from planner.lotsizing.single.repair import least_repair

        steps = self.item.steps
        common = problem.model_fields_set & Problem.model_fields.keys() - {"model"}
        keys = {key: getattr(problem, key) for key in common}
        single = SingleProblem.model_construct(demand=tuple(demand), **keys)
        found = least_repair(single.in_steps(steps.size))
        single = changed(single, demand=self.plus(demand, [-short for short in found.unserved]))
        alerts = []
        if found.safety_stock is not None:
            single = changed(single, safety_stock=tuple(steps.series(list(found.safety_stock))))
            text = "No lot that min_lot and lot_multiple allow keeps both the safety stock and"
            alerts.append(Alert("over_limit", f"{text} max_stock, so the safety stock gives way."))
        return Repair(single, steps.series(list(found.unserved)), alerts)

    def saving(
        self, solution: Solution[ProblemType, ResultType], better: Solution[ProblemType, ResultType]
    ) -> float:
        """How much less `better` costs, which is the same item with fewer lots fixed."""
        return solution.result.plan.cost - better.result.plan.cost

    # The plan.

    def describe(self, solution: Solution[ProblemType, ResultType]) -> ItemPlan:
        result = solution.result
        notes = [result.message, _CAPPED if solution.is_capped else None]
        return ItemPlan(
            problem=solution.problem,
            status=result.status,
            method=result.method or self.name,
            series=self.series(result.plan, solution.unserved),
            cost_split=result.plan.cost_split,
            gap=result.gap,
            epsilon=result.epsilon,
            note=" ".join(filter(None, notes)) or None,
            horizon_sentence=f"No horizon is proven: the {self.name} model has no horizon test.",
            buffering=self.buffering(solution) if self.outlook else None,
        )

    def series(self, plan: Plan, unserved: Sequence[float]) -> Series:
        """A plan as users see it: with the whole demand, and what was dropped as shortage."""
        shortage: Sequence[float] = plan.shortage
        if unserved:
            pairs = zip(shortage, unserved, strict=True)
            shortage = [round(short + dropped, 9) for short, dropped in pairs]
        return Series(plan.cost, self.given_demand, plan.production, plan.stock, shortage)

    def inflows(self, solution: Solution[ProblemType, ResultType]) -> list[Sequence[float]]:
        """What each level releases in each period, the factory first."""
        return [solution.result.plan.production]

    def alerts(self, solution: Solution[ProblemType, ResultType]) -> Iterable[Alert]:
        """The alerts that only this model raises."""
        return solution.alerts

    def objective_in_words(self, solution: Solution[ProblemType, ResultType]) -> str:
        """What the plan's gap is a share of."""
        return "its cost"

    def objective_share(self, solution: Solution[ProblemType, ResultType]) -> float:
        """That objective as a share of the plan's cost, to tell what the gap is worth."""
        return 1

    def may_commit(self, offset: int) -> bool:
        """Whether the problem holds all that bears on an order of that period."""
        return True

    def may_question(self, order: Order) -> bool:
        """Whether to say so when a cheaper plan would change this order."""
        return True


AnyModel = Model[Any, Any]
AnySolution = Solution[Any, Any]
