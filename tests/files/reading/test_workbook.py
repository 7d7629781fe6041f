import io
import zipfile
from datetime import date

import pytest

from planner.files.reading import workbook as reading
from tests.files.importer import workbook

MONDAY = date(2027, 1, 4)
HEADER = ["item", "date", "quantity"]
TABLE = [HEADER, ["A", MONDAY, 5]]


def test_cells_are_read_as_excel_shows_them(importer):
    rows = [
        ["00123", MONDAY, 1.234],
        [(45, "00000"), "2027-01-04", "1.250,5"],
        ["1E5", 46391, 0.1 + 0.2],
        [21029627, (46391.75, "dd/mm/yyyy hh:mm"), 7],
    ]
    importer.load(workbook(Plan=[[], ["", "Forecast"], *(["", *row] for row in [HEADER, *rows])]))
    assert importer.rows() == [
        ("00045", "2027-01-04", 1250.5),
        ("00123", "2027-01-04", 1.234),
        ("1E5", "2027-01-04", 0.3),
        ("21029627", "2027-01-04", 7),
    ]


@pytest.mark.parametrize("shown", ["mmm-yy", "[$-409]mmmm\\ yyyy;@", "yyyy-mm"])
def test_a_date_shown_as_a_month_covers_the_month(importer, shown):
    importer.load(workbook(Plan=[["item", (date(2027, 3, 1), shown)], ["A", 31]]))
    assert importer.spans() == [("2027-03-01", "2027-03-31", 31)]


def test_a_merged_item_holds_for_each_of_its_rows(importer):
    rows = [HEADER, ["", MONDAY, 1], ["", date(2027, 1, 11), 2]]
    importer.load(workbook(lambda sheet: sheet.merge_range("A2:A3", "A"), Plan=rows))
    assert importer.rows() == [("A", "2027-01-04", 1), ("A", "2027-01-11", 2)]


@pytest.mark.parametrize("result", ["#N/A", "#DIV/0!", "", 0])
def test_a_formula_without_a_result_is_neither_empty_nor_zero(importer, result):
    content = workbook(
        lambda sheet: sheet.write_formula("C2", "=B2*2", None, result),
        Plan=[["item", "2027-01", "2027-02"], ["A", 1]],
    )
    assert "row 2, 2027-02" in importer.refusal(content)


def test_a_formula_gives_its_result_and_totals_need_none(importer):
    rows = [["item", "2027-01", "Total"], ["A", 1, "=B2"], ["Total", "=B2", "=C2"]]
    assert importer.load(workbook(Plan=rows)).total == 1
    content = workbook(lambda sheet: sheet.write_formula("B2", "=3*4", None, 12), Plan=rows)
    assert importer.load(content).total == 12


def test_an_item_that_excel_turned_into_a_date_is_refused(importer):
    assert "is a date, not a name" in importer.refusal(workbook(Plan=[HEADER, [MONDAY, MONDAY, 1]]))


def test_the_sheet_is_the_only_one_that_fits_or_the_one_named(importer):
    other = [HEADER, ["A", MONDAY, 9]]
    assert importer.load(workbook(About=[["Read me"]], Empty=[], Plan=TABLE)).total == 5
    assert importer.load(workbook(Stock=other, Forecast=TABLE)).total == 5
    assert importer.load(workbook(lambda new, old: old.hide(), New=TABLE, Old=other)).total == 5
    both = workbook(North=TABLE, South=other)
    assert '"North", "South" with --sheet' in importer.refusal(both)
    assert importer.load(both, sheet="south").total == importer.load(both, sheet="2").total == 9
    assert 'no sheet "East"' in importer.refusal(both, sheet="East")


def test_a_far_cell_is_refused_before_the_sheet_is_laid_out(importer):
    content = workbook(lambda sheet: sheet.write("XFD1048576", 1), Plan=TABLE)
    assert "limit of 20,000,000 cells" in importer.refusal(content)


def test_a_workbook_that_unpacks_past_the_limit_is_refused(importer, monkeypatch):
    monkeypatch.setattr(reading, "MOST_UNPACKED_BYTES", 100_000)
    stream = io.BytesIO(workbook(Plan=TABLE))
    with zipfile.ZipFile(stream, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", " " * 100_000)
    assert len(stream.getvalue()) < 10_000
    assert "unpacks to more than the limit" in importer.refusal(stream.getvalue())


def test_a_damaged_workbook_is_refused(importer):
    whole = workbook(Plan=TABLE)
    for content in (whole[:2000], whole[:200] + b"x" + whole[201:], b"\xd0\xcf\x11\xe0" + whole):
        assert "damaged" in importer.refusal(content[:4000])


@pytest.mark.parametrize(("date_1904", "number"), [(False, 46391), (True, 44929)])
def test_a_bare_day_number_counts_from_the_workbooks_own_year(importer, date_1904, number):
    long = [HEADER, ["A", number, 1], ["B", MONDAY, 2], ["C", str(number), 3]]
    importer.load(workbook(date_1904=date_1904, Plan=long))
    importer.load(workbook(date_1904=date_1904, Plan=[["item", number], ["D", 4]]))
    assert importer.rows(columns="date") == [("2027-01-04",)] * 4


@pytest.mark.parametrize("shown", ["yyyy-mm-dd", "mmm-yy", "[h]:mm", "m/d/yy"])
@pytest.mark.parametrize("number", [-1e18, -1e12, -5, 1e18])
def test_a_date_cell_far_outside_the_calendar_is_refused_quietly(importer, capfd, shown, number):
    message = importer.refusal(workbook(Plan=[HEADER, ["A", (number, shown), 1]]))
    assert "B2" in message or "row 2" in message
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("shown", ["$#,##0.00", "#,##0.00\\ [$€-407]", '"£"0'])
def test_a_currency_format_marks_money(importer, shown):
    assert "money" in importer.refusal(workbook(P=[["item", "2027-01"], ["A", (5, shown)]]))
    sales = [["item", "date", "Sales"], ["A", MONDAY, (5, shown)]]
    assert "money" in importer.refusal(workbook(P=sales), "actuals")
    assert importer.load(workbook(P=[HEADER, ["A", MONDAY, (5, shown)]])).total == 5
