"""Unnamed columns, headers of several rows, and numbered periods."""

import pytest

from tests.files.importer import lines, workbook

UNNAMED = lines("Monthly sales,,, / ,,Jul-91,Aug-91 / North,P1,10,20 / South,P1,30,40")


def test_unnamed_columns_are_named_by_letter(importer):
    assert "row 2" in importer.follow(UNNAMED, "actuals")
    assert importer.rows("actuals") == [
        ("North/P1", "1991-07-01", 10),
        ("North/P1", "1991-08-01", 20),
        ("South/P1", "1991-07-01", 30),
        ("South/P1", "1991-08-01", 40),
    ]


@pytest.mark.parametrize(
    ("flags", "totals"),
    [
        ("--column item=B --sum", {"P1": 100}),
        ("--column item=b --where A=South", {"P1": 70}),
        ("--where A=South", {"P1": 70}),
        ("--ignore A --sum", {"P1": 100}),
    ],
)
def test_every_flag_takes_a_letter(importer, flags, totals):
    importer.load(UNNAMED, "actuals", flags)
    assert importer.totals("actuals") == totals


def test_an_outer_label_holds_for_its_group_and_subtotals_are_skipped(importer):
    content = ",,Jul-91 / North,A,1 / ,B,2 / North Total,,3 / South,A,4 / ,Total,4 / Grand Total,,7"
    importer.load(lines(content), "actuals", "--column item=A+B")
    assert importer.totals("actuals") == {"North/A": 1, "North/B": 2, "South/A": 4}


@pytest.mark.parametrize("top", ["", "Sales report\n", "Wann,Was,Rest,Zahl\n"])
def test_letters_lose_no_row_with_or_without_a_header(importer, top):
    content = top + lines("2027-01-04,A,x,1 / 2027-01-11,B,x,2")
    importer.load(content, flags="--column date=A --column item=B --column quantity=D")
    assert importer.totals() == {"A": 1, "B": 2}


MONTHS = [("P1", "2027-01-01", 4), ("P1", "2027-02-01", 5)]
STACKED = {
    "periods over measures": ",January 2027,,February 2027, / ,Qty,Value,Qty,Value / P1,4,40,5,50",
    "value first": "SKU,Jan-27,Jan-27,Feb-27,Feb-27 / ,Value,Qty,Value,Qty / P1,40,4,50,5",
    "measures over periods": ",Value,,Qty, / SKU,2027-01,2027-02,2027-01,2027-02 / P1,40,50,4,5",
    "one measure": ",2027-01,2027-02 / SKU,Qty,Qty / P1,4,5",
    "in one cell": "SKU,Jan-27 Qty,Jan-27 Value,Feb-27 Qty,Feb-27 Value / P1,4,40,5,50",
    "items over measures": ",P1,,P2, / Month,Qty,Value,Qty,Value / 2027-01,4,40,, / 2027-02,5,50,,",
    "three rows": ",2027,,, / ,Jan,,Feb, / SKU,Qty,Value,Qty,Value / P1,4,40,5,50",
    "with totals": "Sales,,,,,, / ,Jan-27,,Feb-27,,Total Qty,Total Value / "
    "Row Labels,Qty,Value,Qty,Value,, / P1,4,40,5,50,9,90 / Grand Total,4,40,5,50,9,90",
}


@pytest.mark.parametrize("flags", ["", "--column quantity=Qty"])
@pytest.mark.parametrize("name", STACKED)
def test_a_header_of_several_rows_gives_the_units(importer, name, flags):
    importer.load(lines(STACKED[name]), "actuals", flags)
    assert importer.rows("actuals") == MONTHS


def test_merged_cells_of_a_workbook_are_read_alike(importer):
    def merge(sheet):
        sheet.merge_range("B1:C1", "Jan 2027")
        sheet.merge_range("D1:E1", "Feb 2027")
        sheet.merge_range("A1:A2", "Item")

    rows = [
        [],
        ["", *["Sum of Qty", "Sum of Sales"] * 2],
        ["P1", 4, 40, 5, 50],
    ]
    importer.load(workbook(merge, Pivot=rows), "actuals")
    assert importer.rows("actuals") == MONTHS


