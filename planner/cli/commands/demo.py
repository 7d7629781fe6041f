"""`planner demo`."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from planner.cli.logs import configure_logs
from planner.cli.output import say


def demo(
    file: Annotated[Path, typer.Option(help="The SQLite file of the example plant.")] = Path(
        "demo.db"
    ),
    weeks: Annotated[int, typer.Option(min=1, max=52, help="Weeks to replan, up to today.")] = 6,
    serve: Annotated[
        bool, typer.Option("--serve", help="Then open the operator's pages on it.")
    ] = False,
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port of the pages.")] = 8080,
) -> None:
    """Build an example plant, replan it over several weeks, and show the result."""
    if not serve:
        _build(file, weeks)
        _show(file)
        return
    from planner.service.demo.run import demo_settings
    from planner.web import server

    settings = demo_settings(file, port=port)
    with server.listen(settings) as listener:
        _build(file, weeks)
        configure_logs(daemon=True)
        server.serve(settings, listener, _invite)


def _build(file: Path, weeks: int) -> None:
    from planner.cli.commands.run import summary
    from planner.service.demo.run import run_demo

    say(f"A food plant, replanned each week for {weeks} weeks as real demand comes in.\n")
    for report in run_demo(file, weeks):
        say(summary(report))


def _show(file: Path) -> None:
    from planner.cli.commands.show import What, present
    from planner.service.demo.run import SHOWCASE, demo_settings
    from planner.store.queries.plans import read_plan, readable_cycle
    from planner.store.schema.migrate import open_database

    settings = demo_settings(file)
    with open_database(settings.database_url) as database, database.read() as connection:
        say()
        present(connection, What.summary)
        say("\nHow far ahead the decisions are proven")
        present(connection, What.horizons, SHOWCASE["single"])
        say(f"\nHow wrong the forecast of {SHOWCASE['buffer']} has been, and the buffer for that")
        present(connection, What.accuracy, SHOWCASE["buffer"])
        plan = read_plan(connection, readable_cycle(connection).cycle_id, SHOWCASE["buffer"])
        if plan.buffering:
            say(plan.buffering.sentence)
        say(f"\nCost against emissions for {SHOWCASE['budget']}")
        present(connection, What.alternatives, SHOWCASE["budget"])
    say(f"\nThe plant is in {file}. Look further with, for example:")
    say(f"  planner show plan {SHOWCASE['single']} --database-url sqlite:///{file}")
    say(f"  planner serve --database-url sqlite:///{file} --working-days {settings.working_days}")


def _invite(address: str) -> None:
    """Name the pages and, for a person at a desktop, open them."""
    import webbrowser
    from threading import Thread

    say(f"\nOpen {address} in a browser. Ctrl+C stops the service.")
    sys.stdout.flush()
    has_desktop = sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & set(os.environ)
    if sys.stdout.isatty() and has_desktop:
        Thread(target=webbrowser.open, args=(address,), daemon=True).start()
