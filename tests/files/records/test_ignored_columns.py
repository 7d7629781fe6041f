"""Units, sites and statuses that change what the rows say, and picking rows."""

import pytest

from tests.files.importer import advised, lines


def two_rows(header, first, second):
    return lines(f"item,date,quantity,{header} / A,2027-01-04,10,{first} / A,2027-01-11,2,{second}")


@pytest.mark.parametrize("header", ["uom", "Unit", "Base Unit of Measure", "SALESUNITSYMBOL", "X"])
def test_two_units_are_named_and_can_be_converted(importer, header):
    content = two_rows(header, "EA", "BOX12")
    assert '"EA" and with "BOX12"' in importer.refusal(content, sum=True)
    importer.follow(content)
    assert importer.totals() == {"A": 34}


def test_all_other_units_are_asked_about_at_once(importer):
    importer.follow(two_rows("uom", "PAL100", "BOX12") + "A,2027-01-18,1,pcs\n")
    assert importer.totals() == {"A": 1025}


def test_units_are_watched_in_a_wide_table_and_to_the_last_row(importer):
    importer.follow(lines("item,uom,2027-01,2027-02 / A,pcs,1, / A,Dozen,,2"))
    assert importer.totals() == {"A": 25}
    many = "item,date,qty,uom\n" + "A,2027-01-04,1,kg\n" * 600 + "A,2027-01-04,1,t\n"
    assert "row 602" in importer.refusal(many, "actuals")


@pytest.mark.parametrize(
    ("table", "header", "first", "second"),
    [
        ("forecasts", "uom", "EA", "pcs"),
        ("forecasts", "uom", "kg", ""),
        ("actuals", "Customer", "Acme", "Bolt & Co"),
        ("actuals", "State", "Texas", "Ohio"),
        ("actuals", "Status", "Shipped", "Invoiced"),
        ("actuals", "Payment Status", "Open", "Closed"),
        ("receipts", "Status", "Open", "Partially received"),
        ("receipts", "Status", "Received", "Received"),
        ("receipts", "Supplier", "North", "South"),
        ("receipts", "Deletion Indicator", "", ""),
        ("forecasts", "Status", "Draft", "Draft"),
    ],
)
def test_rows_that_are_alike_are_read_unasked(importer, table, header, first, second):
    assert importer.load(two_rows(header, first, second), table).total == 12


def test_items_may_differ_in_unit_and_site(importer):
    content = lines("item,date,qty,uom,Plant / A,2027-01-04,1,EA,N / B,2027-01-04,2,KG,S")
    assert '"uom" has EA, KG' in importer.told(content)


@pytest.mark.parametrize("header", ["Site", "Plant", "Warehouse Code", "store_id", "Location"])
@pytest.mark.parametrize("table", ["forecasts", "actuals", "receipts"])
def test_each_way_to_deal_with_two_sites_works(importer, table, header):
    content = two_rows(header, "North", "South")
    ways = importer.refusal(content, table).replace(", or", "\n").splitlines()[:3]
    totals = []
    for way in ways:
        importer.load(content, table, advised(way), replace=True, forget=True)
        totals.append(importer.totals(table))
    assert totals == [{"A": 12}, {"A": 10}, {"North/A": 10, "South/A": 2}]


def test_bins_that_were_counted_on_different_days_can_be_one_count(importer):
    content = two_rows("Bin", "B1", "B2")
    flags = '--ignore "date" --set date=today'
    assert flags in importer.refusal(content, "stock")
    importer.load(content, "stock", f"--sum {flags}")
    assert importer.rows("stock", "quantity") == [(12,)]


def test_an_item_master_by_plant_is_filtered(importer):
    importer.follow(lines("Material,Plant,Safety Stock / A,1000,5 / A,2000,9"), "items")
    assert importer.rows("items", "item, safety_stock") == [("A", 5)]


