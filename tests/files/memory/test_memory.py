"""Flags that a layout needed are remembered for its headers, if they will still be true."""

import pytest

from tests.files.importer import lines, workbook

TOLD = "--column item=Thing --column date=When --column quantity=ETS"
THIS_WEEK = lines("Thing,When,ETS,Naive / A,2027-01-04,1,7")
NEXT_WEEK = lines("Thing,When,ETS,Naive / A,2027-01-11,2,7")


def test_next_weeks_file_needs_no_flags_and_the_report_says_why(each_importer):
    assert f"next file with these headers: {TOLD}" in each_importer.told(THIS_WEEK, flags=TOLD)
    report = each_importer.load(NEXT_WEEK)
    assert report.remembered == TOLD
    assert "--forget" in report.notes[-1]
    assert each_importer.totals() == {"A": 3}


@pytest.mark.parametrize(
    ("flags", "first", "second"),
    [
        (TOLD, THIS_WEEK, "Printed today / naive,ETS,WHEN,Thing / 7,2,2027-01-11,A"),
        (
            "--column item=B",
            ",,Jul-91,Aug-91 / x,A,1,1",
            "Title / ,,Aug-91,Sep-91,Oct-91 / x,A,1,1,0",
        ),
        (
            "--column quantity=b",
            ",2027-01,,2027-02, / ,a,b,a,b / A,7,1,7,1",
            ",2027-03,,2027-04, / ,a,b,a,b / A,7,1,7,1",
        ),
        (
            "--sum",
            "item,Bin,Jan-27,Total 2027 / A,1,1,1",
            "item,Bin,Jan-28,Total 2028 / A,1,1,1 / A,2,1,1",
        ),
        (
            "--where Status=Open",
            "item,date,qty,Status / A,2027-01-04,1,Open",
            "item,date,qty,Status / A,2027-01-04,2,Open / A,2027-01-05,9,Void",
        ),
        (
            "--unit BOX=2",
            "item,date,qty,uom / A,2027-01-04,1,EA",
            "item,date,qty,uom / A,2027-01-04,1,BOX",
        ),
        (
            "--skip-empty",
            "item,date,qty / A,2027-01-04,1",
            "item,date,qty / A,2027-01-04,2 / A,2027-01-11,",
        ),
        (
            "--decimal point",
            "item;date;qty / A;2027-01-04;1.000",
            "item;date;qty / A;2027-01-04;2.000",
        ),
        ("--delimiter ~", "item~date~qty / A~2027-01-04~1", "item~date~qty / A~2027-01-04~2"),
        (
            "--range 1:2",
            "item,2027-01 / A,1 /  / Name,Age / Jo,3",
            "item,2027-01 / A,1 / B,1 /  / Name,Age / Jo,3",
        ),
        (
            "--range A:C",
            "item,date,qty,,item / A,2027-01-04,1,,Z",
            "item,date,qty,,item / A,2027-01-04,2,,Z",
        ),
    ],
)
def test_what_describes_the_layout_is_remembered(importer, flags, first, second):
    importer.load(lines(first), flags=flags)
    report = importer.load(lines(second))
    assert (report.total, bool(report.remembered)) == (2, True)


def test_a_code_page_is_remembered_but_does_not_spoil_unicode(importer):
    content = lines("item,date,quantity / Болт,2027-01-04,1")
    importer.load(content.encode("cp1251"), encoding="cp1251")
    importer.load(content.encode("cp1251"))
    importer.load(content)
    assert importer.totals() == {"Болт": 1}


def test_what_a_file_shows_wins_over_what_is_remembered(importer):
    header = "item;date;qty / "
    importer.load(
        lines(header + "A;01/02/2027;1,000"), flags="--dates day-first --decimal comma --span month"
    )
    assert importer.spans() == [("2027-02-01", "2027-02-28", 1)]
    importer.load(lines(header + "A;01/03/2027;2,000"), replace=True)
    assert importer.spans() == [("2027-03-01", "2027-03-31", 2)]
    importer.load(lines(header + "A;01/02/2027;1,000 / A;01/13/2027;2.5"), replace=True)
    assert importer.spans() == [("2027-01-02", None, 1000), ("2027-01-13", None, 2.5)]


