"""The flags that commands share."""

import getpass
import inspect
from collections.abc import Callable
from datetime import date
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from planner.cli.logs import log_as_json
from planner.errors import BadInput
from planner.rolling.periods import EARLIEST, LATEST

OVERLOAD_HELP = "Agree to take a shared resource past its limit."
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, for scripts.")]
Actor = Annotated[str | None, typer.Option(help="Who acts, for the log. Default: your login.")]
Note = Annotated[str | None, typer.Option(help="Why, for the log.")]
Reference = Annotated[
    str | None, typer.Option(help="Names this request, so that sending it twice acts once.")
]

_FLAGS: dict[str, tuple[type, str]] = {
    "config": (Path, "A TOML file of settings. Default: planner.toml, if it exists."),
    "database_url": (str, "SQLite or PostgreSQL. Default: sqlite:///planner.db."),
    "timezone": (str, "The plant's time zone, which decides what today is."),
    "period": (str, "day, week or month."),
    "week_start": (str, "The first day of a week, such as sunday."),
    "working_days": (str, "The days on which the plant works, such as mon-fri."),
    "consume_periods": (int, "Periods around its own whose forecast a customer order may consume."),
    "window": (int, "Periods planned."),
    "fence": (int, "Periods always committed."),
    "commit_limit": (int, "Most periods ever committed."),
    "time_limit": (float, "Seconds for solving an item or a group."),
    "workers": (int, "Processes that solve items."),
    "dask_address": (str, "A Dask scheduler that solves items instead."),
    "log_format": (str, "text, or json for one object a line."),
    "schedule": (str, "Standard cron, in the plant's time zone."),
    "host": (str, "The address that the pages listen on."),
    "port": (int, "The port of the pages."),
}
PLANNING = (
    "timezone",
    "period",
    "week_start",
    "working_days",
    "consume_periods",
    "window",
    "fence",
    "commit_limit",
    "workers",
    "dask_address",
    "log_format",
)
SERVING = (*PLANNING, "schedule", "host", "port")


def with_settings(*flags: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command `--config`, `--database-url` and `flags`, and pass it `settings` first."""
    names = ("config", "database_url", *flags)

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @wraps(command)
        def run(**arguments: Any) -> None:
            from planner.service.settings import load_settings

            given = {name: arguments.pop(name) for name in names}
            settings = load_settings(given.pop("config"), **given)
            if settings.log_format == "json":
                log_as_json()
            command(settings, **arguments)

        # Typer reads a command's flags from its signature, so `run` is given one that has them all.
        own = list(inspect.signature(command).parameters.values())[1:]
        parameters = own + [_parameter(name) for name in names]
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return run

    return decorate


def _parameter(name: str) -> inspect.Parameter:
    kind, text = _FLAGS[name]
    option = typer.Option(help=text, rich_help_panel="Settings", show_default=False)
    annotation = Annotated[kind | None, option]  # type: ignore[valid-type]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


def parse_date(text: str | None, flag: str) -> date | None:
    try:
        day = None if text is None else date.fromisoformat(text.strip())
    except ValueError:
        raise BadInput(f'{flag}: "{text}" is not a date. Write it as 2027-01-31.') from None
    if day and not EARLIEST <= day <= LATEST:
        raise BadInput(f"{flag}: {day} is out of range. Use {EARLIEST} to {LATEST}.")
    return day


def current_actor(given: str | None) -> str:
    """The name that the log records."""
    try:
        return given or getpass.getuser()
    except (KeyError, OSError, ImportError):  # No user is known, as in some containers.
        return "unknown"
