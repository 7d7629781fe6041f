"""Which column is the item, the date and the quantity that a table means."""

import pytest

from tests.files.importer import lines

THREE = [("A", "2027-01-04", 3)]
QUANTITIES = [
    ("actuals", "Qty,Sales", "3,$450.75"),
    ("actuals", "Sales,Qty", "450.75,3"),
    ("actuals", "Sales,Units", "450,3"),
    ("actuals", "Revenue,Units Sold", "450,3"),
    ("actuals", "QUANTITYORDERED,PRICEEACH,SALES", "3,150.25,450.75"),
    ("actuals", "Sales (EUR),Sales (pcs)", "450,3"),
    ("actuals", "Amount,Pieces", "450,3"),
    ("actuals", "Sales Qty,Sales Value,Sold-to", "3,450,100234"),
    ("actuals", "Quantity,Quantity Shipped,Quantity Invoiced", "5,3,2"),
    ("actuals", "Quantity,Shipped", "3,1"),
    ("actuals", "Forecast,Actual", "5,3"),
    ("actuals", "Sales,Price", "3,9.99"),
    ("actuals", "Units,Sales", "pcs,3"),
    ("actuals", "Umsatz,Menge", "450,3"),
    ("actuals", "value", "3"),
    ("actuals", "Amount,Price", "3,2.25"),
    ("actuals", "Sales,Open", "3,1"),
    ("stock", "Balance,Open", "3,1"),
    ("forecasts", "Actual,Forecast,Forecast Value", "5,3,450"),
    ("forecasts", "yhat_lower,yhat,yhat_upper", "1,3,5"),
    ("forecasts", "Sales Forecast,Units", "450,3"),
    ("forecasts", "Quantity (open)", "3"),
    ("stock", "Stock Value,On Hand,Reserved,Available,On Order", "450,3,1,2,9"),
    ("stock", "Opening Qty,In Qty,Out Qty,Balance Qty", "1,4,2,3"),
    ("stock", "Opening Stock,Closing Stock", "3,1"),
    ("stock", "Safety Stock,Qty", "9,3"),
    ("receipts", "Quantity,Open Qty", "10,3"),
    ("receipts", "Ordered,Received", "10,7"),
    ("receipts", "Qty,Qty Received,Qty Invoiced", "3,,0"),
    ("receipts", "Receipt,Qty", "70012,3"),
    ("receipts", "Quantity,Quantity (Base)", "1,3"),
    ("customer_orders", "Qty,Delivered Qty,Qty to Bill", "10,7,10"),
    ("customer_orders", "Order Quantity,Remaining Quantity", "10,3"),
]


@pytest.mark.parametrize(("table", "headers", "cells"), QUANTITIES)
def test_the_quantity_is_the_one_that_the_table_means(importer, table, headers, cells):
    importer.load(f"SKU,Date,{headers}\nA,2027-01-04,{cells}\n", table)
    assert importer.rows(table) == THREE


