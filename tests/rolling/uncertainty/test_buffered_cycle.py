"""A cycle's plan for an item whose forecast has been wrong."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from planner.lotsizing.registry import solve
from planner.rolling.inputs.item_data import ItemData, Order, PlantData, PreviousPlan
from planner.rolling.replan import replan
from planner.rolling.uncertainty.error_model import ErrorModel
from planner.rolling.uncertainty.fit import fit_error_model
from planner.rolling.uncertainty.history import LEADS, History
from planner.service.settings import Settings
from tests.plant import MONDAY, week

RULES = Settings(window=13).rules(MONDAY)
COSTS = {"setup_cost": 400, "holding_cost": 1, "unit_cost": 10, "lost_sale_cost": 40}
WEEKS = 60


def history(seed=0, noise=25, swing=0, comes_true=1.0):
    """Sales around 100, and a forecast that swings around it, of which a share comes true."""
    rng = np.random.default_rng(seed)
    swings = rng.uniform(-swing, swing, WEEKS + LEADS)
    sold = 100 + comes_true * swings[:WEEKS] + rng.normal(0, noise, WEEKS)
    return History(sold, 100 + swings[np.arange(WEEKS)[:, None] + np.arange(LEADS)])


def item(past, forecast=(100,) * 13, name="A", **settings):
    rows = [("", week(number), None, float(amount)) for number, amount in enumerate(forecast, 1)]
    row = {key: value for key, value in (COSTS | settings).items() if value is not None}
    return ItemData(name, row, forecasts=rows, counts=[(1, MONDAY, 0)], history=past)


def planned(data, rules=RULES):
    outcome = replan(data, rules)
    assert outcome.error is None
    return outcome.plan


def plant_of(histories, **settings):
    return PlantData(error_model=fit_error_model([item(h, **settings) for h in histories], RULES))


@pytest.fixture(scope="module")
def empty_peaks():
    """A plant whose forecast's swings do not come true."""
    return plant_of([history(seed, 10, swing=60, comes_true=0) for seed in range(20)])


def with_own_forecast(past, **settings):
    return item(past, [*past.issued[-1, 1:], 100], **settings)


def test_no_history_no_error_and_buffer_none_all_give_the_plan_that_trusts(empty_peaks):
    plain = replan(item(None), RULES)
    short = History(history().sold[:3], history().issued[:3])
    unknown = History(np.full(WEEKS, np.nan), history().issued)
    exact = history(noise=0, swing=50)
    for data in (item(short), item(unknown), item(exact), item(history(), buffer="none")):
        outcome = replan(replace(data, plant=empty_peaks), RULES)
        assert (outcome.plan, outcome.orders) == (plain.plan, plain.orders)


def test_the_error_is_measured_and_a_larger_one_gets_a_larger_buffer():
    small, large = (planned(item(history(noise=noise))).buffering for noise in (10, 40))
    assert small.error[0] == pytest.approx(10, rel=0.25)
    assert large.error[0] == pytest.approx(4 * small.error[0], rel=0.05)
    assert 0 < max(small.buffer) < max(large.buffer)
    assert 0.95 < large.fill_rate < small.fill_rate < 1


def test_a_tiny_error_stays_tiny_among_items_with_large_ones(empty_peaks):
    past = history(noise=0.01, swing=50)
    plan = planned(replace(with_own_forecast(past), plant=empty_peaks))
    assert max(plan.buffering.error) < 0.1
    assert np.abs(np.subtract(plan.buffering.expected_demand, plan.series.demand)).max() <= 1


def test_errors_that_last_add_up_faster_than_the_root_of_the_lead_time():
    lasting = History(100 + np.repeat([25.0, -25.0] * 3, 10), history().issued)
    one, three = (planned(item(lasting, lead_time=lead)).buffering.error[-1] for lead in (0, 2))
    assert three > 2.5 * one


@pytest.mark.parametrize(("settings", "fence"), [({"lead_time_days": 14}, 1), ({}, 3)])
def test_days_of_lead_time_and_a_long_fence_expose_the_stock_like_a_lead_time(settings, fence):
    plan = planned(item(history(), **settings), replace(RULES, fence=fence))
    assert plan.problem.notice == 2
    assert plan.buffering.error == planned(item(history(), lead_time=2)).buffering.error


