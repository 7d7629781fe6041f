"""The `planner` command. Commands import what they need when they run, so that help is quick."""

import os
import sys

import typer

from planner.errors import PlannerError

app = typer.Typer(
    help="Rolling-horizon production planning with exact lot sizing.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


@app.callback()
def _options() -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    """Run a command and exit with its code."""
    try:
        app(arguments, prog_name="planner")
    except PlannerError as error:
        print(error, file=sys.stderr)
        sys.exit(error.exit_code)
