"""`planner run`."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from planner.cli.options import PLANNING, AsJson, parse_date, with_settings
from planner.cli.output import counted, print_json, print_table, say

if TYPE_CHECKING:
    from planner.service.cycle.report import CycleReport
    from planner.service.settings import Settings

SOME_ITEMS_FAILED = 3
_LISTED = 20


@with_settings(*PLANNING)
def run(
    settings: "Settings",
    as_of: Annotated[
        str | None, typer.Option(metavar="DATE", help="Plan as of this day. Default: today.")
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Store nothing.")] = False,
    as_json: AsJson = False,
) -> None:
    """Run one cycle now: replan every item and commit the orders that are due."""
    from planner.service.cycle.run import log_failed_items, run_cycle
    from planner.store.schema.migrate import open_database

    day = parse_date(as_of, "--as-of")
    with open_database(settings.database_url) as database:
        report = run_cycle(
            database, settings, day, dry_run=dry_run, listed_orders=None if as_json else _LISTED
        )
    if as_json:
        print_json(asdict(report))
    else:
        _print_report(report)
    log_failed_items(report)
    if report.errors:
        raise typer.Exit(SOME_ITEMS_FAILED)


def summary(report: "CycleReport") -> str:
    """A cycle in one line."""
    is_dry = report.cycle_id is None
    items = counted(report.items, "item")
    if report.errors:
        items += f" ({len(report.errors):,} failed)"
    orders = counted(report.order_count, "order") + (" to commit" if is_dry else " committed")
    name = "Dry run" if is_dry else f"Cycle {report.cycle_id}"
    return f"{name}, as of {report.as_of}: {items}, {orders}, {counted(report.alerts, 'alert')}."


def _print_report(report: "CycleReport") -> None:
    say(summary(report))
    if not report.items:
        say("The items table is empty. Fill it with `planner import items FILE`.")
    if shown := report.orders[:_LISTED]:
        columns = ("item", "level", "release_date", "due_date", "quantity", "reason")
        print_table(map(asdict, shown), columns)
    if report.order_count > len(shown):
        say(f"And {report.order_count - len(shown):,} more. --json lists them all.")
