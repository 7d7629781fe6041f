"""The `planner` command. Commands import what they need when they run, so that help is quick."""

import sys
from typing import Annotated

import typer

from planner.cli import (
    backtesting,
    deciding,
    demo,
    exporting,
    importing,
    ordering,
    running,
    serving,
    showing,
    solving,
)
from planner.cli.logs import configure_logs, log_failure
from planner.cli.output import say
from planner.errors import PlannerError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.command("demo")(demo.demo)
app.command("import")(importing.import_)
app.command("export")(exporting.export)
app.command("run")(running.run)
app.command("serve")(serving.serve)
app.command("show")(showing.show)
app.command("solve")(solving.solve)
app.command("backtest")(backtesting.backtest)
app.add_typer(ordering.app, name="order")
app.add_typer(deciding.app, name="plan")
_db = typer.Typer(help="Look after the database.", no_args_is_help=True)
_db.command("upgrade")(running.upgrade)
app.add_typer(_db, name="db")


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        say(f"lot-planner {version('lot-planner')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Rolling-horizon production planning with exact lot sizing."""


def main(arguments: list[str] | None = None) -> None:
    """Run a command and exit with its code."""
    configure_logs()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # An item's name must not crash a narrow code page.
            stream.reconfigure(errors="backslashreplace")
    try:
        app(arguments, prog_name="planner")
    except PlannerError as error:
        log_failure(str(error))
        sys.exit(error.exit_code)
    except Exception as error:
        from sqlalchemy.exc import DBAPIError

        from planner.store.database import failure_text

        if not isinstance(error, DBAPIError | OSError):
            raise
        log_failure(failure_text(error))
        sys.exit(1)
