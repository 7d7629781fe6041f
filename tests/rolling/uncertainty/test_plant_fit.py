"""What a plant learns from its items together: seasons, the variance's shape, and fill rates."""

from dataclasses import replace

import numpy as np
import pytest

from planner.rolling.inputs.item_data import PlantData
from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.netting.memory import Memory, Setups, write_memory
from planner.rolling.uncertainty.error_model import NOT_FITTED, ErrorModel
from planner.rolling.uncertainty.fit import fit_error_model
from planner.rolling.uncertainty.history import LEADS, History
from tests.plant import MONDAY
from tests.rolling.uncertainty.test_buffered_cycle import RULES, item, planned

WEEKS = 78
BY_RATE = {"lost_sale_cost": None, "setup_cost": 0}
DRAWS = np.random.default_rng(0).standard_normal((12, 200))


def told(sold, forecast):
    """The history of a forecast that is never revised."""
    forecast = np.broadcast_to(np.asarray(forecast, float), 200)
    return History(np.array(sold), forecast[np.arange(len(sold))[:, None] + np.arange(LEADS)])


def fitted(histories, later=0, previous=NOT_FITTED, **settings):
    rules = replace(RULES, as_of=RULES.start(later))
    return fit_error_model([item(past, **settings) for past in histories], rules, previous)


def expected_demand(histories, forecast):
    plant = PlantData(error_model=fitted(histories))
    return planned(replace(item(histories[0], forecast), plant=plant)).buffering.expected_demand


def test_a_season_is_added_where_the_forecast_misses_it_and_only_there():
    season = 100 + np.resize(np.random.default_rng(1).uniform(-50, 50, 52), 200)
    sales = season[:WEEKS] + 5 * DRAWS[:, :WEEKS]
    coming = season[WEEKS : WEEKS + 13]
    learnt = expected_demand([told(sold, 100) for sold in sales], [100] * 13)
    assert np.abs(learnt - coming).mean() < 0.4 * np.abs(100 - coming).mean()
    kept = expected_demand([told(sold, season) for sold in sales], coming)
    assert np.abs(kept - coming).max() < 4
    flat = expected_demand([told(100 + 25 * row[:WEEKS], 100) for row in DRAWS], [100] * 13)
    assert np.abs(np.subtract(flat, 100)).max() < 10


def test_the_variance_follows_the_forecast_as_far_as_the_errors_have():
    forecast = np.resize([20.0, 180.0, 100.0], 200)

    def mean_share(deviations):
        sales = (forecast + deviations * DRAWS)[:, :WEEKS].clip(0)
        return fitted([told(sold, forecast) for sold in sales]).mean_share

    assert mean_share(0.1 * forecast) == 0.03
    assert mean_share(8) == 0.8
    assert fitted([told(100 + 9 * DRAWS[0, :WEEKS], 100)]).mean_share == NOT_FITTED.mean_share


def test_a_lot_that_falls_due_has_no_favour_and_later_ones_do():
    data = item(told(100 + 25 * DRAWS[0, :WEEKS], 100))
    memory = Memory(MONDAY, setups=Setups(MONDAY, "1010"))
    data = replace(data, memory=write_memory(memory, ItemParameters(data, RULES).steps))
    assert planned(data).problem.start[:5] == (None, 0, 1, 0, None)
    assert planned(data, replace(RULES, fence=3)).problem.start[:5] == (None, 0, None, 0, None)


def steady(weeks=WEEKS, then=()):
    return [told([*(100 + 20 * row[:weeks]), *then], 100) for row in DRAWS]


@pytest.fixture(scope="module")
def first_model():
    return fitted(steady(), **BY_RATE)


def test_the_first_model_owes_nothing_for_the_time_before_it(first_model):
    assert first_model.aim(0.98) == pytest.approx(0.98)


def test_a_period_without_a_shortage_is_counted_once_and_lowers_the_price(first_model):
    model = fitted(steady(then=[80]), 1, first_model, **BY_RATE)
    assert model.surplus(0.98) == pytest.approx(0.8, rel=0.05)
    assert model.price_for(0.98) < replace(model, surpluses=()).price_for(0.98)
    assert fitted(steady(then=[80]), 1, model, **BY_RATE) == model
    assert ErrorModel.from_json(model.to_json()) == model


def test_a_period_whose_actuals_are_late_is_counted_when_they_come(first_model):
    waiting = fitted(steady(then=[np.nan]), 1, first_model, **BY_RATE)
    assert waiting.surplus(0.98) == 0
    model = fitted(steady(then=[80, 80]), 2, waiting, **BY_RATE)
    assert model.surplus(0.98) == pytest.approx(1.6, rel=0.05)


def test_a_bad_period_raises_the_aim_within_bounds_and_the_plan_says_so(first_model):
    model = fitted(steady(then=[125]), 1, first_model, **BY_RATE)
    assert 0.98 < model.aim(0.98) < 0.995
    data = replace(item(steady()[0], **BY_RATE), plant=PlantData(error_model=model))
    assert "below it so far" in planned(data).buffering.sentence
    assert fitted(steady(then=[9000]), 1, first_model, **BY_RATE).surplus(0.98) == -26
    assert ErrorModel(surpluses=((0.98, -26),)).aim(0.98) == pytest.approx(0.995)
    assert ErrorModel(surpluses=((0.98, 26),)).aim(0.98) == pytest.approx(0.96)


def test_the_other_items_make_up_for_a_first_sale_that_nothing_foretold(first_model):
    newcomer = told([0.0] * (WEEKS - 1) + [150], 0)
    assert fitted([*steady(), newcomer], **BY_RATE).price_for(0.98) > first_model.price_for(0.98)


def test_a_plan_says_when_the_forecast_alone_serves_more_than_the_target():
    histories = [told(100 + row[:WEEKS], 100) for row in DRAWS]
    plant = PlantData(error_model=fitted(histories, **BY_RATE))
    plan = planned(replace(item(histories[0], **BY_RATE), plant=plant))
    assert not any(plan.buffering.buffer)
    assert not any(plan.series.shortage)
    assert "without a buffer" in plan.buffering.sentence
