"""`planner plan`: an operator's decisions on what a cycle proposes."""

from dataclasses import asdict, replace
from datetime import date
from typing import TYPE_CHECKING, Annotated

import typer

from planner.cli.commands.why import why
from planner.cli.options import (
    OVERLOAD_HELP,
    Actor,
    AsJson,
    Note,
    Reference,
    current_actor,
    parse_date,
    with_settings,
)
from planner.cli.output import print_json, print_table, say

if TYPE_CHECKING:
    from planner.service.operator.intent import DecisionOutcome, Intent
    from planner.service.settings import Settings

app = typer.Typer(
    help="Adopt an alternative, explain or commit a proposed order, or reopen a held period.",
    no_args_is_help=True,
)
app.command()(why)

Item = Annotated[str, typer.Argument(help="The item's name.")]
Period = Annotated[str, typer.Argument(metavar="DATE", help="A day of the period.")]
Level = Annotated[int, typer.Option(min=1, max=100_000, help="A chain's level; 1 is the factory.")]
Overload = Annotated[bool, typer.Option("--overload", help=OVERLOAD_HELP)]
Periods = Annotated[int | None, typer.Option(help="Periods to fix. Default: commit_limit.")]
Amend = Annotated[bool, typer.Option("--amend", help="Agree to change what is already committed.")]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Show the steps only.")]
Seen = Annotated[
    int | None, typer.Option(help="The cycle that you looked at. Refuse if there is a newer one.")
]


@app.command()
@with_settings("timezone", "working_days", "commit_limit")
def adopt(
    settings: "Settings",
    item: Item,
    alternative: Annotated[int, typer.Argument(help="Its number in `planner show alternatives`.")],
    periods: Periods = None,
    amend: Amend = False,
    dry_run: DryRun = False,
    overload: Overload = False,
    cycle: Seen = None,
    note: Note = None,
    actor: Actor = None,
    reference: Reference = None,
    as_json: AsJson = False,
) -> None:
    """Commit an alternative's near orders, and hold its near periods that have none."""
    from planner.service.operator import adoption
    from planner.service.operator.intent import check_current
    from planner.store.schema.migrate import open_database

    intent = replace(_intent(actor, note, reference, cycle), overload=overload)
    with open_database(settings.database_url) as database:
        if not dry_run:
            outcome = adoption.adopt(
                database, settings, item, alternative, intent, periods=periods, amend=amend
            )
            _tell(outcome, as_json)
            return
        with database.read() as connection:
            check_current(connection, intent, item)
            found = adoption.preview_adoption(connection, settings, item, alternative, periods)
    if as_json:
        print_json(asdict(found))
    else:
        print_table(map(asdict, found.steps), ("period_start", "message", "conflict"))


@app.command()
@with_settings("timezone", "working_days", "commit_limit")
def adopt_group(
    settings: "Settings",
    resource: Annotated[str, typer.Argument(help="The resource whose alternatives they are.")],
    alternative: Annotated[
        int, typer.Argument(help="Its number in `planner show group-alternatives`.")
    ],
    periods: Periods = None,
    amend: Amend = False,
    dry_run: DryRun = False,
    overload: Overload = False,
    cycle: Seen = None,
    note: Note = None,
    actor: Actor = None,
    reference: Reference = None,
    as_json: AsJson = False,
) -> None:
    """Adopt an alternative for all the items that share a resource, or for none of them."""
    from planner.service.operator import group_adoption
    from planner.store.schema.migrate import open_database

    intent = replace(_intent(actor, note, reference, cycle), overload=overload)
    choice = group_adoption.GroupChoice(resource, alternative, periods)
    with open_database(settings.database_url) as database:
        if not dry_run:
            _tell(group_adoption.adopt(database, settings, choice, intent, amend=amend), as_json)
            return
        with database.read() as connection:
            found = group_adoption.preview(connection, settings, choice, intent)
    if as_json:
        print_json(asdict(found))
    else:
        steps = ({"item": each.item} | asdict(step) for each in found.items for step in each.steps)
        print_table(steps, ("item", "period_start", "message", "conflict"))


@app.command()
@with_settings("timezone", "working_days")
def commit(
    settings: "Settings",
    item: Item,
    period: Period,
    level: Level = 1,
    overload: Overload = False,
    cycle: Seen = None,
    note: Note = None,
    actor: Actor = None,
    reference: Reference = None,
    as_json: AsJson = False,
) -> None:
    """Commit the order that the current plan proposes for a period."""
    from planner.service.operator.decisions import commit_proposed
    from planner.store.schema.migrate import open_database

    intent = replace(_intent(actor, note, reference, cycle), overload=overload)
    with open_database(settings.database_url) as database:
        _tell(commit_proposed(database, settings, item, _day(period), level, intent), as_json)


@app.command()
@with_settings()
def reopen(
    settings: "Settings",
    item: Item,
    period: Period,
    level: Level = 1,
    note: Note = None,
    actor: Actor = None,
    reference: Reference = None,
    as_json: AsJson = False,
) -> None:
    """Let cycles use a held period again."""
    from planner.service.operator.decisions import reopen_period
    from planner.store.schema.migrate import open_database

    intent = _intent(actor, note, reference, None)
    with open_database(settings.database_url) as database:
        _tell(reopen_period(database, item, _day(period), level, intent), as_json)


@app.command()
@with_settings()
def holds(
    settings: "Settings",
    item: Annotated[str | None, typer.Argument(help="Only this item.")] = None,
    as_json: AsJson = False,
) -> None:
    """List the periods that are held without an order."""
    from planner.store.queries.paging import ALL_ROWS
    from planner.store.queries.review import hold_page
    from planner.store.schema.migrate import open_database

    with open_database(settings.database_url) as database, database.read() as connection:
        rows = [asdict(hold) for hold in hold_page(connection, ALL_ROWS, item).rows]
    (print_json if as_json else print_table)(rows)


def _intent(actor: str | None, note: str | None, token: str | None, cycle: int | None) -> "Intent":
    from planner.service.operator.intent import Intent

    return Intent(actor=current_actor(actor), note=note, token=token, cycle_id=cycle)


def _day(text: str) -> date:
    day = parse_date(text, "DATE")
    assert day is not None
    return day


def _tell(outcome: "DecisionOutcome", as_json: bool) -> None:
    if as_json:
        print_json(asdict(outcome))
    else:
        say(outcome.message)
