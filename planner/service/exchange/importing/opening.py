"""Finding a file's table, with the help of what the plant and earlier imports tell."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cache

from sqlalchemy import Table

from planner.errors import BadInput
from planner.files.memory.recalling import recall, recalled_flags, with_remembered
from planner.files.memory.remembered_layout import RememberedLayout
from planner.files.options import ImportOptions
from planner.files.reading.opening import OpenFile
from planner.files.request import ImportRequest, PlantFacts
from planner.service.settings import Settings
from planner.store.cycles.plant_periods import stored_periods
from planner.store.database import Database
from planner.store.importing.layouts import forget_layout, stored_layouts
from planner.store.importing.staging import item_names
from planner.store.schema.input_tables import INPUT_TABLES

DATE_RANGE_TABLES = ("forecasts", "actuals")


@dataclass(frozen=True)
class Recollection:
    """A request, with what is remembered for the file's headers."""

    request: ImportRequest
    flags: str = ""
    """Those that came from memory, as a user would type them."""
    note: str | None = None


def table_called(table: str) -> Table:
    name = table.lower().replace("-", "_")
    if name not in INPUT_TABLES:
        raise BadInput(f'"{table}" is not an input table. Use one of {", ".join(INPUT_TABLES)}.')
    return INPUT_TABLES[name]


def import_request(table: str, options: ImportOptions, plant: PlantFacts) -> ImportRequest:
    """The request to import into `table`, or `BadInput` if the flags do not go with it."""
    target = table_called(table)
    name = target.name
    if options.for_sheet:
        raise BadInput("--for-sheet: it is for planner import all. Pass its flags by themselves.")
    if options.sum and "quantity" not in target.c:
        raise BadInput(f"--sum: {name} has no quantities to add. Drop the flag.")
    if options.replace_dates and name not in DATE_RANGE_TABLES:
        raise BadInput(
            "--replace-dates: it is for forecasts and actuals. Drop it, or use --replace."
        )
    return ImportRequest(target, options, plant)


def plant_facts(database: Database, settings: Settings) -> PlantFacts:
    today = settings.today()
    with database.read() as connection:
        stored = stored_periods(connection)
    # Cycles may get their periods from flags that this command has not been given.
    stated = settings.model_fields_set
    return PlantFacts(
        today=today,
        period=(settings.periods if "period" in stated else stored).kind,
        week_start=(settings.periods if "week_start" in stated else stored).week_start,
        working_days=len(settings.rules(today).working_days),
        item_names=cache(lambda: frozenset(item_names(database))),
    )


def recollect(database: Database, file: OpenFile, request: ImportRequest) -> Recollection:
    """Add the flags that are remembered for the file's headers or, under --forget, drop them."""
    table = request.table.name
    layout = recall(file, request, _known_layouts(database, table))
    if layout is None:
        return Recollection(request)
    if request.options.forget:
        if not request.options.dry_run:
            with database.write() as connection:
                forget_layout(connection, table, layout.fingerprint)
        done = "Would forget" if request.options.dry_run else "Forgot"
        return Recollection(request, note=f"{done} how files with these headers were read.")
    combined = with_remembered(request, layout.options)
    flags = recalled_flags(request.options, combined)
    note = f"Remembered for these headers: {flags}. To read the file afresh, pass --forget."
    return Recollection(combined, flags, note if flags else None)


def _known_layouts(database: Database, table: str) -> list[RememberedLayout]:
    with database.read() as connection:
        stored = stored_layouts(connection, table)
    layouts = []
    for row in stored:
        with suppress(ValueError, LookupError, TypeError, BadInput):  # A damaged one is forgotten.
            layouts.append(RememberedLayout.from_json(row.headers, row.options))
    return layouts
