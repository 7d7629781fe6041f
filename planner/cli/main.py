"""The `planner` command. Commands import what they need when they run, so that help is quick."""

import os
import sys
from typing import Annotated

import typer

from planner.cli.commands import (
    backtest,
    db,
    demo,
    export,
    import_,
    item,
    order,
    plan,
    run,
    serve,
    show,
    solve,
    template,
)
from planner.cli.logs import configure_logs, log_failure
from planner.cli.output import say
from planner.errors import PlannerError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.command("demo")(demo.demo)
app.command("template")(template.template)
app.command("import")(import_.import_)
app.command("export")(export.export)
app.command("run")(run.run)
app.command("serve")(serve.serve)
app.command("show")(show.show)
app.command("solve")(solve.solve)
app.command("backtest")(backtest.backtest)
app.add_typer(order.app, name="order")
app.add_typer(plan.app, name="plan")
app.add_typer(item.app, name="item")
app.add_typer(db.app, name="db")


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


def _leave_ascii_locale() -> None:
    """Start again in UTF-8 mode, if Python was made to take the C locale at its word.

    It could then neither read a name such as Größe from a flag, nor open a file that has one.
    """
    if sys.getfilesystemencoding() == "ascii":
        os.environ["PYTHONUTF8"] = "1"  # For the workers. The flag also holds under -E and -I.
        os.execv(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]])


def main(arguments: list[str] | None = None) -> None:
    """Run a command and exit with its code."""
    if arguments is None:
        _leave_ascii_locale()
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