@pytest.mark.parametrize(
    ("table", "header", "wanted", "unwanted"),
    [
        ("receipts", "Status", "Open", "Closed"),
        ("receipts", "PO line state", "Open order", "Received"),
        ("receipts", "Status", "Purchase Order", "RFQ"),
        ("receipts", "Status", "O", "C"),
        ("receipts", "Status", "Acknowledged", "Cancelled"),
        ("receipts", "Deletion Indicator", "", "L"),
        ("receipts", "Closed", "No", "Yes"),
        ("customer_orders", "Status", "To Deliver and Bill", "Completed"),
        ("actuals", "Status", "Shipped", "Cancelled"),
        ("actuals", "Status", "Sales Order", "Quotation"),
        ("actuals", "Type", "Sale", "Return"),
        ("forecasts", "Key Figure", "Forecast", "Budget"),
        ("forecasts", "Version", "V2", "V1"),
        ("stock", "Stock type", "Unrestricted", "Blocked"),
    ],
)
def test_unlike_statuses_are_named_and_filtered(importer, table, header, wanted, unwanted):
    content = two_rows(header, wanted, unwanted)
    assert f'"{unwanted}"' in importer.follow(content, table)
    assert importer.totals(table) == {"A": 10}
    assert importer.load(content, table, ignore=[header], forget=True).total == 12


def test_a_closed_order_is_noticed_even_as_an_items_only_row(importer):
    content = "item,date,qty,Status / A,2027-01-04,1,Open / B,2027-01-04,2,Closed"
    importer.follow(lines(content), "receipts")
    assert importer.totals("receipts") == {"A": 1}


def test_a_closed_line_with_nothing_open_does_no_harm(importer):
    content = "item,date,open qty,Status / A,2027-01-04,1,Open / A,2027-01-04,0,Closed"
    assert importer.load(lines(content), "receipts").total == 1


@pytest.mark.parametrize(
    ("header", "active", "obsolete"),
    [
        ("Status", "Active", "Obsolete"),
        ("Lifecycle", "", "End of life"),
        ("Discontinued", "no", "yes"),
        ("Active", "TRUE", "FALSE"),
        ("Remark", "sells well", "discontinued"),
    ],
)
@pytest.mark.parametrize("table", ["items", "forecasts", "stock"])
def test_obsolete_items_are_pointed_out(importer, table, header, active, obsolete):
    content = f"item,date,qty,{header} / A,2027-01-04,1,{active} / B,2027-01-04,1,{obsolete}"
    told = importer.told(lines(content), table)
    assert f'"{header}" marks 1 item as obsolete ("{obsolete}"): B.' in told


ORDER_LINES = lines(
    "item,date,qty,Status,Site / A,2027-01-04,1,Open,N / A,2027-01-04,2,confirmed,N / "
    "A,never,4,Closed,N / A,2027-01-04,8,Open,S / Total,,15,,"
)


@pytest.mark.parametrize(
    ("flags", "total", "skipped"),
    [
        ("--where Status=open --sum", 9, 3),
        ("--where Status=Open --where Status=Confirmed --where Site=N", 3, 3),
        ("--where Status!=Closed --where Site=N", 3, 3),
        ("""--where '"Status=Open"' --where E=S""", 8, 4),
    ],
)
def test_where_picks_rows_and_counts_the_rest(importer, flags, total, skipped):
    report = importer.load(ORDER_LINES, "receipts", flags)
    assert (report.total, report.skipped) == (total, skipped)
    assert '1 with "Status" "Closed"' in " ".join(report.notes)


@pytest.mark.parametrize(
    ("condition", "cause"),
    [
        ("Status=Opne", '2 with "Status" "Open"'),
        ("State=Open", "Correct --where"),
        ("Open", "COLUMN=VALUE"),
    ],
)
def test_a_filter_that_finds_nothing_is_refused(importer, condition, cause):
    assert cause in importer.refusal(ORDER_LINES, "customer_orders", where=[condition])


def test_empty_quantities_are_skipped_on_request_and_counted(importer):
    content = lines("item,month,sales / A,2027-01,5 / A,2027-02, / A,2027-03,n/a")
    importer.follow(content, "actuals")
    assert importer.rows("actuals") == [("A", "2027-01-01", 5)]
    assert "Skipped 2 rows with an empty quantity." in importer.load(content, "actuals").notes


def test_an_empty_item_is_left_out_or_filled_down(importer):
    content = lines("item,date,qty / A,2027-01-04,1 / ,2027-01-11,2")
    assert "--fill-down item" in importer.follow(content)
    assert importer.totals() == {"A": 1}
    importer.load(content, flags="--fill-down item --forget")
    assert importer.totals() == {"A": 3}
