"""The keys of the `scenarios` model."""

from math import fsum
from typing import Annotated, Literal, Self

from pydantic import StrictStr, model_validator

from planner.lotsizing.core.keys import Keys, part_name
from planner.lotsizing.core.problem import Discounts, Problem
from planner.lotsizing.core.tolerances import PROBABILITY_SUM
from planner.lotsizing.core.values import CostSeries, Number, Quantities, Scale

MAX_SCENARIOS = 100
MAX_SCENARIO_PERIODS = 1000
MAX_CELLS = 20_000
"""Scenarios times periods."""
MAX_BREAKS = 40
"""Different `above` values among all the scenarios' `discounts`."""


class Scenario(Keys):
    """One forecast. A cost that is given replaces the problem's in this scenario.

    Args:
        name: What messages call the scenario. Names must differ.
        demand: The quantity wanted in each period. All scenarios have the same periods.
        probability: Its weight in the expected cost. Give one for all scenarios, with a sum of 1,
            or for none, which makes them equal.
        setup_cost: The cost of each lot.
        unit_cost: The cost of each unit made.
        holding_cost: The cost of each unit in stock at a period's end.
        lost_sale_cost: The price of a lost unit. Sales can be lost in all scenarios or in none.
        backlog_cost: The price of a unit that waits a period, likewise in all scenarios or none.
        discounts: Tiers that lower the unit cost of large lots. `()` removes the problem's.
        holding_discounts: Tiers that lower the holding cost of large stocks, likewise.
    """

    BASIC_KEYS = frozenset(
        {"name", "demand", "probability", "setup_cost", "unit_cost", "holding_cost"}
    )

    name: StrictStr | None = None
    demand: Annotated[Quantities, Scale.QUANTITY]
    probability: Number | None = None
    setup_cost: Annotated[CostSeries | None, Scale.PER_LOT] = None
    unit_cost: Annotated[CostSeries | None, Scale.PER_UNIT] = None
    holding_cost: Annotated[CostSeries | None, Scale.PER_UNIT] = None
    lost_sale_cost: Annotated[Number | None, Scale.PER_UNIT] = None
    backlog_cost: Annotated[CostSeries | None, Scale.PER_UNIT] = None
    discounts: Discounts | None = None
    holding_discounts: Discounts | None = None


