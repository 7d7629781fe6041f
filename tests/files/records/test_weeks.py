"""The seven days that a week's date stands for."""

import pytest

from tests.files.importer import lines

FROM_SUNDAY = [("2027-01-03", "2027-01-09", 100), ("2027-01-10", "2027-01-16", 200)]


def dated(header, first="2027-01-03", second="2027-01-10"):
    return lines(f"item,{header},quantity / A,{first},100 / A,{second},200")


@pytest.mark.parametrize("table", ["forecasts", "actuals"])
@pytest.mark.parametrize(
    ("content", "flags"),
    [
        *(
            (dated(header), "")
            for header in ("week start", "Week commencing", "Week of", "Week", "W/C")
        ),
        (dated("week_start_date"), "--span week"),
        (dated("date"), "--span week-starting"),
        (dated("Week ending", "2027-01-09", "2027-01-16"), ""),
        (lines("item,2027-01-03,2027-01-10 / A,100,200"), ""),
        (lines("item,W/C 3 Jan 2027,W/C 10 Jan 2027 / A,100,200"), ""),
        (lines("Week ending / item,2027-01-09,2027-01-16 / A,100,200"), ""),
        (lines("week start,A / 2027-01-03,100 / 2027-01-10,200"), ""),
    ],
)
def test_weeks_from_sunday_cover_their_own_seven_days(importer, table, content, flags):
    importer.load(content, table, flags)
    assert importer.spans(table) == FROM_SUNDAY


def test_weeks_that_end_on_sunday_stay_where_they_are(importer):
    importer.load(dated("Week ending"))
    assert importer.spans()[1] == ("2027-01-04", "2027-01-10", 200)


def test_plain_sundays_keep_their_day_and_the_report_offers_the_other_reading(importer):
    assert "--span week-starting" in importer.told(dated("ds"))
    assert importer.spans() == [("2027-01-03", None, 100), ("2027-01-10", None, 200)]
    importer.load(dated("ds"), span="week-starting")
    assert importer.spans() == FROM_SUNDAY


def test_mondays_and_uneven_weeks_keep_their_days(importer):
    for first in ("2026-12-28", "2027-01-01"):
        importer.load(dated("week start", first, "2027-01-04"), replace=True)
        assert importer.spans() == [(first, None, 100), ("2027-01-04", None, 200)]


@pytest.mark.parametrize(
    ("content", "flags"),
    [
        (dated("week", "2027-W01", "2027-W02"), ""),
        (dated("date", "2027-01-05", "2027-01-16"), "--span week"),
        (dated("date"), "--span week"),
    ],
)
def test_a_plant_whose_weeks_start_on_sunday_gets_its_own_weeks(importer, content, flags):
    importer.configure(week_start="sunday")
    importer.load(content, flags=flags)
    assert importer.spans() == FROM_SUNDAY