@pytest.mark.parametrize(
    ("table", "headers", "cells"),
    [
        ("receipts", "Order Date,Expected Delivery", "2026-12-10,2027-01-04"),
        ("receipts", "Order Date,Expected Delivery", "46366,46391"),
        ("receipts", "ETA,Order Date", "2027-01-04,2026-12-10"),
        ("receipts", "Date,Required By", "2026-12-10,2027-01-04"),
        ("receipts", "PO Date,Ship Date,Arrival", "2026-12-10,2026-12-20,2027-01-04"),
        ("receipts", "Requested Date,Confirmed Date", "2026-12-10,2027-01-04"),
        ("receipts", "Requested Date,Confirmed Date", "2027-01-04,"),
        ("receipts", "Requested Date,Confirmed Date", "2027-01-04,1900-01-01"),
        ("receipts", "Bestelldatum,Liefertermin", "10.12.2026,04.01.2027"),
        (
            "customer_orders",
            "Created On,Ship Date,Delivery Date",
            "2026-12-10,2027-01-04,2027-01-08",
        ),
        ("stock", "Expiry Date,Count Date,Receipt Date", "2028-01-01,2027-01-04,2026-12-10"),
        ("actuals", "Order Date,Ship Date", "2027-01-04,2027-01-08"),
        ("actuals", "Created On,Ship Date", "2026-12-10,2027-01-04"),
        ("actuals", "Invoice Date,Due Date", "2027-01-04,2027-02-04"),
        ("actuals", "Year,Month,Order Date", "2027,1,2027-01-04"),
        ("actuals", "Created,Order Date", "2026-12-10,2027-01-04"),
        ("actuals", "Year,Month,Day", "2027,1,4"),
        ("forecasts", "Day,Week start", "Monday,2027-01-04"),
    ],
)
def test_the_date_is_the_one_that_the_table_means(importer, table, headers, cells):
    importer.load(f"SKU,{headers},Qty\nA,{cells},3\n", table)
    assert importer.rows(table) == THREE


def test_the_report_names_the_columns_that_were_passed_over(importer):
    told = importer.told(
        lines("PO,SKU,Order Date,Expected Delivery,Qty / P1,A,2026-12-10,2027-01-18,200"),
        "receipts",
    )
    assert 'date from "Expected Delivery"' in told
    assert 'not taken from "Order Date"' in told


@pytest.mark.parametrize(
    "content",
    [
        "SKU,Date,Sales / A,2027-01-04,$450.75",
        "SKU,Date,quantity / A,2027-01-04,450 €",
        "SKU,Date,Sales ($) / A,2027-01-04,450",
        "SKU,Date,Net Sales / A,2027-01-04,450",
        "SKU,Date,Sales / ,,EUR / A,2027-01-04,450",
        "SKU,Date,Amount,Currency / A,2027-01-04,450,USD",
        "SKU,Date,Price,Sales / A,2027-01-04,150.25,450.75",
        "SKU,Date,Unit Price,Amount / A,2027-01-04,150,450",
        "SKU,2027-01,2027-02 / A,$450,$300",
        ",2027-01,,2027-02, / ,Revenue,Cost,Revenue,Cost / A,4,3,5,4",
    ],
)
def test_money_is_no_quantity(importer, content):
    assert "money is no quantity" in importer.refusal(lines(content), "actuals")


def test_a_currency_far_down_the_file_is_noticed(importer):
    content = "SKU,Date,Sales\n" + "A,2027-01-04,1\n" * 600 + "A,2027-01-04,$5\n"
    assert "row 602" in importer.refusal(content, "actuals")


def test_a_column_that_the_user_names_is_read_with_a_warning(importer):
    content = lines("SKU,Date,Sales / A,2027-01-04,$3")
    assert "looks like money" in importer.told(content, "actuals", "--column quantity=Sales")


