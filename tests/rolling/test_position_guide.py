"""The worked examples of docs/position.md give the tables and the alerts that it shows."""

import re
from pathlib import Path

import pytest

PAGE = (Path(__file__).parents[2] / "docs/position.md").read_text(encoding="utf-8")
START, *EXAMPLES = re.findall(
    r"^```sql\n(.*?)^```\n\n((?:\|[^\n]*\n)*)(?:\n```text\n(.*?)^```)?", PAGE, re.S | re.M
)


def carry_out(plant, script):
    for step in re.findall(r"^-- planner [^\n]*|^[A-Z].*?;$", script, re.S | re.M):
        if step.startswith("--"):
            finished = plant.command(*step.split()[2:], "--workers", 1)
            assert finished.code == 0, finished.err
        else:
            plant.sql(step)


@pytest.mark.parametrize(("script", "table", "alert"), EXAMPLES, ids=range(1, len(EXAMPLES) + 1))
def test_an_example_gives_what_the_page_shows(plant, script, table, alert):
    carry_out(plant, START[0] + script)
    header, _, *rows = (re.findall(r"[\w-]+", line) for line in table.splitlines())
    view = "committed_orders" if "release_date" in header else "current_plans"
    found = plant.sql(f"SELECT {', '.join(header)} FROM {view} ORDER BY period_start")
    assert found == [tuple(int(cell) if cell.isdigit() else cell for cell in row) for row in rows]
    if alert:
        assert (" ".join(alert.split()),) in plant.sql("SELECT message FROM current_alerts")