def test_what_describes_one_file_is_not_remembered(importer):
    numbered = lines("Thing,Colour,W1,W2 / A,red,1,2")
    importer.load(numbered, flags="--column item=Thing --first-date 2027-01-04")
    assert "--first-date" in importer.refusal(numbered)
    importer.load(
        numbered, flags="--first-date 2027-01-11 --set scenario=high --replace --add-items"
    )
    report = importer.load(numbered.replace("A,", "B,"), flags="--first-date 2027-01-18")
    assert importer.rows(columns="item, scenario")[1:3] == [("A", "high"), ("B", "")]
    assert report.added_items == []

    count = lines("SKU,On hand / A,5")
    importer.load(count, "stock", "--set date=2027-01-04")
    assert "no date column" in importer.refusal(count, "stock")
    importer.load(count, "stock", "--set date=today")
    assert importer.load(count, "stock").first_date == importer.settings.today()
    assert str(importer.load(count, "stock", "--set date=2027-01-11").first_date) == "2027-01-11"


@pytest.mark.parametrize(
    ("content", "flags"),
    [
        ("item,date,qty / A,2027-01-04,1 / B,2027-01-04,2", "--where item=A"),
        (
            "item,date,qty,Run / A,2027-01-04,1,2027-01 / B,2027-01-04,2,2027-02",
            "--where Run=2027-01",
        ),
        ("item,2027-01,2027-02 / A,1,2", "--ignore 2027-02"),
        ("item,2027-01,2027-02 / A,1,2", "--range A:B"),
    ],
)
def test_a_choice_of_items_or_periods_is_not_remembered(importer, content, flags):
    assert importer.load(lines(content), flags=flags).total == 1
    assert importer.load(lines(content)).total == 3


def test_the_part_that_went_to_one_scenario_is_not_remembered(importer):
    importer.load(THIS_WEEK, flags=TOLD + " --set scenario=low")
    assert "no quantity column" in importer.refusal(NEXT_WEEK)


def test_a_column_that_was_held_back_once_is_read_the_next_time(importer):
    content = lines("item,capacity / A,5")
    importer.load(content, "items", "--ignore capacity")
    importer.load(content, "items")
    assert importer.rows("items", "capacity") == [(5,)]


def test_a_sheet_is_remembered_until_the_workbook_gets_another(importer):
    old = [["item", "2027-01"], ["A", 1]]
    new = [["item", "2027-01"], ["A", 2]]
    importer.load(workbook(W1=old, W2=new), sheet="W2")
    assert importer.load(workbook(W1=old, W2=new)).total == 2
    assert "--sheet" in importer.refusal(workbook(W1=old, W2=old, W3=new))


def test_the_lower_of_two_like_tables_is_not_mistaken_for_the_upper(importer):
    content = lines("item,2027-01 / A,1 /  / item,2027-01 / A,2")
    importer.load(content, range="4:5")
    assert "second table" in importer.refusal(content)


def test_a_flag_overrules_its_remembered_like_and_keeps_the_rest(importer):
    importer.load(THIS_WEEK, flags=TOLD)
    assert importer.load(NEXT_WEEK, flags="--column quantity=Naive").total == 7
    assert importer.load(NEXT_WEEK).total == 7


def test_nothing_is_remembered_for_other_headers_tables_or_failed_imports(importer):
    importer.load(THIS_WEEK, flags=TOLD, dry_run=True)
    importer.refusal(THIS_WEEK.replace(",1,", ",x,"), flags=TOLD)
    importer.refusal(NEXT_WEEK)
    importer.load(THIS_WEEK, flags=TOLD)
    importer.refusal(NEXT_WEEK, "actuals")
    importer.refusal(NEXT_WEEK.replace("Naive", "Mean"))


def test_letters_hold_only_while_the_columns_keep_their_order(importer):
    importer.load(THIS_WEEK, flags="--column item=Thing --column date=When --column quantity=C")
    importer.refusal(lines("Thing,When,Naive,ETS / A,2027-01-11,7,2"))


def test_forget_forgets_even_if_the_file_is_then_refused(importer):
    importer.load(THIS_WEEK, flags=TOLD)
    importer.refusal(NEXT_WEEK, flags="--forget --dry-run")
    assert importer.load(NEXT_WEEK).total == 2
    assert "Forgot" in importer.refusal(NEXT_WEEK, forget=True)
    assert "Remembered" not in importer.refusal(NEXT_WEEK)


def test_a_new_status_does_not_slip_past_a_remembered_filter(importer):
    content = "item,due date,qty,Status / A,2027-01-04,1,Open / A,2027-01-04,9,Closed"
    importer.load(lines(content), "receipts", "--where Status!=Closed")
    assert "Cancelled" in importer.refusal(
        lines(content + " / B,2027-01-04,5,Cancelled"), "receipts"
    )
    importer.load(lines(content), "receipts", "--where Status=Open")
    told = importer.told(lines(content + " / B,2027-01-04,5,Partly received"), "receipts")
    assert 'Check --where: it leaves out "Partly received"' in told