@pytest.mark.parametrize(
    ("table", "content", "named"),
    [
        ("actuals", "SKU,Date,Bottles Sold,Sales / A,2027-01-04,3,450", "Bottles Sold|Sales"),
        ("actuals", "SKU,Date,Qty,Qty / A,2027-01-04,3,5", "quantity=C|quantity=D"),
        ("actuals", "SKU,Date,Cases,Sales / A,2027-01-04,3,450", "Cases|Sales"),
        ("actuals", "SKU,Date,Demand,Sales / A,2027-01-04,3,450.75", "Demand|Sales"),
        ("actuals", "SKU,Date,Aantal,Sales / A,2027-01-04,3,450.75", "Aantal|Sales"),
        ("stock", "SKU,Date,Units,Inventory / A,2027-01-04,3,450.75", "Units|Inventory"),
        ("receipts", "SKU,Start Date,End Date,Qty / A,2026-12-10,2027-01-04,3", "Start|End"),
        ("receipts", "PO,SKU,Date,In house,Qty / P,A,2026-12-10,2027-01-04,3", "Date|In house"),
        ("forecasts", "SKU,Date,ETS,ARIMA / A,2027-01-04,3,5", "ETS|ARIMA"),
        ("forecasts", "SKU,Material,Date,Qty / A,M,2027-01-04,3", "SKU|Material"),
        ("forecasts", "Thing,When,How many / A,2027-01-04,3", "Thing|When|How many"),
        ("forecasts", "A,red,2027-01-04,3", "item=A|date=C|quantity=D"),
        ("receipts", "SKU,Order Date,On site,Qty / A,2026-12-10,2027-01-04,3", "On site"),
        ("receipts", "SKU,Due Date,Delivery Date,Qty / A,2027-01-04,2027-01-05,3", "Due|Delivery"),
        ("receipts", "SKU,Date,Qty,Received / A,2027-01-04,4,1", "Qty-Received|Received!=1"),
        ("receipts", "SKU,Date,Qty,Open Qty (MRP run 2) / A,2027-01-04,9,3", "Open Qty"),
    ],
)
def test_a_doubt_names_the_candidates_and_its_advice_works(importer, table, content, named):
    message = importer.follow(lines(content), table)
    assert all(name in message for name in named.split("|"))
    assert importer.rows(table) == THREE


def test_the_day_on_which_a_forecast_was_made_is_not_its_date(importer):
    importer.follow(
        lines("SKU,Forecast Date,Month,Qty / A,2026-12-15,2027-01,3 / A,2026-12-15,2027-02,4")
    )
    assert importer.rows(columns="date") == [("2027-01-01",), ("2027-02-01",)]


@pytest.mark.parametrize(
    ("table", "header"),
    [("receipts", "Order Date"), ("stock", "Receipt Date"), ("stock", "Expiry")],
)
def test_a_date_of_the_wrong_kind_is_not_taken_for_want_of_another(importer, table, header):
    content = f"SKU,{header},Qty\nA,2026-12-10,3\n"
    assert f'"{header}" is not the day of' in importer.refusal(content, table)
    importer.load(content, table, "--set date=2027-01-04")
    assert importer.rows(table) == THREE


def test_columns_that_are_empty_in_the_first_rows_still_count(importer):
    header = "SKU,Requested Date,Confirmed Date,Qty,Qty Received\n"
    importer.load(
        header + "B,2027-01-01,,1,\n" * 600 + "A,2027-01-01,2027-01-04,10,7\n", "receipts"
    )
    assert importer.rows("receipts")[:1] == THREE


def test_one_refusal_asks_everything(importer):
    importer.plant.item("AB-1", stock=None)
    content = lines("Thing;Plant;On hand / ab-1;North;1.000 / ab-1;South;2.000")
    message = importer.refusal(content, "stock")
    flags = ["--column item=Thing", "--set date=today", "--decimal comma", "--sum", "--match-items"]
    assert [flag for flag in flags if flag not in message] == []
    importer.load(content, "stock", " ".join(flags))
    assert importer.rows("stock") == [("AB-1", str(importer.settings.today()), 3000)]


@pytest.mark.parametrize(
    "content",
    [
        "Purchasing Document,Item,Material,Date,Qty / 45001,10,A,2027-01-04,3",
        "Item,Material,Date,Qty / 10,A,2027-01-04,3",
        "No.,Product,Date,Qty / 1,A,2027-01-04,3",
        "Item number,Product number,Date,Qty / A,P-77,2027-01-04,3",
        "Product/Name,Product/Internal Reference,Date,Qty / Desk,A,2027-01-04,3",
    ],
)
def test_the_item_is_not_a_line_number_or_a_name(importer, content):
    importer.load(lines(content), "receipts")
    assert importer.rows("receipts") == THREE


def test_stored_items_show_which_column_holds_them(importer):
    importer.plant.item("A", stock=None)
    importer.load(lines("Item,Item Code,Date,Qty / Steel bolt,A,2027-01-04,3"))
    assert importer.rows() == THREE
