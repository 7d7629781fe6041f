"""What an import does to the rows that are already stored."""

from collections import Counter
from datetime import date, timedelta
from random import Random

import pytest

HEADER = "item,date,quantity\n"
SAMPLES = {
    "items": "item,Setup Cost,model,block_start\nA,$10,Budget,2027-01-04\nB,,,\n",
    "forecasts": "item,scenario,2027-01,2027-02\nA,,1,2\nA,high,3,\n",
    "stock": "item,level,date,quantity\nA,,2027-01-04,-1\nA,2,2027-01-04,1\n",
    "actuals": HEADER + "A,2027-01-04,1\nA,2027-01-04,1\n",
    "receipts": HEADER + "A,2027-01-04,1\nA,2027-01-04,1\n",
    "calendar": "item,from,to,capacity\n,2027-08-02,2027-08-15,0\nA,2027-W40,,50\n",
    "customer_orders": "item,date,quantity,reference\nA,2027-01-04,1,S1\nA,2027-01-04,1,\n",
    "closed_days": "from,to\n2027-08-02,2027-08-15\n2027-12-24,\n",
    "discounts": "item,above,factor\nA,100,0.9\nA,500,0.8\n",
    "scenarios": "scenario,probability\nlow,25%\nhigh,0.75\n",
    "levels": "item,level,name,lead_time\nA,1,Plant,\nA,2,Depot,1\n",
}


def test_every_table_imports_and_a_second_import_changes_nothing(each_importer):
    for table in SAMPLES:
        assert each_importer.load(SAMPLES[table], table, dry_run=True).replaced == 0
        assert each_importer.rows(table, "*") == []
        report = each_importer.load(SAMPLES[table], table)
        once = each_importer.rows(table, "*")
        assert len(once) == report.rows == (3 if table == "forecasts" else 2)
        assert each_importer.load(SAMPLES[table], table).replaced == report.rows
        assert each_importer.rows(table, "*") == once
    assert each_importer.rows("scenarios", "item, probability") == [("", 0.25), ("", 0.75)]
    assert each_importer.rows("calendar", "item, end_date") == [
        ("", "2027-08-15"),
        ("A", "2027-10-10"),
    ]


def test_a_revised_forecast_replaces_its_items_scenarios_and_dates(each_importer):
    old = "A,,2027-01-04,1\nA,,2027-01-12,2\nA,,2027-01-25,3\nA,high,2027-01-12,4\nB,,2027-01-12,5"
    each_importer.load("item,scenario,date,quantity\n" + old)
    assert each_importer.load(HEADER + "A,2027-01-11,20\nA,2027-01-19,30\n").replaced == 1
    assert [row[0] for row in each_importer.rows(columns="quantity")] == [1, 20, 3, 30, 4, 5]


def test_a_week_revised_within_a_month_leaves_the_other_days_their_share(each_importer):
    each_importer.load("item,2027-03\nA,310\n")
    each_importer.load("item,2027-W10\nA,7\n")
    assert each_importer.spans() == [
        ("2027-03-01", "2027-03-07", 70),
        ("2027-03-08", "2027-03-14", 7),
        ("2027-03-15", "2027-03-31", 170),
    ]


def test_weekly_dates_replace_their_whole_weeks(importer):
    importer.load("item,2027-03\nA,310\n")
    importer.load(HEADER + "A,2027-03-01,1\nA,2027-03-08,2\n")
    assert importer.spans()[-1] == ("2027-03-15", "2027-03-31", 170)


def test_monthly_dates_replace_their_whole_months_and_get_a_hint(importer):
    importer.load(HEADER + "A,2027-02-22,9\n")
    report = importer.load(HEADER + "A,2027-01-01,1\nA,2027-02-01,2\n")
    assert importer.spans() == [("2027-01-01", None, 1), ("2027-02-01", None, 2)]
    assert "--span month" in report.notes[-1]


def test_demand_moved_to_another_column_is_not_doubled(importer):
    importer.load("item,2027-01,2027-02\nA,,100\n")
    importer.load("item,2027-01,2027-02\nA,100,\n")
    assert importer.rows() == [("A", "2027-01-01", 100)]


