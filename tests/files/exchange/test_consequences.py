"""What the report says that an import changes and leaves, and the flags that it offers."""

import pytest

from tests.files.importer import advised, lines

HEADER = "item,date,quantity / "


@pytest.mark.parametrize("table", ["forecasts", "actuals"])
def test_stored_rows_within_the_files_dates_are_named_and_can_be_replaced(each_importer, table):
    each_importer.load(lines(HEADER + "A,2027-01-06,80 / C,2027-01-15,7 / C,2027-02-15,1"), table)
    january = lines(HEADER + "B,2027-01-01,1 / A,2027-01-20,80 / B,2027-01-31,1")
    report = each_importer.load(january, table)
    note = next(note for note in report.notes if "will stay" in note)
    assert report.staying == 2
    assert "A on 2027-01-06 (80), C on 2027-01-15 (7)." in note
    report = each_importer.load(january, table, advised(note))
    assert each_importer.totals(table) == {"A": 80, "B": 2, "C": 1}
    assert (report.replaced, report.replaced_total, report.staying) == (5, 169, 0)


def test_replacing_dates_spares_other_scenarios_and_the_days_outside(each_importer):
    each_importer.load(lines("item,scenario,2027-03 / A,,310 / A,high,620"))
    each_importer.load(lines("item,2027-W10 / B,7"), replace_dates=True)
    query = "SELECT scenario, SUM(quantity) FROM forecasts WHERE item = 'A' GROUP BY 1 ORDER BY 1"
    assert each_importer.sql(query) == [("", 240), ("high", 620)]


@pytest.mark.parametrize("table", ["items", "forecasts", "stock", "receipts"])
def test_items_that_a_file_lacks_are_named_and_can_be_cleared(each_importer, table):
    each_importer.load(lines(HEADER + "A,2027-01-04,1 / B,2027-01-04,2"), table)
    fewer = lines(HEADER + "A,2027-01-04,1")
    report = each_importer.load(fewer, table)
    note = next(note for note in report.notes if "lacks 1 stored item: B." in note)
    assert report.missing_items == ["B"]
    each_importer.load(fewer, table, advised(note))
    assert each_importer.rows(table, "item") == [("A",)]


NEAR = lines(HEADER + "ab-1,2027-01-04,5 / 123,2027-01-04,6 / New,2027-01-04,7")


def test_near_items_are_named_and_matched_without_twins(each_importer):
    each_importer.load(lines("item / AB-1 / 00123"), "items")
    told = each_importer.told(NEAR, "stock")
    assert '"123" is nearly "00123", "ab-1" is nearly "AB-1"' in told
    assert "--add-items" not in told
    assert "twins" in each_importer.refusal(NEAR, "stock", add_items=True)
    report = each_importer.load(NEAR, "stock", advised(told), add_items=True)
    assert report.matched_items == {"123": "00123", "ab-1": "AB-1"}
    assert each_importer.totals("stock") == {"AB-1": 5, "00123": 6, "New": 7}
    assert each_importer.rows("items", "item") == [("00123",), ("AB-1",), ("New",)]


@pytest.mark.parametrize("name", ["AB 1", "ab1", "AB_01", "[AB-1] Steel bolt"])
def test_other_spellings_are_matched_too(importer, name):
    importer.load(lines("item / AB-1 / AB-10"), "items")
    importer.load(lines(f"{HEADER}{name},2027-01-04,5"), match_items=True)
    assert importer.totals() == {"AB-1": 5}


def test_another_size_is_no_near_item(importer):
    importer.load(lines("item / M8x1.25"), "items")
    assert importer.load(lines(HEADER + "M8x12.5,2027-01-04,5"), add_items=True).near_items == {}


def test_a_name_near_two_items_is_not_matched(importer):
    importer.load(lines("item / 0123 / 00123"), "items")
    told = importer.told(lines(HEADER + "123,2027-01-04,5"), match_items=True)
    assert '"123" is nearly "00123" or "0123"' in told
    assert importer.totals() == {"123": 5}


def test_an_item_master_in_another_spelling_can_update_the_stored_items(importer):
    importer.load(lines("item,setup_cost / 00123,1"), "items")
    master = lines("item,setup_cost / 123,2")
    assert '"123" is nearly "00123"' in importer.told(master, "items", dry_run=True)
    importer.load(master, "items", match_items=True)
    assert importer.rows("items", "item, setup_cost") == [("00123", 2)]


