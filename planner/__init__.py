"""Exact lot sizing. The names in `__all__` are the whole public Python interface.

They are imported on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Mapping
    from typing import Any, overload

    from planner.lotsizing.budget.problem import BudgetProblem, Expenditure
    from planner.lotsizing.budget.result import BudgetResult
    from planner.lotsizing.chain.problem import ChainProblem, Level
    from planner.lotsizing.chain.result import ChainResult
    from planner.lotsizing.core.problem import Discount
    from planner.lotsizing.core.result import Plan, Result
    from planner.lotsizing.plant.problem import PlantItem, PlantProblem, Resource, TradeOff, Use
    from planner.lotsizing.plant.result import PlantResult
    from planner.lotsizing.scenarios.problem import Scenario, ScenariosProblem
    from planner.lotsizing.scenarios.result import ScenariosResult
    from planner.lotsizing.single.problem import SingleProblem
    from planner.lotsizing.single.result import SingleResult
    from planner.lotsizing.single.stream import Decision, solve_stream
    from planner.lotsizing.stock.problem import StockProblem
    from planner.lotsizing.stock.result import StockResult

    @overload
    def solve(problem: SingleProblem) -> SingleResult: ...
    @overload
    def solve(problem: ScenariosProblem) -> ScenariosResult: ...
    @overload
    def solve(problem: BudgetProblem) -> BudgetResult: ...
    @overload
    def solve(problem: StockProblem) -> StockResult: ...
    @overload
    def solve(problem: ChainProblem) -> ChainResult: ...
    @overload
    def solve(problem: PlantProblem) -> PlantResult: ...
    @overload
    def solve(problem: Mapping[str, Any]) -> Result[Plan]: ...
    def solve(problem: Any) -> Any: ...


__all__ = [
    "BudgetProblem",
    "BudgetResult",
    "ChainProblem",
    "ChainResult",
    "Decision",
    "Discount",
    "Expenditure",
    "Level",
    "Plan",
    "PlantItem",
    "PlantProblem",
    "PlantResult",
    "Resource",
    "Result",
    "Scenario",
    "ScenariosProblem",
    "ScenariosResult",
    "SingleProblem",
    "SingleResult",
    "StockProblem",
    "StockResult",
    "TradeOff",
    "Use",
    "solve",
    "solve_stream",
]

_MODULES = {
    "registry": ("solve",),
    "core.problem": ("Discount",),
    "core.result": ("Plan", "Result"),
    "single.problem": ("SingleProblem",),
    "single.result": ("SingleResult",),
    "single.stream": ("Decision", "solve_stream"),
    "scenarios.problem": ("Scenario", "ScenariosProblem"),
    "scenarios.result": ("ScenariosResult",),
    "budget.problem": ("BudgetProblem", "Expenditure"),
    "budget.result": ("BudgetResult",),
    "stock.problem": ("StockProblem",),
    "stock.result": ("StockResult",),
    "chain.problem": ("ChainProblem", "Level"),
    "chain.result": ("ChainResult",),
    "plant.problem": ("PlantItem", "PlantProblem", "Resource", "TradeOff", "Use"),
    "plant.result": ("PlantResult",),
}


def __getattr__(name: str) -> object:
    for module, names in _MODULES.items():
        if name in names:
            globals()[name] = getattr(import_module(f"planner.lotsizing.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module 'planner' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
