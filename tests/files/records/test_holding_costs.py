"""Holding costs from a price and a yearly rate."""

import pytest

from tests.files.importer import lines, workbook


def costs(importer):
    return importer.rows("items", "item, unit_cost, holding_cost")


@pytest.mark.parametrize(("period", "cost"), [("day", 2.6), ("week", 18.25), ("month", 79.0833)])
def test_a_year_has_the_plants_periods(importer, period, cost):
    importer.configure(period=period)
    told = importer.told(lines("SKU,Price,Annual holding rate / A,3796,25%"), "items")
    assert costs(importer) == [("A", 3796, cost)]
    assert "3,796 × 25% a year ÷ " in told and f"= {cost} for one unit and one {period}" in told


@pytest.mark.parametrize("rate", ["25%", "25", "0,25", "25,0 %"])
def test_a_rate_may_be_written_in_any_usual_way(importer, rate):
    importer.load(lines(f"item;unit_cost;Holding rate (%) / A;10,4;{rate}"), "items")
    assert costs(importer) == [("A", 10.4, 0.05)]


def test_a_rows_own_holding_cost_wins(importer):
    header = ["item", "unit_cost", "yearly_holding_rate", "holding_cost"]
    rows = [["A", 52, (0.2, "0%")], ["B", 52, (0.2, "0%"), 3], ["C", 52]]
    told = importer.told(workbook(items=[header, *rows]), "items")
    assert costs(importer) == [("A", 52, 0.2), ("B", 52, 3), ("C", 52, 0)]
    assert "not used in 1 row" in told and "holding_cost in 1 row (0)" in told


def test_one_rate_may_serve_all_rows_and_a_price_alone_is_not_read(importer):
    file = lines("item,Price / A,52")
    importer.load(file, "items")
    assert costs(importer) == [("A", 0, 0)]
    importer.load(file, "items", "--set yearly_holding_rate=10%")
    assert costs(importer) == [("A", 52, 0.1)]


@pytest.mark.parametrize(
    ("file", "said"),
    [
        ("item,unit_cost,yearly_holding_rate / A,5,1", "may be 1% or 100%"),
        ("item,unit_cost,yearly_holding_rate / A,5,-3%", "is not a yearly rate"),
        ("item,unit_cost,yearly_holding_rate / A,,25%", "row 2: unit_cost is empty"),
        ("item,yearly_holding_rate / A,25%", "without a price"),
        ("item,Price,Standard cost,yearly_holding_rate / A,9,5,25%", "may each be the unit_cost"),
    ],
)
def test_what_gives_no_cost_is_refused(importer, file, said):
    assert said in importer.refusal(lines(file), "items")


def test_another_systems_rate_never_stops_a_file(importer):
    assert "without a price" in importer.told(lines("item,Holding rate / A,25%"), "items")
    assert "is not read" in importer.told(lines("item,Price,Holding rate / A,9,high"), "items")
    assert costs(importer) == [("A", 0, 0)]
    importer.load(lines("item,Price,Holding rate,holding_cost / A,9,25%,2"), "items")
    assert costs(importer) == [("A", 0, 2)]
