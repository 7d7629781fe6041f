"""Stepping through the index finds the same dates of actuals as reading every row."""

from planner.store.inputs.actual_dates import read_actual_dates
from planner.store.inputs.raw_rows import RawReader
from tests.plant import MONDAY


def dates_of(plant):
    with plant.database.read() as connection:
        return sorted(read_actual_dates(RawReader(connection), MONDAY), key=str)


def test_each_span_that_reaches_the_day_is_found_once(plant):
    assert dates_of(plant) == []
    too_old = [("2026-12-01", None), ("2026-12-28", None), ("2026-12-28", "2027-01-03")]
    wanted = [
        ("2026-12-28", "2027-01-10"),
        ("2027-01-04", "2027-01-05"),
        ("2027-01-04", "2027-01-10"),
        ("2027-01-04", None),
        ("2027-01-11", "2027-01-17"),
        ("2027-01-18", None),
        ("1 May" if plant.database.is_sqlite else "infinity", None),
    ]
    for item in "AB":
        for first, last in too_old + wanted:
            plant.insert("actuals", item=item, date=first, end_date=last, quantity=1)
    assert dates_of(plant) == sorted(wanted, key=str)
