"""`planner import all`."""

from datetime import date

import pytest

from planner.errors import BadInput
from planner.service.exchange.imports import ImportOptions, import_workbook
from planner.store.importing.replace_rules import _WholeLists
from tests.files.importer import workbook

DAY = date(2027, 1, 4)
HEADER = ["item", "date", "quantity"]
ITEMS = [["item", "setup_cost"], ["A", 5], ["00123", 6]]
ROWS = [HEADER, ["A", DAY, 7]]


def load(importer, content, **options):
    importer.path.write_bytes(content)
    database = importer.plant.database
    given = ImportOptions(**options)
    return import_workbook(database, importer.path, given, "w.xlsx", settings=importer.settings)


def refusal(importer, content, **options):
    with pytest.raises(BadInput) as caught:
        load(importer, content, **options)
    return str(caught.value)


def test_all_tables_change_or_none(each_importer, monkeypatch):
    importer = each_importer
    endless = [HEADER, *[["A", DAY, "many"]] * 1001]
    bad = workbook(items=ITEMS, forecasts=endless, stock=ROWS, receipts=[*ROWS, ["A", "soon", 1]])
    lines = refusal(importer, bad).splitlines()
    assert lines[0].startswith('w.xlsx, sheet "forecasts", row 2, quantity: "many"')
    assert lines[-2].startswith('w.xlsx, sheet "receipts", row 3, date: "soon"')
    assert [line for line in lines if "Nothing was imported" in line] == [lines[-1]]

    good = workbook(items=ITEMS, forecasts=ROWS, stock=ROWS, receipts=ROWS)
    with monkeypatch.context() as broken:
        broken.setattr(_WholeLists, "write", lambda self: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            load(importer, good)
    assert load(importer, good, dry_run=True).lines()[0].startswith("Dry run")
    assert importer.rows("items", "item") == importer.rows() == importer.rows("stock") == []

    report = load(importer, good)
    assert report.lines()[0] == "Imported w.xlsx: 5 rows in 4 tables."
    assert [table.unknown_items for table in report.tables] == [[]] * 4
    assert importer.rows() == importer.rows("receipts") == [("A", "2027-01-04", 7)]


def test_other_sheets_know_the_workbooks_own_items(importer):
    book = workbook(stock=[HEADER, [123, DAY, 1], ["B", DAY, 2]], items=ITEMS)
    assert load(importer, book, dry_run=True).tables[1].near_items == {"123": "00123"}
    assert load(importer, book, match_items=True, add_items=True).tables[1].added_items == ["B"]
    assert importer.totals("stock") == {"00123": 1, "B": 2}
    assert importer.rows("items", "item, setup_cost") == [("00123", 6), ("A", 5), ("B", 0)]


def test_empty_missing_hidden_and_unknown_sheets_lose_nothing(importer):
    load(importer, workbook(customer_orders=ROWS, actuals=ROWS, receipts=ROWS, stock=ROWS))
    book = workbook(
        lambda *sheets: sheets[-1].hide(),
        Items=ITEMS,
        customer_orders=[["Open orders"], HEADER],
        actuals=[],
        Notes=[["to do"], ["call Ann"]],
        stock=[HEADER, ["A", DAY, 99]],
    )
    notes = " ".join(load(importer, book).notes)
    assert "leaves 1 stored row of customer_orders" in notes
    assert 'not read: "Notes", "stock" (hidden)' in notes
    assert "unchanged: forecasts, stock, receipts" in notes
    tables = ("customer_orders", "actuals", "receipts", "stock")
    assert [importer.totals(table) for table in tables] == [{"A": 7}] * 4

    assert load(importer, book, replace=True).emptied == {"actuals": 1, "customer_orders": 1}
    assert [importer.totals(table) for table in tables] == [{}, {}, {"A": 7}, {"A": 7}]


def test_a_bad_cell_is_refused_in_any_column_of_ours(importer):
    book = workbook(items=[["item", "fill_rate", "model"], ["A", "high"], ["B", 0.9, "plant"]])
    said = refusal(importer, book)
    assert 'sheet "items", row 2, fill_rate' in said and 'row 3, model: "plant" is unknown' in said


def test_a_lone_row_is_not_taken_for_a_header(importer):
    load(importer, workbook(closed_days=[[DAY]], stock=[["A", DAY, 4]]))
    assert importer.rows("closed_days", "date") == [("2027-01-04",)]
    assert importer.totals("stock") == {"A": 4}


def test_a_sheet_that_may_be_a_table_is_asked_about(importer):
    misspelt = workbook(items=ITEMS, forcasts=ROWS)
    assert '--for-sheet "forecasts --sheet forcasts"' in refusal(importer, misspelt)
    assert len(load(importer, misspelt, ignore=["forcasts"]).tables) == 1
    load(importer, misspelt, for_sheet=["forecasts --sheet forcasts"])
    assert importer.totals() == {"A": 7}
    twins = workbook(Forecast=ROWS, forecasts=[["item", "date", "Forecast"], ["A", DAY, 8]])
    assert "may each hold forecasts" in refusal(importer, twins)
    load(importer, twins, ignore=["Forecast"])
    assert importer.totals() == {"A": 8}
    assert "no sheet with rows is named after a table" in refusal(importer, workbook(Sheet1=ROWS))
    assert "all needs a workbook" in refusal(importer, b"item\nA\n")


def test_flags_for_one_sheet_hold_for_it_alone_and_are_remembered(importer):
    twice = [*ROWS, ["A", DAY, 1]]
    book = workbook(stock=twice, forecasts=ROWS)
    assert "--for-sheet" in refusal(importer, book, column=["item=A"])
    both = workbook(stock=twice, forecasts=twice)
    assert 'sheet "forecasts"' in refusal(importer, both, for_sheet=["stock --sum"])
    load(importer, book, for_sheet=["stock --sum"])
    assert load(importer, book).tables[1].remembered == "--sum"
    assert importer.totals("stock") == {"A": 8}
