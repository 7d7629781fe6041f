"""Situation 12: commitments that new data has overtaken."""

from random import Random

import pytest

from tests.plant import MONDAY, week
from tests.rolling.situation import MODELS, THURSDAY, TUESDAY, add_item, add_rows, run


def reasons(plant):
    return plant.sql("SELECT quantity, reason FROM committed_orders ORDER BY order_id")


def raise_week_2(plant):
    plant.sql("UPDATE forecasts SET quantity = 101 WHERE date = :day", day=week(2))


@pytest.mark.parametrize("day", [MONDAY, TUESDAY, THURSDAY])
def test_12_no_cycle_commits_past_the_fence_what_its_advice_would_undo(plant, day):
    add_item(plant, demand=[100] * 6, setup_cost=150)
    assert run(plant) == [200]
    assert reasons(plant) == [(200, "horizon")]
    raise_week_2(plant)
    assert run(plant, day) == run(plant, day) == []
    assert plant.alerts()["order_misfit"].endswith("change order 1 of 2027-01-04 from 200 to 201.")
    assert reasons(plant) == [(200, "fence")]


def test_12_following_the_advice_ends_it_and_ignoring_it_loses_nothing(sqlite_plant):
    plant = sqlite_plant
    for name in "AB":
        add_item(plant, name, demand=[100] * 6, setup_cost=150)
    run(plant)
    raise_week_2(plant)
    run(plant, TUESDAY)
    plant.command("order", "amend", 1, "--quantity", 201)
    run(plant, TUESDAY)
    assert plant.alerts("A") == {}
    run(plant, week(2))
    assert plant.orders("B")[1][0] == "2027-01-11"
    assert not any(plant.plan("shortage", "A") + plant.plan("shortage", "B"))


@pytest.mark.parametrize("told_by", ["count", "receipt"])
def test_12_an_order_that_has_come_gets_no_advice_and_the_same_commitments(sqlite_plant, told_by):
    plant = sqlite_plant
    add_item(plant, demand=[70, 100, 100, 100, 100, 100], setup_cost=150)
    assert run(plant) == [170]
    if told_by == "count":
        add_rows(plant, "stock", {TUESDAY: 160})
    else:
        plant.insert("order_reports", order_id=1, action="receive", date=MONDAY)
    raise_week_2(plant)
    assert run(plant, TUESDAY) == []
    assert (plant.alerts(), reasons(plant)) == ({}, [(170, "fence")])


@pytest.mark.parametrize("model", MODELS)
def test_12_advice_reaches_an_order_that_only_counts_as_received(sqlite_plant, model):
    plant = sqlite_plant
    add_item(plant, demand=[100] * 4, setup_cost=150, capacity=300, model=model)
    assert run(plant, commit_limit=1) == [200]
    raise_week_2(plant)
    run(plant, THURSDAY, commit_limit=1)
    assert "change order 1 of 2027-01-04 from 200 to 201" in plant.alerts()["order_misfit"]


@pytest.mark.parametrize("seed", range(6))
def test_12_without_news_no_day_brings_advice_or_takes_back_a_proof(sqlite_plant, seed):
    plant = sqlite_plant
    random = Random(seed)
    for name in "ABCDEF":
        add_item(
            plant,
            name,
            demand=random.choices(range(20, 120), k=12),
            stock=random.randrange(200, 300),
            setup_cost=random.choice((10, 150, 400)),
            capacity=random.choice((None, 150)),
            lead_time=random.choice((0, 1)),
            lost_sale_cost=50,
        )
    run(plant)
    for day in (TUESDAY, THURSDAY):
        run(plant, day)
        assert plant.sql("SELECT item, message FROM current_alerts") == []
    assert plant.sql("SELECT item FROM committed_orders WHERE overtaken_on IS NOT NULL") == []