def test_revisions_agree_with_a_day_by_day_ledger(each_importer):
    random, ledger, start = Random(7), {}, date(2027, 1, 1)
    for _ in range(25):
        item, first = random.choice("AB"), random.randrange(60)
        days = [start + timedelta(first + n) for n in range(random.randint(1, 30))]
        rate = random.randint(1, 9)
        ledger |= {(item, day): rate for day in days}
        each_importer.load(
            f"item,date,end_date,qty\n{item},{days[0]},{days[-1]},{rate * len(days)}"
        )
    stored = Counter()
    for item, *span, quantity in each_importer.rows(columns="item, date, end_date, quantity"):
        first, last = map(date.fromisoformat, span)
        count = (last - first).days + 1
        stored.update({(item, first + timedelta(n)): quantity / count for n in range(count)})
    assert stored == ledger


def test_repeated_keys_are_refused_or_summed_exactly(each_importer):
    content = HEADER + "A,2027-01-04,0.1\nB,2027-01-04,1\nA,2027-01-04,0.2\n"
    assert "row 4: item A, date 2027-01-04 is also in row 2" in each_importer.refusal(content)
    each_importer.load(content, sum=True)
    assert each_importer.rows() == [("A", "2027-01-04", 0.3), ("B", "2027-01-04", 1)]


def test_stored_rows_that_overlap_each_other_are_not_lost(each_importer):
    for first in ("2027-01-01", "2027-01-02"):
        each_importer.plant.insert(
            "forecasts", item="A", date=first, end_date="2027-01-31", quantity=9
        )
    assert "overlap each other" in each_importer.refusal("item,2027-W01\nA,1\n")


def test_an_items_file_changes_only_its_columns(each_importer):
    each_importer.load("item,setup_cost,holding_cost,capacity\nA,10,1,100\nB,20,2,200\n", "items")
    each_importer.load("item,capacity,setup_cost\nA,,11\nC,5,\n", "items")
    assert each_importer.rows("items", "item, setup_cost, holding_cost, capacity") == [
        ("A", 11, 1, None),
        ("B", 20, 2, 200),
        ("C", 0, 0, 5),
    ]


def test_limit_goes_to_the_column_of_the_rows_model(importer):
    importer.load("item,model,limit\nA,budget,80\nB,stock,9\nC,single,\n", "items")
    assert importer.rows("items", "item, expenditure_limit, stock_limit") == [
        ("A", 80, None),
        ("B", None, 9),
        ("C", None, None),
    ]
    assert "expenditure_limit or stock_limit" in importer.refusal("item,limit\nA,1\n", "items")


@pytest.mark.parametrize(
    ("column", "value", "cause"),
    [("model", "best", "unknown"), ("lead_time", "1.5", "whole"), ("unit_step", "0", "above 0")],
)
def test_a_column_takes_only_what_it_may_hold(importer, column, value, cause):
    assert cause in importer.refusal(f"item,{column}\nA,{value}\n", "items")


def test_a_moved_receipt_is_not_doubled(importer):
    importer.load(HEADER + "A,2027-01-04,30\nB,2027-01-04,5\n", "receipts")
    importer.load(HEADER + "A,2027-02-01,30\n", "receipts")
    assert importer.rows("receipts") == [("A", "2027-02-01", 30), ("B", "2027-01-04", 5)]


def test_a_calendar_file_revises_its_own_columns(each_importer):
    each_importer.load("date,end_date,capacity\n2027-08-02,2027-08-15,0\n", "calendar")
    each_importer.load("date,unit_cost\n2027-08-02,3\n", "calendar")
    each_importer.load("date,end_date,capacity\n2027-08-02,2027-08-08,0\n", "calendar")
    assert each_importer.rows("calendar", "end_date, capacity, unit_cost") == [
        ("2027-08-08", 0, None),
        (None, None, 3),
    ]


def test_unknown_items_are_reported_or_added(each_importer):
    each_importer.plant.item("A")
    content = HEADER + "A,2027-01-04,1\nB,2027-01-04,1\n"
    assert each_importer.load(content).unknown_items == ["B"]
    assert each_importer.load(content, add_items=True).added_items == ["B"]
    assert each_importer.rows("items", "item, setup_cost") == [("A", 10), ("B", 0)]
