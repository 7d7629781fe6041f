"""What the `scenarios` model returns."""

from dataclasses import dataclass, field

from planner.lotsizing.core.result import QUANTITY, Plan, Result


@dataclass(frozen=True, slots=True, kw_only=True)
class ScenarioPlan(Plan):
    """A plan with what follows from it in each scenario, in scenario order.

    `cost` and `cost_split` are means, weighted by probability. `stock` and `shortage` are those
    of the most probable scenario, the first of equals.

    Attributes:
        costs: The plan's cost in each scenario.
        regrets: Each of those costs less that scenario's best cost.
        stocks: For each scenario, the stock at each period's end.
        shortages: For each scenario, the demand that is lost in each period or waits at its end.
    """

    costs: tuple[float, ...]
    regrets: tuple[float, ...]
    stocks: tuple[tuple[float, ...], ...] = field(metadata=QUANTITY)
    shortages: tuple[tuple[float, ...], ...] = field(metadata=QUANTITY)


@dataclass(frozen=True, slots=True, kw_only=True)
class ScenariosResult(Result[ScenarioPlan]):
    """The Pareto set or a sample of it, and the plan that `choose` picks.

    Attributes:
        best_costs: Each scenario's least cost over the plans that are feasible in all scenarios.
    """

    best_costs: tuple[float, ...] | None = None
