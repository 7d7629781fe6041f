from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.files.values.dates import Dates
from planner.files.values.numbers import Numbers


def dated(*dates):
    return "item;date;quantity\n" + "".join(f"A;{day};1\n" for day in dates)


def numbered(*numbers):
    rows = (f"I{index};2027-01-04;{number}\n" for index, number in enumerate(numbers))
    return "item;date;quantity\n" + "".join(rows)


DAY, WEEK = ("2027-03-15", None), ("2027-02-01", "2027-02-07")
MONTH = ("2027-03-01", "2027-03-31")
LABELS = {
    DAY: "2027-03-15|2027/3/15|20270315|2027-03-15 00:00:00|2027-03-15T23:30:00+01:00|15/03/2027"
    "|3/15/2027 12:00 AM|15.03.27|15-Mar-27|March 15th, 2027|Mon, 15 Mar 2027|46461|2027-W11-1",
    WEEK: "2027-W05|2027w5|W05 2027|KW 05/2027|Week 5, 2027",
    MONTH: "2027-03|Mar-27|MARCH 2027|03/2027|03.2027|Mrz 27|2027M03|2027 Mar",
    ("2027-04-01", "2027-06-30"): "2027-Q2|Q2 2027",
    ("2026-12-28", "2027-01-03"): "2026-W53",
    ("2028-02-01", "2028-02-29"): "Feb-28",
    ("2027-04-03", None): "03.04.2027",
    ("2027-03-03", None): "03/03/2027",
}


@pytest.mark.parametrize(
    ("label", "days"), [(text, days) for days, texts in LABELS.items() for text in texts.split("|")]
)
def test_a_label_covers_its_days_down_a_column_and_across_the_header(importer, label, days):
    for content in (dated(label), f"item;{label}\nA;1\n"):
        importer.load(content, replace=True)
        assert importer.spans() == [(*days, 1)]


@pytest.mark.parametrize(
    ("dates", "options", "first"),
    [
        (["03/04/2027", "13/04/2027"], {}, "2027-04-03"),
        (["03/04/2027", "04/13/2027"], {}, "2027-03-04"),
        (["03/04/2027"], {"dates": "day-first"}, "2027-04-03"),
        (["03/04/2027"], {"dates": "month-first"}, "2027-03-04"),
        (["27/03/04"], {"dates": "year-first"}, "2027-03-04"),
        (["202705"], {"span": "week"}, "2027-02-01"),
        (["202705"], {"span": "month"}, "2027-05-01"),
        (["2027-03-31"], {"span": "month"}, "2027-03-01"),
    ],
)
def test_another_date_or_a_flag_settles_the_order(importer, dates, options, first):
    assert str(importer.load(dated(*dates), **options).first_date) == first


@pytest.mark.parametrize(
    ("dates", "cause"),
    [
        (["03/04/2027", "05/04/2027"], "may be 3 April or 4 March"),
        (["03/04/2027", "2027-04-13"], "--dates day-first"),
        (["13/04/2027", "04/14/2027"], "dates here are day first, as in 13/04/2027"),
        (["202705"], "--span month or --span week"),
        (["Mar-13", "Mar-20", "Mar-27"], "a day without a year"),
        (["27-01-04", "27-01-11", "27-01-18"], "--dates year-first"),
        (["2027.1"], "may have lost a 0"),
        (["27-Mar"], "has no year"),
        (["2027-02-30"], "not in the calendar"),
        (["2027-W53"], "not in the calendar"),
        (["9999-12-31"], "not between 1900-01-01 and 2999-12-31"),
        (["soon"], 'f.csv, row 2, date: "soon" is not a date'),
    ],
)
def test_an_unclear_date_is_refused(importer, dates, cause):
    assert cause in importer.refusal(dated(*dates))


def test_several_years_of_month_labels_are_months(importer):
    labels = [f"{date(year, month, 1):%b-%y}" for year in (2026, 2027) for month in range(1, 13)]
    report = importer.load(dated(*labels))
    assert (report.first_date, report.last_date) == (date(2026, 1, 1), date(2027, 12, 31))


@pytest.mark.parametrize(
    ("numbers", "options", "values"),
    [
        (["1.234", "12,5"], {}, [1234, 12.5]),
        (["1,234", "12.5"], {}, [1234, 12.5]),
        (["1.234", "0.125"], {}, [1.234, 0.125]),
        (["1.234", "1.234.567"], {}, [1234, 1234567]),
        (["1.234"], {"decimal": "comma"}, [1234]),
        (["1.234"], {"decimal": "point"}, [1.234]),
        (["1 234", "1'234.5", "1\u202f234", "1,23,456"], {}, [1234, 1234.5, 1234, 123456]),
        (["1e3", "+2", "-", "１２．５"], {}, [1000, 2, 0, 12.5]),
        (["(5)", "6-", "−7"], {}, [-5, -6, -7]),
    ],
)
def test_numbers_follow_the_files_decimal_mark(importer, numbers, options, values):
    importer.load(numbered(*numbers), "actuals", **options)
    assert [quantity for *_, quantity in importer.rows("actuals")] == values


@pytest.mark.parametrize(
    ("numbers", "cause"),
    [
        (["1.234", "5"], "may be 1.234 or 1234"),
        (["1,234"], "--decimal point or --decimal comma"),
        (["12,5", "12.5"], "decimal comma, as in 12,5"),
        (["12 pcs"], 'f.csv, row 2, quantity: "12 pcs" is not a number. Remove the unit.'),
        *(([text], "is not a number") for text in ("1 2", "1,2,3", "inf", "NaN", "1_000", "12²")),
        (["1e999"], "is larger than"),
        (["-1"], "is negative"),
        ([""], "has no value"),
        (["#N/A"], "formula without a result"),
    ],
)
def test_an_unclear_number_is_refused(importer, numbers, cause):
    assert cause in importer.refusal(numbered(*numbers))


@given(st.integers(0, 10**12), st.sampled_from([",.", ".,", " ,", " .", "'."]))
def test_a_formatted_amount_comes_back(cents, marks):
    text = f"{cents // 100:,}.{cents % 100:02}".translate(str.maketrans(",.", marks))
    assert Numbers(lambda: [text]).read(text) == cents / 100


@given(st.dates(date(1900, 1, 1), date(2999, 12, 1)), st.sampled_from(["%d/%m/%Y", "%m-%d-%Y"]))
def test_a_formatted_date_comes_back(day, form):
    texts = [day.strftime(form), date(2027, 1, 31).strftime(form)]
    assert Dates(lambda: texts).read(texts[0]) == (day, day)


def test_bad_rows_are_listed_together_with_repeats(importer):
    message = importer.refusal(
        "item,date,quantity\nA,2027-01-04,1\n,never,2\nB,2027-01-04,x\nA,2027-01-04,3\n"
    )
    places = [line.split(":")[0] for line in message.splitlines()]
    assert places == [
        "f.csv, row 3, item",
        "f.csv, row 3, date",
        "f.csv, row 4, quantity",
        "f.csv, row 5",
        "Nothing was imported.",
    ]


def test_a_file_of_bad_rows_gets_a_short_message(importer):
    lines = importer.refusal(numbered(*["x"] * 3000)).splitlines()
    assert len(lines) == 52
    assert "stopped at row 1001" in lines[-1]
