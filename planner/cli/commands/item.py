"""`planner item`: an item's life."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from planner.cli.options import Actor, AsJson, Note, Reference, current_actor, with_settings
from planner.cli.output import print_json, say

if TYPE_CHECKING:
    from planner.service.settings import Settings

app = typer.Typer(help="Rename an item.", no_args_is_help=True)


@app.command()
@with_settings()
def rename(
    settings: "Settings",
    old: Annotated[str, typer.Argument(help="The name that the rows have.")],
    new: Annotated[str, typer.Argument(help="The name to give them. It may have rows already.")],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only say what would move.")] = False,
    note: Note = None,
    actor: Actor = None,
    reference: Reference = None,
    as_json: AsJson = False,
) -> None:
    """Move an item's inputs, orders and history to a new name."""
    from planner.service.operator.intent import Intent
    from planner.service.operator.renaming import rename_item
    from planner.store.schema.migrate import open_database

    intent = Intent(actor=current_actor(actor), note=note, token=reference)
    with open_database(settings.database_url) as database:
        renaming = rename_item(database, settings, old, new, intent, dry_run=dry_run)
    if as_json:
        print_json(asdict(renaming))
        return
    for line in (renaming.message, *renaming.notes):
        say(line)