class ScenariosProblem(Problem):
    """One plan must serve every scenario, and each scenario's cost is an objective.

    It takes the keys of `Problem` too, which all scenarios share.

    Args:
        scenarios: The forecasts, 1 to 100 of them.
        plan_set: `"all"` plans, or only the `"extreme"` ones, in which some scenario's stock runs
            out between any two lots.
        choose: What the chosen plan minimises: its largest regret (`"minimax_regret"`), its
            `"expected"` cost, or its largest cost (`"minimax_cost"`).
    """

    BASIC_KEYS = Problem.BASIC_KEYS | {"scenarios", "choose"}

    model: Literal["scenarios"] = "scenarios"
    scenarios: tuple[Scenario, ...]
    plan_set: Literal["all", "extreme"] = "all"
    choose: Literal["minimax_regret", "expected", "minimax_cost"] = "minimax_regret"

    @property
    def periods(self) -> int:
        return len(self.scenarios[0].demand) if self.scenarios else 0

    @property
    def probabilities(self) -> tuple[float, ...]:
        """Each scenario's probability; equal if none is given."""
        given = [1 if part.probability is None else part.probability for part in self.scenarios]
        total = fsum(given)
        return tuple(probability / total for probability in given)

    def costs_in(self, scenario: Scenario) -> Self:
        """The problem with the scenario's own costs in place of the shared ones."""
        own = {
            key: value
            for key, value in scenario.__dict__.items()
            if value is not None and key in Problem.model_fields
        }
        return self.model_copy(update=own) if own else self

    def place(self, index: int) -> str:
        """How a message names a scenario."""
        return part_name("scenarios", index, self.scenarios[index].name)

    def check_shape(self, periods: int, step: float, place: str = "") -> None:
        """Check the scenarios first, because they set the number of periods."""
        count = len(self.scenarios)
        if not 0 < count <= MAX_SCENARIOS:
            raise ValueError(f"scenarios: the list has {count:,}. Give 1 to {MAX_SCENARIOS}.")
        for index, scenario in enumerate(self.scenarios):
            if len(scenario.demand) != periods:
                raise ValueError(
                    f"{self.place(index)}, demand: the list has {len(scenario.demand)} periods, "
                    f"but {self.place(0)} has {periods}. Give every scenario the same periods."
                )
        most = min(MAX_SCENARIO_PERIODS, MAX_CELLS // count)
        if periods > most:
            raise ValueError(
                f"{self.place(0)}, demand: {periods:,} periods are past the limit of {most:,} for "
                f"{count} scenarios. Use fewer or longer periods, or fewer scenarios."
            )
        super().check_shape(periods, step, place)

    @model_validator(mode="after")
    def _check_scenarios(self) -> Self:
        names = [scenario.name for scenario in self.scenarios]
        for index, name in enumerate(names):
            if name and name in names[:index]:
                raise ValueError(f"{self.place(index)}, name: it is given twice. Rename one.")
        variants = [self.costs_in(scenario) for scenario in self.scenarios]
        breaks = {tier.above for variant in variants for tier in variant.discounts}
        if len(breaks) > MAX_BREAKS:
            raise ValueError(
                f'scenarios, discounts: {len(breaks)} different "above" values are past the limit '
                f"of {MAX_BREAKS}. Let the scenarios share them."
            )
        self._check_probabilities()
        self._check_shortage_rule(variants)
        if self.plan_set == "extreme":
            self._check_extreme(variants[0])
        return self

    def _check_probabilities(self) -> None:
        given = [scenario.probability for scenario in self.scenarios]
        if set(given) == {None}:
            return
        if None in given:
            raise ValueError(
                f"{self.place(given.index(None))}, probability: it is missing. Give one for every "
                "scenario, or for none to make them equal."
            )
        total = fsum(filter(None, given))
        if round(abs(total - 1), 12) > PROBABILITY_SUM:
            listed = "; ".join(f"{self.place(index)}: {part}" for index, part in enumerate(given))
            raise ValueError(
                f"scenarios, probability: the sum is {total:.10g} ({listed}). Make it 1, or leave "
                "them all out to make them equal."
            )

    def _check_shortage_rule(self, variants: list[Self]) -> None:
        has_cost = {
            "lost_sale_cost": [variant.lost_sale_cost is not None for variant in variants],
            "backlog_cost": [variant.backlog_cost is not None for variant in variants],
        }
        if all(any(has) for has in has_cost.values()):
            # Blame the key that the problem as a whole does not have.
            key = "backlog_cost" if self.backlog_cost is None else "lost_sale_cost"
            has = has_cost[key]
            raise ValueError(
                f"{self.place(has.index(True))}, {key}: lost_sale_cost and backlog_cost are both "
                "given. Unserved demand is either lost or waits, in all scenarios: remove one."
            )
        for key, has in has_cost.items():
            if any(has) and not all(has):
                raise ValueError(
                    f"{self.place(has.index(False))}, {key}: it is missing, but "
                    f"{self.place(has.index(True))} has one. Give it for every scenario, or once "
                    "for the whole problem."
                )

    def _check_extreme(self, variant: Self) -> None:
        for key, applies in (
            ("lost_sale_cost", variant.lost_sale_cost is not None),
            ("capacity", self.capacity is not None),
            ("max_stock", self.max_stock is not None),
            ("min_lot", self.min_lot > self.unit_step),
            ("lot_multiple", (self.lot_multiple or 0) > self.unit_step),
        ):
            if applies:
                raise ValueError(
                    f'{key}: plan_set "extreme" needs lots that cover whole periods of demand, so '
                    f'it has no meaning with this key. Remove {key}, or use plan_set "all".'
                )