def test_customer_orders_replace_the_whole_list_even_with_none(each_importer):
    header = "Sales Order,SKU,Order Date,Required By,Open Qty"
    first = lines(f"{header} / S1,A,,2027-01-04,30 / S2,A,,2027-01-04,5 / S3,B,,2027-01-18,250")
    each_importer.load(first, "customer_orders")
    assert each_importer.totals("customer_orders") == {"A": 35, "B": 250}
    each_importer.load(lines(f"{header} / S3,B,,2027-01-18,200"), "customer_orders")
    assert each_importer.rows("customer_orders", "item, quantity, reference") == [("B", 200, "S3")]
    assert each_importer.load(lines(header), "customer_orders").replaced == 1
    assert each_importer.rows("customer_orders") == []


@pytest.mark.parametrize(
    ("content", "days"),
    [
        ("Holiday,Date / New Year,2027-01-01", ("2027-01-01", None)),
        ("2027-01-01", ("2027-01-01", None)),
        ("From Date,To Date,Reason / 2027-01-09,2027-01-17,Works", ("2027-01-09", "2027-01-17")),
        ("Week / 2027-W02", ("2027-01-11", "2027-01-17")),
    ],
)
def test_closed_days_are_read_in_their_usual_forms(importer, content, days):
    importer.load(lines(content), "closed_days")
    assert importer.rows("closed_days", "date, end_date") == [days]


@pytest.mark.parametrize("table", ["customer_orders", "closed_days"])
@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_an_exported_input_table_imports_unchanged(each_importer, tmp_path, table, format):
    content = "item,date,end_date,quantity,reference / 007,2027-01-04,2027-01-05,2.5,=S1"
    each_importer.load(lines(content + " / B,2027-01-11,,1,"), table)
    before = each_importer.rows(table, "*")
    file = tmp_path / f"out.{format}"
    assert each_importer.plant.command("export", table, "--output", file).code == 0
    each_importer.load(file.read_bytes(), table, replace=True)
    assert each_importer.rows(table, "*") == before


@pytest.mark.parametrize(
    ("header", "cells", "awaited"),
    [
        ("date,quantity", "", True),
        ("Receipt Date,Received Qty,PO", ",P1", None),
        ("Delivery Date,Qty", "", True),
        ("Due Date,Qty,Status", ",Received", None),
        ("date,quantity,awaited", ",no", False),
        ("date,quantity,awaited", ",TRUE", True),
        ("date,Open Qty", "", True),
        ("Due Date,Qty", "", True),
        ("ETA,Qty", "", True),
        ("date,quantity,PO", ",P1", True),
        ("date,quantity,Status", ",Open", True),
    ],
)
def test_a_list_of_open_orders_is_awaited(importer, header, cells, awaited):
    importer.load(lines(f"item,{header} / A,2026-12-30,200{cells}"), "receipts")
    assert importer.rows("receipts", "awaited") == [(awaited,)]


def test_a_plant_that_keeps_arrived_receipts_is_told_how_to_await_them(each_importer):
    each_importer.plant.item("A")
    each_importer.plant.insert("receipts", item="A", date="2026-12-22", quantity=7)
    content = lines(HEADER + "A,2026-12-30,200")
    each_importer.load(content, "receipts")
    assert each_importer.rows("receipts", "awaited") == [(None,)]
    each_importer.load(content, "receipts", advised(each_importer.told(content, "receipts")))
    assert each_importer.rows("receipts", "awaited") == [(True,)]


def test_a_late_receipt_under_plain_headers_is_supply_with_an_alert(importer):
    importer.plant.item("A", [100] * 4)
    importer.load(lines(HEADER + "A,2026-12-30,200"), "receipts")
    importer.plant.run()
    assert importer.plant.orders() == []
    assert "overdue" in importer.plant.alerts()


def test_an_item_that_leaves_the_open_list_is_awaited_no_more(each_importer):
    header = "item,due date,open qty / "
    each_importer.load(lines(header + "A,2027-01-04,300 / B,2027-01-18,5"), "receipts")
    each_importer.load(lines(header + "B,2027-01-18,5"), "receipts")
    assert each_importer.rows("receipts", "item, awaited") == [("A", False), ("B", True)]


@pytest.mark.parametrize(
    ("row", "settings", "is_partial"),
    [
        ("2027-01-09,2027-01-17,0", {}, True),
        ("2027-01-20,,0", {}, True),
        ("2027-01-18,,0", {}, True),
        ("2027-01-11,2027-01-15,0", {}, True),
        ("2027-01-11,2027-01-17,0", {"period": "month"}, True),
        ("2027-01-11,2027-01-24,0", {}, False),
        ("2027-01-18,,400", {}, False),
        ("2027-01-20,,0", {"period": "day"}, False),
    ],
)
def test_a_calendar_row_for_part_of_a_period_points_to_closed_days(
    importer, row, settings, is_partial
):
    importer.configure(**settings)
    told = importer.told(lines(f"date,end_date,capacity / {row}"), "calendar")
    assert ("closed_days" in told) == is_partial
