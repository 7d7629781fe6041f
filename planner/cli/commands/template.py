"""`planner template`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planner.cli.options import with_settings
from planner.cli.output import say, whole_file
from planner.errors import BadInput

if TYPE_CHECKING:
    from planner.service.settings import Settings


@with_settings("timezone", "period", "week_start", "working_days")
def template(
    settings: "Settings",
    file: Annotated[Path, typer.Argument(help="The .xlsx file to write.", readable=False)],
    force: Annotated[bool, typer.Option("--force", help="Overwrite the file.")] = False,
) -> None:
    """Write a workbook to fill in: a sheet for each input table, with examples."""
    from planner.files.wording import argument
    from planner.service.exchange import template as workbook
    from planner.service.exchange.importing.opening import plant_facts
    from planner.store.schema.migrate import open_database

    if file.suffix.lower() != ".xlsx":
        raise BadInput(f"{file}: the template is an Excel workbook. End its name in .xlsx.")
    if file.exists() and not force:
        raise BadInput(f"{file}: it exists. Choose another name, or pass --force to overwrite it.")
    # The database tells the periods that its cycles have fixed.
    with open_database(settings.database_url) as database:
        plant = plant_facts(database, settings)
    with whole_file(file, "name") as stream:
        stream.write(workbook.template(plant, settings))
    # Until a cycle has fixed the period, an import without it would derive weekly costs.
    period = "" if plant.period == "week" else f" --period {plant.period}"
    say(
        f"Wrote {file}, with examples that plan by the {plant.period} as of {plant.today}.\n"
        f"Fill it in, and load it with: planner import all {argument(str(file))}{period}"
    )
