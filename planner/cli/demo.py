"""`planner demo`."""

from pathlib import Path
from typing import Annotated

import typer

from planner.cli.output import say


def demo(
    file: Annotated[Path, typer.Option(help="The SQLite file of the example plant.")] = Path(
        "demo.db"
    ),
    weeks: Annotated[int, typer.Option(min=1, max=52, help="Weeks to replan, up to today.")] = 6,
) -> None:
    """Build an example plant, replan it over several weeks, and show the result."""
    from planner.cli.running import summary
    from planner.cli.showing import What, present
    from planner.service.demo import SHOWCASE, demo_settings, run_demo
    from planner.store.schema import open_database

    say(f"A food plant, replanned each week for {weeks} weeks as real demand comes in.\n")
    for report in run_demo(file, weeks):
        say(summary(report))
    settings = demo_settings(file)
    with open_database(settings.database_url) as database, database.read() as connection:
        say()
        present(connection, What.summary)
        say("\nHow far ahead the decisions are proven")
        present(connection, What.horizons, SHOWCASE["single"])
        say(f"\nCost against emissions for {SHOWCASE['budget']}")
        present(connection, What.alternatives, SHOWCASE["budget"])
    say(f"\nThe plant is in {file}. Look further with, for example:")
    say(f"  planner show plan {SHOWCASE['single']} --database-url sqlite:///{file}")
