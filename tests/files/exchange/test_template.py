"""The template explains every column, and its examples plan as of any day."""

from datetime import date
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

from planner.service.settings import Settings
from planner.store.schema.input_tables import INPUT_TABLES


def sheets_of(path):
    book = CalamineWorkbook.from_path(str(path))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


@pytest.mark.parametrize(
    ("today", "settings"),
    [
        (date(2026, 12, 31), {"week_start": "sunday", "working_days": "mon-fri"}),
        (date(2027, 1, 9), {"working_days": "mon-fri"}),
        (date(2027, 1, 9), {"period": "day", "working_days": "mon-fri"}),
        (date(2028, 2, 29), {"period": "month"}),
    ],
)
def test_the_examples_plan_without_an_alert(sqlite_plant, monkeypatch, today, settings):
    monkeypatch.setattr(Settings, "today", lambda self, now=None: today)
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in settings.items()]
    assert sqlite_plant.command("template", "t.xlsx", *flags).code == 0
    assert sqlite_plant.command("import", "all", "t.xlsx", *flags).code == 0
    sqlite_plant.run(today, **settings)
    assert sqlite_plant.sql("SELECT item, message FROM current_alerts") == []
    lots = "SELECT item, COUNT(*) FROM current_plans WHERE production > 0 GROUP BY item"
    assert [1 <= count <= 8 for _, count in sqlite_plant.sql(lots)] == [True] * 3
    if today.weekday() < 5:
        assert sqlite_plant.orders("EXAMPLE-JAM")[0][0] == str(today)


def test_every_column_has_its_meaning_and_unit(sqlite_plant):
    done = sqlite_plant.command("template", "t.xlsx", "--period", "month")
    assert done.out.endswith("planner import all t.xlsx --period month\n")
    sheets = sheets_of("t.xlsx")
    told = {(table, column): rest for table, column, _, *rest in sheets["Columns"]}
    for name, table in INPUT_TABLES.items():
        assert set(sheets[name][0]) >= set(table.c.keys())
        assert [column for column in sheets[name][0] if not all(told[name, column])] == [], name
    assert told["items", "holding_cost"][0] == "money for one unit and one month"


def test_a_file_is_overwritten_only_on_request(sqlite_plant):
    Path("mine.xlsx").write_text("my work")
    refused = sqlite_plant.command("template", "mine.xlsx")
    assert refused.code == 2 and "--force" in refused.err
    assert Path("mine.xlsx").read_text() == "my work"
    assert sqlite_plant.command("template", "mine.xlsx", "--force").code == 0
    assert "forecasts" in sheets_of("mine.xlsx")
    assert sqlite_plant.command("template", "mine.csv").code == 2
    assert sqlite_plant.command("template", "no/such/folder.xlsx").code == 2


def test_the_examples_leave_a_plants_own_rows_alone(sqlite_plant):
    sqlite_plant.item("A", [5])
    sqlite_plant.insert("customer_orders", item="A", date="2027-01-04", quantity=3)
    sqlite_plant.insert("receipts", item="A", date="2027-01-04", quantity=3, awaited=True)
    tables = [name for name, table in INPUT_TABLES.items() if "item" in table.c]

    def own_rows():
        return [sqlite_plant.sql(f"SELECT * FROM {name} WHERE item = 'A'") for name in tables]

    before = own_rows()
    sqlite_plant.command("template", "t.xlsx")
    assert "so the stored orders stay" in sqlite_plant.command("import", "all", "t.xlsx").out
    assert own_rows() == before
