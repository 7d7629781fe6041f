"""The settings flags that commands share."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, for scripts.")]

_FLAGS: dict[str, tuple[type, str]] = {
    "config": (Path, "A TOML file of settings. Default: planner.toml, if it exists."),
    "database_url": (str, "SQLite or PostgreSQL. Default: sqlite:///planner.db."),
    "timezone": (str, "The plant's time zone, which decides what today is."),
    "period": (str, "day, week or month."),
    "window": (int, "Periods planned."),
    "fence": (int, "Periods always committed."),
    "commit_limit": (int, "Most periods ever committed."),
    "workers": (int, "Processes that solve items."),
    "dask_address": (str, "A Dask scheduler that solves items instead."),
    "schedule": (str, "Standard cron, in the plant's time zone."),
    "host": (str, "The address that the pages listen on."),
    "port": (int, "The port of the pages."),
}
PLANNING = ("timezone", "period", "window", "fence", "commit_limit", "workers", "dask_address")
SERVING = (*PLANNING, "schedule", "host", "port")


def with_settings(*flags: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command `--config`, `--database-url` and `flags`, and pass it `settings` first."""
    names = ("config", "database_url", *flags)

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @wraps(command)
        def run(**arguments: Any) -> None:
            from planner.service.settings import load_settings

            given = {name: arguments.pop(name) for name in names}
            command(load_settings(given.pop("config"), **given), **arguments)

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
