"""`planner db`: looking after the database."""

from typing import TYPE_CHECKING

import typer

from planner.cli.options import Actor, current_actor, with_settings
from planner.cli.output import say

if TYPE_CHECKING:
    from planner.service.settings import Settings

app = typer.Typer(help="Look after the database.", no_args_is_help=True)


@app.command()
@with_settings()
def upgrade(settings: "Settings") -> None:
    """Create the schema, or migrate it to this version's."""
    from planner.store.database import Database
    from planner.store.schema import migrate

    with Database(settings.database_url) as database:
        found = migrate.upgrade(database)
    newest = migrate.REVISIONS[-1]
    if found == newest:
        say(f"{database.name} is up to date, at schema {newest}.")
    elif found:
        say(f"{database.name} is upgraded from {found}, at schema {newest}.")
    else:
        say(f"Created a new database. {database.name} is set up, at schema {newest}.")


@app.command("move-weeks")
@with_settings("week_start")
def move_weeks(settings: "Settings", actor: Actor = None) -> None:
    """Move the stored orders and holds to weeks that start on week_start."""
    from planner.service.operator import week_start
    from planner.store.schema.migrate import open_database

    with open_database(settings.database_url) as database:
        say(week_start.move_weeks(database, settings, current_actor(actor)))
