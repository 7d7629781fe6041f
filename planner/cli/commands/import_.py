"""`planner import`."""

from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Annotated, Any

import typer

from planner.cli.options import AsJson, with_settings
from planner.cli.output import print_json, say, warn

if TYPE_CHECKING:
    from planner.service.settings import Settings

_TABLES = (
    "items, forecasts, stock, actuals, receipts, customer_orders, closed_days, calendar, "
    "discounts, scenarios, levels, resources or uses; or all, for a workbook with a sheet "
    "for each."
)


def _switch(flag: str, text: str) -> Any:
    return typer.Option(flag, help=text)


def _reading(flag: str, value: str, text: str) -> Any:
    return typer.Option(flag, metavar=value, help=text, rich_help_panel="Reading the file")


class _Progress:
    """A line on standard error every few seconds, so a short import prints none."""

    SECONDS = 2.0

    def __init__(self) -> None:
        self._due = monotonic() + self.SECONDS
        self._shown: str | None = None

    def __call__(self, step: str, share: float) -> None:
        if monotonic() >= self._due or self._shown not in (None, step):
            warn(f"{step}: {share:.0%}" if share else f"{step}…")
            self._due = monotonic() + self.SECONDS
            self._shown = step


@with_settings("period", "week_start", "working_days")
def import_(
    settings: "Settings",
    table: Annotated[str, typer.Argument(help=_TABLES)],
    file: Annotated[Path, typer.Argument(help="CSV or Excel.", readable=False)],
    dry_run: Annotated[bool, _switch("--dry-run", "Check and report; change nothing.")] = False,
    add_items: Annotated[bool, _switch("--add-items", "Create unknown items.")] = False,
    replace: Annotated[bool, _switch("--replace", "Replace the whole table.")] = False,
    replace_dates: Annotated[
        bool, _switch("--replace-dates", "Replace the file's dates for every item.")
    ] = False,
    match_items: Annotated[
        bool, _switch("--match-items", "Take ab-1 for the stored AB-1, and 123 for 00123.")
    ] = False,
    forget: Annotated[
        bool, _switch("--forget", "Forget the flags that are remembered for these headers.")
    ] = False,
    skip_empty: Annotated[
        bool, _switch("--skip-empty", "Leave out rows with an empty quantity.")
    ] = False,
    add_up: Annotated[bool, _switch("--sum", "Add up rows of the same item and date.")] = False,
    keep_totals: Annotated[bool, _switch("--keep-totals", '"Total" is an item.')] = False,
    sheet: Annotated[str | None, _reading("--sheet", "NAME", "Its name or number.")] = None,
    area: Annotated[str | None, _reading("--range", "CELLS", "A5:F20, 5:20 or A:F.")] = None,
    column: Annotated[
        list[str] | None,
        _reading("--column", "NAME=HEADER", "By header or letter; item=A+B joins two."),
    ] = None,
    constants: Annotated[
        list[str] | None, _reading("--set", "NAME=VALUE", "One value for all rows.")
    ] = None,
    ignore: Annotated[
        list[str] | None, _reading("--ignore", "HEADER", "A column to leave out.")
    ] = None,
    where: Annotated[
        list[str] | None, _reading("--where", "COLUMN=VALUE", "Only these rows; or COLUMN!=VALUE.")
    ] = None,
    unit: Annotated[
        list[str] | None, _reading("--unit", "UNIT=NUMBER", "Convert a unit, such as BOX=12.")
    ] = None,
    fill_down: Annotated[
        list[str] | None, _reading("--fill-down", "HEADER", "Empty cells repeat the one above.")
    ] = None,
    for_sheet: Annotated[
        list[str] | None,
        _reading("--for-sheet", '"TABLE FLAGS"', "With all: flags for one table alone."),
    ] = None,
    first_date: Annotated[
        str | None, _reading("--first-date", "DATE", "The start of numbered periods, such as W1.")
    ] = None,
    dates: Annotated[
        str | None, _reading("--dates", "ORDER", "day-first, month-first or year-first.")
    ] = None,
    span: Annotated[
        str | None, _reading("--span", "PERIOD", "day, week, month, week-starting or week-ending.")
    ] = None,
    decimal: Annotated[str | None, _reading("--decimal", "MARK", "point or comma.")] = None,
    delimiter: Annotated[str | None, _reading("--delimiter", "SIGN", "A sign, or tab.")] = None,
    encoding: Annotated[str | None, _reading("--encoding", "NAME", "Such as cp1250.")] = None,
    as_json: AsJson = False,
) -> None:
    """Load an input table from a CSV or Excel file, or all from a workbook; all or nothing."""
    from planner.service.exchange import imports
    from planner.store.schema.migrate import open_database

    options = imports.ImportOptions(
        dry_run=dry_run,
        replace=replace,
        replace_dates=replace_dates,
        add_items=add_items,
        match_items=match_items,
        forget=forget,
        skip_empty=skip_empty,
        sum=add_up,
        keep_totals=keep_totals,
        sheet=sheet,
        range=area,
        encoding=encoding,
        delimiter=delimiter,
        dates=dates,
        decimal=decimal,
        span=span,
        first_date=first_date,
        column=column or (),
        set=constants or (),
        ignore=ignore or (),
        where=where or (),
        unit=unit or (),
        fill_down=fill_down or (),
        for_sheet=for_sheet or (),
    )
    how = (options, str(file), _Progress(), settings)
    report: imports.ImportReport | imports.WorkbookReport
    with open_database(settings.database_url) as database:
        if imports.is_all(table):
            report = imports.import_workbook(database, file, *how)
            tables = report.tables
        else:
            report = imports.import_file(database, table, file, *how)
            tables = [report]
    if as_json:
        print_json(report.to_dict())
    else:
        say("\n  ".join(report.lines()))
    for warning in imports.about_sources(tables, settings):
        warn(warning)