def test_the_stored_problem_gives_the_plan_again():
    first = replan(item(history(), unit_step=0.1), RULES)
    plan = planned(replace(item(history(), unit_step=0.1), memory=first.memory))
    assert plan.problem.start
    assert solve(plan.problem.to_dict()).plan.production == tuple(plan.series.production)


def test_swings_that_never_came_true_are_shrunk_unless_the_item_opts_out(empty_peaks):
    data = replace(with_own_forecast(history(99, 10, 60, 0)), plant=empty_peaks)
    plan = planned(data)
    assert np.std(plan.series.demand) > 20
    assert np.std(plan.buffering.expected_demand[:12]) < 8
    assert "drawn toward" in plan.buffering.sentence
    own = planned(replace(data, settings=data.settings | {"shrink": 0}))
    assert np.abs(np.subtract(own.buffering.expected_demand, own.series.demand)).max() <= 1
    assert own.buffering.error[0] > 2 * plan.buffering.error[0]


@pytest.mark.parametrize("promotion", [150, 600])
def test_a_promotion_that_was_just_entered_is_not_shrunk(empty_peaks, promotion):
    past = history(99, 10, 60, 0)
    forecast = [*past.issued[-1, 1:], 100]
    forecast[4] = promotion
    buffering = planned(replace(item(past, forecast), plant=empty_peaks)).buffering
    assert buffering.expected_demand[4] == pytest.approx(promotion, abs=1)
    assert RULES.label(4) in buffering.sentence
    # It is still news when it has stood for a week.
    past.issued[-1, 5] = promotion
    buffering = planned(replace(item(past, forecast), plant=empty_peaks)).buffering
    assert buffering.expected_demand[4] == pytest.approx(promotion, abs=1)


def test_customer_orders_are_certain():
    orders = [(week(number), 130, f"SO{number}") for number in range(1, 5)]
    plan = planned(replace(item(history()), customer_orders=[*orders, (week(5), 75, "SO5")]))
    assert plan.buffering.expected_demand[:5] == [130, 130, 130, 130, 100]
    error = plan.buffering.error
    assert error[:4] == [0] * 4
    assert error[4] == pytest.approx(error[5] / 2, rel=0.01)


def test_the_days_that_are_past_have_no_error_left():
    friday = replace(RULES, as_of=MONDAY + timedelta(days=4))
    error = planned(item(history()), friday).buffering.error
    assert error[0] == pytest.approx(error[1] * (3 / 7) ** 0.5, rel=0.01)


def test_nothing_is_expected_of_a_discontinued_item(empty_peaks):
    data = replace(item(history(), discontinued_on=week(6)), plant=empty_peaks)
    plan = planned(data)
    assert not any(plan.buffering.expected_demand[5:])
    assert not any(plan.series.production[5:])
    assert not plan.problem.buffer_value


def test_a_hand_set_safety_stock_stays_a_floor():
    assert min(planned(item(history(), safety_stock=150)).series.stock) == 150


def test_only_the_fence_is_committed_though_the_horizon_is_reported():
    trusting = replan(item(None, setup_cost=0), RULES)
    outcome = replan(item(history(), setup_cost=0), RULES)
    assert trusting.orders[0].reason == "horizon"
    assert [order.reason for order in outcome.orders] == ["fence"]
    assert outcome.plan.horizon
    assert "only the fence" in outcome.plan.horizon_sentence


def test_a_second_run_finds_the_item_unchanged_and_keeps_its_setups():
    data = item(history())
    first = replan(data, RULES)
    orders = [Order(1, 1, new.period_start, MONDAY, MONDAY, new.quantity) for new in first.orders]
    previous = PreviousPlan(first.plan.fingerprint, ())
    again = replace(data, orders=orders, previous=previous, memory=first.memory)
    second = replan(again, RULES)
    assert second.unchanged
    assert second.memory == first.memory
    assert planned(replace(again, previous=None)).series == first.plan.series
    assert not replan(replace(again, history=history(1)), RULES).unchanged


