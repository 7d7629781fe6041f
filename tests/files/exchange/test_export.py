import csv
import io
import zipfile
from datetime import date

import pytest
from python_calamine import CalamineWorkbook

from planner.files import writing
from planner.store.queries.views import VIEWS

NAMES = ["+1", "-2", "00123", "<r>x</r>", "=1+1", "@SUM(A1)", "B", 'a,"ü"', "{=1}"]


def sheets(content):
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def test_every_view_has_the_same_rows_in_every_format(plant, tmp_path):
    plant.item("A", [40, 0, 25])
    plant.item("S", [5, 5, 5], model="stock", capacity=None, lost_sale_cost=None)
    plant.item("X", [-1])
    plant.run()
    for what, view in VIEWS.items():
        [(count,)] = plant.sql(f"SELECT COUNT(*) FROM {view.name}")
        records = plant.command("export", what, "--json").json
        header, *lines = csv.reader(io.StringIO(plant.command("export", what).out))
        assert plant.command("export", what, "--output", "out.xlsx").code == 0
        titles, *rows = sheets((tmp_path / "out.xlsx").read_bytes())[what]
        assert len(records) == len(lines) == len(rows) == count
        assert titles == header
        assert all(list(record) == header for record in records)
        assert count or what not in ("orders", "plans", "alternatives", "alerts")
    assert plant.command("export", "plans", "--item", "A").out.splitlines() == [
        "item,period_start,demand,production,stock,shortage,stale,cycle_id,expected_demand,buffer",
        "A,2027-01-04,40,40,0,0,false,1,40,0",
        "A,2027-01-11,0,0,0,0,false,1,0,0",
        "A,2027-01-18,25,25,0,0,false,1,25,0",
    ]
    assert plant.command("export", "cycles", "--json").json[0]["started_at"].endswith("+00:00")


def test_text_stays_text(plant, tmp_path):
    for name in NAMES:
        plant.item(name, [5])
    plant.run()
    for ending in ("csv", "xlsx", "json"):
        plant.command("export", "plans", "--output", f"plans.{ending}")
    workbook = (tmp_path / "plans.xlsx").read_bytes()
    assert [row[:3] for row in sheets(workbook)["plans"][1:]] == [
        [name, date(2027, 1, 4), 5] for name in NAMES
    ]
    assert b"<f>" not in zipfile.ZipFile(io.BytesIO(workbook)).read("xl/worksheets/sheet1.xml")
    assert [row["item"] for row in plant.command("export", "plans", "--json").json] == NAMES
    lines = csv.DictReader((tmp_path / "plans.csv").read_text(encoding="utf-8").splitlines())
    assert [line["item"] for line in lines] == [
        f"'{name}" if name[0] in "=+-@" else name for name in NAMES
    ]
    back = plant.command("import", "actuals", "plans.csv", "--json").json
    assert (back["items"], back["unknown_items"]) == (len(NAMES), [])


def test_rows_past_a_sheets_limit_go_on_further_sheets(monkeypatch):
    monkeypatch.setattr(writing, "SHEET_ROWS", 2)
    stream = io.BytesIO()
    writing.write_xlsx(stream, "plans", ["n"], [[1], [2], [-3]])
    assert sheets(stream.getvalue()) == {"plans": [["n"], [1], [2]], "plans 2": [["n"], [-3]]}


@pytest.mark.parametrize(
    "arguments",
    [
        "everything -o out.csv",
        "orders --item nobody -o out.csv",
        "cycles --item A -o out.csv",
        "orders --json -o out.csv",
        "orders --format pdf",
        "orders --format xlsx",
        "orders -o out.pdf",
        "orders -o absent/out.csv",
        "orders -o plant.db --format csv",
    ],
)
def test_a_bad_request_leaves_the_old_file(sqlite_plant, tmp_path, arguments):
    (tmp_path / "out.csv").write_text("old")
    refused = sqlite_plant.command("export", *arguments.split())
    assert (refused.code, refused.out) == (2, "")
    assert [file.read_text() for file in tmp_path.glob("*out*")] == ["old"]
