"""`planner plan why`: what an order covers, what shapes it, and what other choices would cost."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from planner.cli.options import AsJson, parse_date, with_settings
from planner.cli.output import print_json, print_table, say

if TYPE_CHECKING:
    from planner.rolling.explaining.coverage import Coverage
    from planner.rolling.explaining.why import Analysis
    from planner.service.settings import Settings


@with_settings("working_days")
def why(
    settings: "Settings",
    item: Annotated[str, typer.Argument(help="The item's name.")],
    period: Annotated[str, typer.Argument(metavar="DATE", help="A day of the order's period.")],
    level: Annotated[int, typer.Option(min=1, help="A chain's level; 1 is the factory.")] = 1,
    cycle: Annotated[int | None, typer.Option(help="A cycle. Default: the newest.")] = None,
    as_json: AsJson = False,
) -> None:
    """Explain the order, proposed or committed, that an item has in a period."""
    from planner.service.background.questions import InThisProcess
    from planner.service.explaining.explanation import explain
    from planner.service.explaining.finding import find_in_period
    from planner.store.schema.migrate import open_database

    day = parse_date(period, "DATE")
    assert day is not None
    with open_database(settings.database_url) as database, database.read() as connection:
        found = find_in_period(connection, settings, item, day, level, cycle)
    told = explain(found, settings, InThisProcess())
    if as_json:
        print_json(asdict(told))
        return
    say(f"{item}: {told.quantity:,.12g} in the period from {told.period_start}. {told.basis}")
    for note in told.notes:
        say(note)
    if told.covers and told.analysis:
        _print_coverage(told.covers)
        _print_analysis(told.analysis)


def _print_coverage(covers: "Coverage") -> None:
    rows: list[dict[str, object]] = [
        {
            "for": each.period_start,
            "demand": each.demand,
            "from this order": each.quantity,
            "of the demand, ordered": sum(order.quantity for order in each.customer_orders) or None,
        }
        for each in covers.periods
    ]
    for name in ("backlog", "buffer", "safety_stock", "waste", "left_over"):
        if quantity := getattr(covers, name):
            rows.append({"for": name.replace("_", " "), "from this order": quantity})
    say()
    print_table(rows)


def _print_analysis(analysis: "Analysis") -> None:
    say()
    for line in filter(None, [analysis.rule, *(each.text for each in analysis.shaped_by)]):
        say(line)
    say()
    say(analysis.summary)
    if analysis.choices:
        columns = ("text", "extra_cost", "extra_shortage", "extra_measure", "status", "remark")
        print_table(map(asdict, analysis.choices), columns)
    for note in analysis.notes:
        say(note)