def test_the_table_decides_the_measure_or_asks(importer):
    content = lines(",2027-01,,2027-02, / ,Forecast,Actual,Forecast,Actual / P1,4,1,5,2")
    assert importer.load(content).total == 9
    assert importer.load(content, "actuals").total == 3
    importer.follow(content.replace("Forecast", "ETS").replace("Actual", "Naive"))
    assert importer.rows() == MONTHS


def test_years_over_months_run_into_the_next_year(importer):
    importer.load(lines(",2026,,2026 Total,2027 / item,Nov,Dec,,Jan / A,1,2,3,4"))
    assert importer.rows(columns="date") == [("2026-11-01",), ("2026-12-01",), ("2027-01-01",)]


WEEKS = [("2027-01-04", "2027-01-10", 1), ("2027-01-11", "2027-01-17", 2)]
DAYS = [("2027-01-04", None, 1), ("2027-01-05", None, 2)]


@pytest.mark.parametrize(
    ("content", "flags", "spans"),
    [
        ("item_id,d_1,d_2 / A,1,2", "2027-01-04", DAYS),
        ("item,W0,W1 / A,1,2", "2027-01-04", WEEKS),
        (",Week 14,Week 15,Total / A,1,2,3", "2027-W01", WEEKS),
        ("item,W2,W1 / A,2,1", "2027-01-04", WEEKS),
        ("item,P1,P2 / A,1,2", "2027-01-04", WEEKS),
        ("item,t+1,t+2 / A,1,2", "2027-01-04 --span day", DAYS),
        ("item,week,qty / A,8,2 / A,7,1", "2027-01-04", WEEKS),
        ("item,period,qty / A,1,1 / A,2,2", "2027-01-04 --span day", DAYS),
        ("week,A,B / W1,1, / W2,2,", "2027-01-04", WEEKS),
        ("item,4-Jan,5-Jan / A,1,2", "2027-01-04", DAYS),
        ("item,Jan 4,Jan 5 / A,1,2", "2027-01-04", DAYS),
        ("item,W1,W3 / A,1,2", "2027-01-04", [WEEKS[0], ("2027-01-18", "2027-01-24", 2)]),
        (
            "item,W52,W1 / A,1,2",
            "2027-12-27",
            [("2027-12-27", "2028-01-02", 1), ("2028-01-03", "2028-01-09", 2)],
        ),
        ("item,KW52,KW01 / A,9,1", "2026-12-21", [("2026-12-21", "2026-12-27", 9), WEEKS[0]]),
        (
            "item,week,qty / A,1,1 / A,53,9",
            "2026-12-28",
            [("2026-12-28", "2027-01-03", 9), WEEKS[0]],
        ),
        (
            "item,Dec,Jan / A,1,2",
            "2026-12-01",
            [("2026-12-01", "2026-12-31", 1), ("2027-01-01", "2027-01-31", 2)],
        ),
        (
            "item,1,2,3 / A,1,,2",
            "2027-01",
            [("2027-01-01", "2027-01-31", 1), ("2027-03-01", "2027-03-31", 2)],
        ),
    ],
)
def test_first_date_dates_periods_that_have_no_year(importer, content, flags, spans):
    assert "--first-date" in importer.refusal(lines(content))
    importer.load(lines(content), flags=f"--first-date {flags}")
    assert importer.spans() == spans


@pytest.mark.parametrize(
    ("content", "first", "cause"),
    [
        ("item,Jan,Feb / A,1,2", "2027-03-01", "not in January"),
        ("item,W1,W2 / A,1,2", "soon", "not a date"),
        ("item,M1,M9999 / A,1,2", "2900-01-01", "beyond the year 2999"),
        ("item,2027,2028,2029 / A,1,2,3", "2027-01-01", "no date column"),
    ],
)
def test_a_first_date_that_cannot_be_right_is_refused(importer, content, first, cause):
    assert cause in importer.refusal(lines(content), first_date=first)
