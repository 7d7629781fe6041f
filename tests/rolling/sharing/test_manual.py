"""The worked example of docs/resources.md."""

import re
from pathlib import Path

from tests.rolling.sharing.lines import loads

PAGE = (Path(__file__).parents[3] / "docs" / "resources.md").read_text()


def test_the_example_gives_the_plan_that_the_page_shows(sqlite_plant):
    plant = sqlite_plant
    for statement in re.search(r"```sql\n(.*?);\n```", PAGE, re.DOTALL)[1].split(";"):
        plant.sql(statement)
    assert plant.command("run", "--as-of", "2027-01-04", "--workers", 1).code == 0
    shown = re.findall(r"\| 2027-\S+ \| (\d+) \| (\d+) \| (\d+) \|", PAGE)
    plans = (plant.plan(item="LID"), plant.plan(item="TUB"), loads(plant, resource="press")[:3])
    assert list(zip(*plans, strict=True)) == [tuple(map(int, row)) for row in shown]
    assert (plant.orders("LID"), plant.orders("TUB")) == ([("2027-01-04", 11)], [])
