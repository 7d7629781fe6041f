"""`planner backtest`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planner.backtest.forecasts import ForecastKind
from planner.cli.commands.run import SOME_ITEMS_FAILED
from planner.cli.options import AsJson, parse_date, with_settings
from planner.cli.output import print_json, say, warn
from planner.errors import BadInput

if TYPE_CHECKING:
    from planner.backtest.comparison import Comparison
    from planner.service.settings import Settings

_LISTED = 20


@with_settings(
    "period",
    "week_start",
    "working_days",
    "window",
    "fence",
    "commit_limit",
    "time_limit",
    "workers",
)
def backtest(
    settings: "Settings",
    first: Annotated[str, typer.Option("--from", metavar="DATE", help="In the first period.")],
    last: Annotated[str, typer.Option("--to", metavar="DATE", help="In the last period.")],
    forecast: Annotated[
        ForecastKind,
        typer.Option(
            help="What the policies know: the truth, the truth with noise, only the past, or "
            "your own forecast as it was stored at the time."
        ),
    ] = ForecastKind.PERFECT,
    item: Annotated[
        list[str] | None, typer.Option(help="Replay only this item. May be repeated.")
    ] = None,
    html: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write a report with charts.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Replay past demand, and compare the planner with rules of thumb and with hindsight."""
    from planner.backtest.report import html_report
    from planner.backtest.run import run_backtest
    from planner.store.schema.migrate import open_database

    start = parse_date(first, "--from")
    end = parse_date(last, "--to")
    assert start and end
    if html and (html.suffix.lower() not in (".html", ".htm") or html.is_dir()):
        raise BadInput(f'--html: "{html}" is not the name of a page. Use one like report.html.')
    if html and not html.parent.is_dir():
        raise BadInput(f"--html: the folder {html.parent} does not exist. Create it.")
    with open_database(settings.database_url) as database:
        comparison = run_backtest(database, settings, start, end, forecast, item or ())
    if not comparison.has_figures and not comparison.errors:
        raise BadInput(f"No item can be replayed. {' '.join(comparison.notes)}")
    if as_json:
        print_json(comparison.to_dict())
    elif comparison.has_figures:
        _print_comparison(comparison)
    if html and comparison.has_figures:
        html.write_text(html_report(comparison), encoding="utf-8")
        warn(f"The report is in {html}.")
    for name, error in list(comparison.errors.items())[:_LISTED]:
        warn(f'Item "{name}" failed. {error}')
    if len(comparison.errors) > _LISTED:
        warn(f"{len(comparison.errors) - _LISTED:,} more failed. --json lists them all.")
    if comparison.errors:
        raise typer.Exit(SOME_ITEMS_FAILED)


def _print_comparison(comparison: "Comparison") -> None:
    from planner.backtest.report import table_rows

    say(comparison.heading)
    if comparison.item_costs:
        say()
        _print_table(table_rows(comparison))
        say(f"\n{comparison.verdict}")
        say("Excess is the cost above hindsight, as a share of hindsight's setup and holding cost.")
    for note in comparison.notes:
        say(note)
    for model in comparison.models:
        say(f"\n{model.heading}\n")
        _print_table(model.rows)
        say(f"\n{model.verdict}")
        for note in model.notes:
            say(note)


def _print_table(rows: list[dict[str, str]]) -> None:
    lines = [list(rows[0]), *(list(row.values()) for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for name, *figures in lines:
        say("  ".join([name.ljust(widths[0]), *map(str.rjust, figures, widths[1:])]))