def test_setups_hold_still_for_a_small_change_and_move_for_a_large_one():
    def setups(forecast, memory):
        plan = planned(replace(item(history(), forecast, shrink=False), memory=memory))
        return [bool(lot) for lot in plan.series.production]

    memory = replan(item(history()), RULES).memory
    before = setups([100] * 13, None)
    wiggles = [100 + np.random.default_rng(seed).normal(0, 12, 13) for seed in range(6)]
    assert all(setups(forecast, memory) == before for forecast in wiggles)
    assert any(setups(forecast, None) != before for forecast in wiggles)
    assert setups([900] * 13, memory) != before


@pytest.mark.parametrize("is_fitted", [False, True])
def test_an_item_without_a_shortage_cost_aims_at_its_fill_rate(is_fitted):
    plant = plant_of(map(history, range(30 * is_fitted)), lost_sale_cost=None, setup_cost=40)
    assert bool(plant.error_model.fill_rates) == is_fitted
    assert ErrorModel.from_json(plant.error_model.to_json()) == plant.error_model
    for own, target in ((None, 0.98), (0.95, 0.95), (0.995, 0.995)):
        data = item(history(), lost_sale_cost=None, setup_cost=40, fill_rate=own)
        buffering = planned(replace(data, plant=plant)).buffering
        assert buffering.target == target
        assert 1 - buffering.fill_rate == pytest.approx(1 - target, rel=0.5)


def test_a_fill_rate_that_no_stock_reaches_is_not_chased():
    terms = {"lost_sale_cost": None, "setup_cost": 40}
    plant = plant_of(map(history, range(30)), capacity=92, **terms)
    buffering = planned(replace(item(history(), **terms), plant=plant)).buffering
    assert "can be reached" in buffering.sentence
    assert max(buffering.buffer) < 2 * buffering.error[0]


def test_demand_that_cannot_be_met_counts_against_the_fill_rate():
    plan = planned(item(history(), lost_sale_cost=None, lead_time=2))
    assert plan.series.shortage[:2] == [100, 100]
    assert plan.buffering.fill_rate < 11 / 13


@pytest.mark.parametrize(
    "settings",
    [
        {"model": "budget", "expenditure_unit": 1},
        {"model": "stock"},
        {"model": "chain"},
        {"model": "scenarios"},
        {"holding_cost": 0, "lost_sale_cost": None},
    ],
)
def test_the_other_models_keep_the_error_as_a_safety_stock(settings):
    levels = [{"level": 1}, {"level": 2, "holding_cost": 2}] if "chain" in settings.values() else ()
    plan = planned(replace(item(history(), [100] * 6, time_limit=1, **settings), levels=levels))
    buffer = plan.buffering.buffer
    assert 0.5 * plan.buffering.error[0] < buffer[0] < 3 * plan.buffering.error[0]
    assert list(plan.problem.safety_stock) == buffer
    assert "as a safety stock" in plan.buffering.sentence


def test_scenarios_that_already_cover_the_error_get_no_safety_stock():
    data = item(history(), [100] * 4, model="scenarios", time_limit=1)
    high = [("high", *row[1:3], 200.0) for row in data.forecasts]
    plan = planned(replace(data, forecasts=[*data.forecasts, *high]))
    assert not plan.problem.safety_stock
    assert not any(plan.buffering.buffer)


def test_the_buffer_keeps_to_capacity_lot_rules_and_limits_on_stock():
    limits = {"capacity": 240, "lot_multiple": 12, "max_stock": 150, "shelf_life": 3}
    plan = planned(item(history(), **limits))
    assert all(lot <= 240 and lot % 12 == 0 for lot in plan.series.production)
    assert 0 < min(plan.series.stock) <= max(plan.series.stock) <= 150


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"buffer": "big"}, 'buffer: "big" is unknown'),
        ({"fill_rate": 98}, "fill_rate: 98 does not fit"),
        ({"shrink": "a bit"}, "shrink"),
    ],
)
def test_a_bad_column_fails_its_item_and_not_the_fit(settings, words):
    data = item(history(), **settings)
    assert words in replan(data, RULES).error
    assert fit_error_model([data, item(history())], RULES).weights
