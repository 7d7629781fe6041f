"""Lead times, units, defaults and headers that only look like ours."""

import pytest

from tests.files.importer import lines

LEAD_TIMES = "lead_time, lead_time_days"


@pytest.mark.parametrize("period", ["day", "week", "month"])
def test_the_report_gives_the_unit_of_every_rate_and_time(importer, period):
    importer.configure(period=period)
    header = "SKU,Lead Time,Capacity,Holding Cost,Backlog Cost,Shelf Life"
    told = importer.told(f"{header}\nA,14,5,1,2,3\n", "items")
    for unit in (
        f"lead_time is in {period}s",
        f"shelf_life is in {period}s",
        f"capacity is in units a {period}",
        f"holding_cost is for one unit and one {period}",
        f"backlog_cost is for one unit and one {period}",
    ):
        assert unit in told


def test_a_lead_time_replaces_the_one_in_the_other_unit(each_importer):
    content = lines("SKU,Lead Time / A,14")
    flag = '--column lead_time_days="Lead Time"'
    assert flag in each_importer.told(content, "items")
    each_importer.load(content, "items", flag)
    assert each_importer.rows("items", LEAD_TIMES) == [(0, 14)]
    each_importer.load(lines("item,lead_time / A,2"), "items")
    assert each_importer.rows("items", LEAD_TIMES) == [(2, None)]


@pytest.mark.parametrize(
    ("header", "cell", "stored"),
    [
        ("Lead time (days)", "14", (0, 14)),
        ("Lead Time in days", "14", (0, 14)),
        ("LeadTimeDays", "14", (0, 14)),
        ("Lead time [d]", "14", (0, 14)),
        ("Supplier lead time, working days", "14", (0, 14)),
        ("LT days", "14", (0, 14)),
        ("Planned Deliv. Time", "14", (0, 14)),
        ("Lead Time", "14 days", (0, 14)),
        ("Lead Time Calculation", "14D", (0, 14)),
        ("Lead Time", "2 weeks", (2, None)),
        ("Lead time (weeks)", "2", (2, None)),
        ("Customer Lead Time", "14", (0, None)),
    ],
)
def test_a_lead_time_goes_to_the_column_of_its_unit(importer, header, cell, stored):
    importer.load(f"SKU;{header}\nA;{cell}\n", "items")
    assert importer.rows("items", LEAD_TIMES) == [stored]


def test_days_are_never_read_as_weeks_even_when_asked(importer):
    importer.load(lines("SKU,LT (days) / A,14"), "items", '--column lead_time="LT (days)"')
    assert importer.rows("items", LEAD_TIMES) == [(0, 14)]


@pytest.mark.parametrize(
    "header",
    [
        "Lead time (months)",
        "Annual holding cost",
        "Capacity per day",
        "Safety stock (days)",
        "Holding cost %",
    ],
)
def test_a_rate_in_another_unit_gets_no_flag_that_would_misread_it(importer, header):
    message = importer.follow(f"SKU,{header}\nA,12\n", "items")
    assert "convert it" in message
    assert "--column" not in message


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Plant", "North"),
        ("Plant", "1000"),
        ("Planner", "7"),
        ("Mode", "Sea"),
        ("Blocked", "No"),
        ("Height", "12"),
        ("Weight (kg)", "12"),
        ("Capacity unit", "pcs"),
        ("Unit count", "6"),
        ("Safety Lead Time", "2"),
    ],
)
def test_an_ordinary_header_is_no_misspelling(importer, header, cell):
    told = importer.told(f"item,{header},setup_cost\nA,{cell},10\n", "items")
    assert "close to" not in told
    assert importer.rows("items", "setup_cost, weight, lead_time") == [(10, None, 0)]


def test_all_misspellings_are_asked_about_at_once(importer):
    importer.follow(lines("item,capacty,setup_cots,Weekly holding cost / A,5,10,1"), "items")
    assert importer.rows("items", "capacity, setup_cost, holding_cost") == [(5, 10, 1)]


def test_another_systems_model_is_asked_about_once(importer):
    message = importer.follow(lines("item,Model,setup_cost / A,XR-2,1 / B,XR-3,2"), "items")
    assert len(message.splitlines()) == 2


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("shelf_life", "12 months"),
        ("Shelf Life", "0"),
        ("Shelf life (days)", "365"),
        ("Max Stock", "lots"),
        ("Max Stock", "0"),
        ("max_stock", "-1"),
        ("Maximum Stock Level", "500"),
        ("discontinued_on", "never"),
        ("Discontinued on", "03/04/2027"),
        ("Minimum Order Qty", "2 pallets"),
    ],
)
def test_a_later_column_never_makes_a_file_fail(importer, header, cell):
    told = importer.told(f"item,setup_cost,{header}\nA,10,{cell}\n", "items")
    assert header in told
    columns = "setup_cost, shelf_life, max_stock, discontinued_on, min_lot"
    assert importer.rows("items", columns) == [(10, None, None, None, 0)]


def test_nor_does_a_later_column_beside_an_old_one(importer):
    importer.load(lines("item,lead_time,lead_time_days / A,2,ask"), "items")
    importer.load(lines("item,date,qty,Awaited / A,2027-01-04,5,by Jo"), "receipts")
    assert importer.rows("items", LEAD_TIMES) == [(2, None)]
    assert importer.totals("receipts") == {"A": 5}


def test_the_later_columns_are_read_and_checked_when_named(each_importer):
    content = lines("item,Max stock,Shelf life,Discontinued on / A,150,2,2027-03-01 / B,,,")
    each_importer.load(content, "items")
    assert each_importer.rows("items", "max_stock, shelf_life, discontinued_on") == [
        (150, 2, "2027-03-01"),
        (None, None, None),
    ]
    bad = lines("item,Life / A,0")
    assert "not above 0" in each_importer.refusal(bad, "items", "--column shelf_life=Life")


def test_the_report_counts_defaults_and_changes_by_column(each_importer):
    each_importer.load(lines("item,setup_cost,capacity / A,5,9 / B,0,9"), "items")
    content = lines("item,setup_cost,capacity,model / A,n/a,9, / B,,,single / C,0,1,single")
    report = each_importer.load(content, "items")
    assert report.defaults == {"setup_cost": 2, "capacity": 1, "model": 1}
    assert "setup_cost in 2 rows (0); capacity in 1 row (none); model in 1 row (single)" in str(
        report.notes
    )
    assert "Of its rows, 1 new and 2 changed (setup_cost in 1, capacity in 1)." in report.notes
    assert each_importer.rows("items", "setup_cost, model") == [(0, "single")] * 3
