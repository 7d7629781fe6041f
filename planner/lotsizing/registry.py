"""The models, and the call that sends a problem to its solver.

A model is a folder with `problem.py`, which defines its problem class, and `solver.py`, which
defines `solve`. Solvers are imported on first use, because loading the compiler takes a moment.
"""

from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import cache
from importlib import import_module
from time import perf_counter
from typing import Any

from pydantic import ValidationError

from planner.lotsizing.core.errors import InvalidProblem, describe
from planner.lotsizing.core.keys import Keys
from planner.lotsizing.core.problem import Problem
from planner.lotsizing.core.result import Plan, Result, in_units
from planner.lotsizing.core.values import shown

MODELS = {
    "single": "SingleProblem",
    "scenarios": "ScenariosProblem",
    "budget": "BudgetProblem",
    "stock": "StockProblem",
    "chain": "ChainProblem",
    "plant": "PlantProblem",
}


def parse(given: Mapping[str, Any]) -> Keys:
    """The typed problem for a JSON object, or `InvalidProblem`."""
    if not isinstance(given, Mapping):
        raise InvalidProblem(f'{shown(given)} is not a problem. Give {{"demand": [...], ...}}.')
    model = given.get("model", "single")
    if not isinstance(model, str) or model not in MODELS:
        raise InvalidProblem(f"model: {shown(model)} is unknown. Use one of {', '.join(MODELS)}.")
    problem_type = _problem_type(model)
    try:
        return problem_type.model_validate(given)
    except ValidationError as error:
        raise InvalidProblem(describe(error, given, _keys_of(problem_type))) from None
    except UnicodeEncodeError:  # pydantic cannot even word its error about such a text.
        raise InvalidProblem("a text holds half of a Unicode character. Remove it.") from None


def solve(problem: Keys | Mapping[str, Any]) -> Result[Plan]:
    """Solve a typed problem, or its JSON form.

    Args:
        problem: A `SingleProblem`, `ScenariosProblem`, `BudgetProblem`, `StockProblem`,
            `ChainProblem` or `PlantProblem`, or a `dict` with the same keys, as `planner solve`
            reads it.

    Returns:
        The model's result. A bad problem raises nothing: its result is `invalid`, with a message.

    >>> solve({"demand": [3, 2, 1], "setup_cost": 5, "holding_cost": 2}).plan.production
    (3, 3, 0)
    """
    try:
        if not isinstance(problem, Keys):
            problem = parse(problem)
        solver = _solver(problem.__dict__["model"])
        # A plant's items have steps of their own, so its solver converts them itself.
        step = problem.unit_step if isinstance(problem, Problem) else 1
        started = perf_counter()
        if step == 1:
            result = solver(problem)
        else:
            result = in_units(solver(problem.in_steps(step)), Decimal(str(step)))
    except InvalidProblem as error:
        return Result(status="invalid", message=str(error))
    object.__setattr__(result, "seconds", perf_counter() - started)  # Not yet seen by anyone.
    return result


@cache
def _problem_type(model: str) -> type[Keys]:
    module = import_module(f"planner.lotsizing.{model}.problem")
    problem_type: type[Keys] = getattr(module, MODELS[model])
    return problem_type


def _keys_of(problem_type: type[Keys]) -> list[str]:
    """The keys that a misspelt one may stand for. A plant's items have the common ones."""
    return [*{**Problem.model_fields, **problem_type.model_fields}]


@cache
def _solver(model: str) -> Callable[[Any], Result[Plan]]:
    module = import_module(f"planner.lotsizing.{model}.solver")
    solver: Callable[[Any], Result[Plan]] = module.solve
    return solver
