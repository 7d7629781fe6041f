"""`planner solve`: problems from a file, with no database."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from planner.cli.options import AsJson
from planner.cli.output import counted, print_json, print_table, say, warn
from planner.errors import BadInput
from planner.rolling.plan_status import chosen_status

if TYPE_CHECKING:
    from planner.lotsizing.core.result import Plan, Result

_LISTED_PLANS = 30
_LISTED_ITEMS = 30


def solve(
    file: Annotated[str, typer.Argument(help="A .json or .jsonl file, or - for standard input.")],
    weight: Annotated[
        float | None,
        typer.Option(help="For the stock model: the weight of cost against stock, 0 to 1."),
    ] = None,
    stop_at_horizon: Annotated[
        bool,
        typer.Option(
            "--stop-at-horizon",
            help="For the single model: stop at the first horizon, with only the proven periods.",
        ),
    ] = False,
    theorems_only: Annotated[
        bool,
        typer.Option(
            "--theorems-only",
            help="For the single model: test for a horizon by the paper's Theorems 15 to 17 alone.",
        ),
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Solve one problem, or one a line."""
    from planner.files.problems import read_problems
    from planner.lotsizing import registry
    from planner.lotsizing.core.result import Result

    flagged: dict[str, Any] = {}
    if weight is not None:
        flagged["weight"] = weight
    if stop_at_horizon:
        flagged["stop_at_horizon"] = True
    if theorems_only:
        flagged["horizon_tests"] = "theorems"
    any_invalid = False
    for number, entry in enumerate(read_problems(file)):
        problem = entry.problem
        if isinstance(problem, dict):
            problem = problem | flagged
        result: Result[Plan]
        if entry.fault:
            result = Result(status="invalid", message=entry.fault)
        else:
            result = registry.solve(problem)
        if result.status == "invalid":
            any_invalid = True
            result = Result(status="invalid", message=f"{entry.place}: {result.message}")
        if as_json:
            print_json(result.to_dict())
        elif result.status == "invalid":
            warn(str(result.message))
        else:
            if number:
                say()
            say(f"{entry.place}: {_headline(result)}")
            _print_result(problem, result.to_dict())
    if any_invalid:
        raise typer.Exit(BadInput.exit_code)


def _headline(result: "Result[Plan]") -> str:
    parts: list[str] = [
        result.status if result.chosen is None else chosen_status(result.status, result.gap)
    ]
    if result.chosen is not None:
        parts.append(f"cost {result.plan.cost:,.14g}")
        if result.plan.expected_cost is not None:
            parts.append(f"expected cost {result.plan.expected_cost:,.2f}")
    if result.gap:
        parts.append(f"gap at most {result.gap:.3%}")
    if result.epsilon:
        parts.append(f"a sample of the front within {result.epsilon:.3%}")
    elif parts[0] != result.status:
        parts.append("a sample of the front")
    return ", ".join(parts) + (f" ({result.method})" if result.method else "")


def _print_result(problem: Any, result: dict[str, Any]) -> None:
    """Show a result by its JSON keys, which are public, so that a new model needs no code here."""
    plans = result["plans"]
    if len(plans) > 1:
        listed = sorted({*range(min(len(plans), _LISTED_PLANS)), result["chosen"]})
        names = [each.get("name") for each in problem.get("scenarios", ())]
        rows = [_objectives(plans[i], names, i + 1, i == result["chosen"]) for i in listed]
        print_table(rows)
        if len(listed) < len(plans):
            say(f"These are {len(listed)} of {len(plans):,} plans. --json gives them all.")
        say("\nThe chosen plan:")
    if plans and "resources" in plans[0]:
        _print_plant(plans[result["chosen"]])
    elif plans:
        _print_plan(problem, plans[result["chosen"]], result)
    for line in _findings(result):
        say(line)


def _objectives(
    plan: dict[str, Any], names: list[Any], number: int, chosen: bool
) -> dict[str, Any]:
    row = {"plan": number, "chosen": chosen, "cost": plan["cost"]}
    for index, cost in enumerate(plan.get("costs", ())):
        row[f"cost {names[index] or index + 1}"] = cost
    low, high = plan.get("weight_range") or (None, None)
    others = {key: plan.get(key) for key in ("expenditure", "total_stock", "measure")}
    regret = max(plan.get("regrets", ()), default=None)
    return row | others | {"max_regret": regret, "weight_low": low, "weight_high": high}


def _print_plan(problem: Any, plan: dict[str, Any], result: dict[str, Any]) -> None:
    columns = {"demand": problem["demand"]} if "demand" in problem else {}
    for level in plan.get("levels", ()):
        columns |= {f"{level['name']} {key}": level[key] for key in ("inflow", "stock")}
    columns |= {key: plan[key] for key in ("production", "stock") if "levels" not in plan}
    columns["shortage"] = plan["shortage"]
    columns |= {key: result[key] for key in ("waste", "buffer") if result.get(key)}
    print_table(
        {"period": offset + 1} | {name: values[offset] for name, values in columns.items()}
        for offset in range(len(plan["production"]))
    )


def _print_plant(plan: dict[str, Any]) -> None:
    items = plan["items"]
    print_table(
        {
            "item": item["name"],
            "cost": item["cost"],
            "production": ", ".join(f"{lot:.15g}" for lot in item["production"]),
        }
        for item in items[:_LISTED_ITEMS]
    )
    if len(items) > _LISTED_ITEMS:
        say(f"These are {_LISTED_ITEMS} of {len(items):,} items. --json gives them all.")
    for resource in plan["resources"]:
        say(f"\nResource {resource['name']}")
        print_table(
            {"period": offset + 1}
            | {key: resource[key][offset] for key in ("load", "overtime", "price")}
            for offset in range(len(resource["load"]))
        )


def _findings(result: dict[str, Any]) -> list[str]:
    lines = [result.get("message"), result.get("horizon_note")]
    if "fill_rate" in result:
        lines.append(f"The expected fill rate is {result['fill_rate']:.2%}.")
    if horizon := result.get("horizon"):
        within = ", as long as it stays within capacity" if horizon["assumes"] != "any" else ""
        lines.append(
            f"Proven ({horizon['test']}): the plan for the first "
            f"{counted(horizon['decision'], 'period')} holds whatever demand does after period "
            f"{horizon['forecast']}{within}."
        )
    if result.get("regret_bound"):
        bound = result["regret_bound"]
        lines.append(f"The first period's production costs at most {bound:,.2f} against hindsight.")
    if result["plans"] and (weights := result["plans"][result["chosen"]].get("weight_range")):
        lines.append("The chosen plan is best for weights from {:.6g} to {:.6g}.".format(*weights))
    if "saving" in result:
        lines.append(f"It saves {result['saving']:,.2f} over planning each level alone.")
    return [line for line in lines if line]
