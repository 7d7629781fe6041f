"""The backtest under forecasts that are wrong: fair rivals, and nothing from the future."""

import numpy as np
import pytest

from planner.backtest.case import Case
from planner.backtest.forecasts import ForecastKind
from planner.backtest.heuristics import RULES
from planner.backtest.lessons import with_lessons
from planner.backtest.planning import Cycle
from planner.backtest.replay import RIVALS, replay_item, rival, roll
from planner.backtest.textbook import textbook_safety_stocks
from tests.backtest.test_policies import item_data, trial

COSTS = {"setup_cost": 300, "holding_cost": 1, "unit_cost": 10, "lost_sale_cost": 40}
PAST = 40
FROM_THE_PAST = [ForecastKind.MOVING_AVERAGE, ForecastKind.SEASONAL_NAIVE, ForecastKind.SMOOTHING]


def plant(demands, **settings):
    terms = {key: value for key, value in (COSTS | settings).items() if value is not None}
    return [item_data(row, first_week=1 - PAST, **terms) for row in demands.tolist()]


def gamma_demand(items, periods, seed=0):
    return np.random.default_rng(seed).gamma(6, 100 / 6, (items, PAST + periods)).round()


def decisions(items, kind, periods):
    """What the plant has learnt, and what each policy decides for the first item, by period."""
    taught = with_lessons(trial(periods, kind), items)
    case = Case(items[0], taught)
    seen = {"lessons": list(taught.lessons)}
    for name in ("planner", *RIVALS):
        policy = Cycle(case) if name == "planner" else rival(case, name)
        made = seen[name] = []
        roll(case, lambda moment, policy=policy, made=made: made.append(policy(moment)) or made[-1])
    return seen


@pytest.mark.parametrize("kind", FROM_THE_PAST)
@pytest.mark.parametrize("lost_sale_cost", [40, None])
def test_nothing_that_a_policy_uses_comes_from_the_future(kind, lost_sale_cost):
    """All items' demand changes from a period on. Up to its start, nobody can have noticed."""
    demand = gamma_demand(10, 12)
    terms = {"lead_time": 1, "lost_sale_cost": lost_sale_cost}
    seen = decisions(plant(demand, **terms), kind, 12)
    assert bool(seen["lessons"][0].error_model.fill_rates) == (lost_sale_cost is None)
    for now in (0, 5):
        other = demand.copy()
        other[:, PAST + now :] *= 9
        for name, made in decisions(plant(other, **terms), kind, 12).items():
            assert made[: now + 1] == seen[name][: now + 1], name
            assert made != seen[name], name


def test_smoothing_starts_as_the_mean_and_then_moves_by_a_fifth():
    case = Case(
        item_data([10, 20, 30, 20, 20, 70, 0], first_week=-5), trial(1, ForecastKind.SMOOTHING)
    )
    assert case.issued[1:, 0].tolist() == pytest.approx([10, 15, 20, 20, 20, 30])


def test_the_noisy_forecast_is_unbiased_and_worse_further_ahead():
    case = Case(item_data([100] * 900), trial(900, ForecastKind.NOISY))
    issued = case.issued[:880]
    assert issued.mean(axis=0)[[0, 3, 12]] == pytest.approx([100] * 3, rel=0.05)
    assert np.log(issued).std(axis=0)[[0, 3, 8]] == pytest.approx([0.15, 0.3, 0.45], rel=0.1)


@pytest.mark.parametrize(
    ("settings", "quantile"),
    [
        ({"lost_sale_cost": 48}, 1.645),  # A lot lasts 2 periods: 2 / (2 + 38) run short.
        ({"lost_sale_cost": None, "fill_rate": 0.99}, 1.255),  # The normal loss there is 0.05.
    ],
)
def test_the_textbook_safety_stock(settings, quantile):
    case = Case(
        plant(np.full((1, PAST + 1), 100), setup_cost=200, lead_time=3, **settings)[0], trial(1)
    )
    case.issued = np.full_like(case.issued, 100)
    case.truth = 100 + np.resize([20.0, -20.0], PAST + 1)
    assert textbook_safety_stocks(case)[-1] == pytest.approx(quantile * 20 * 2, rel=0.003)


def test_the_tuned_rule_learns_how_much_safety_stock_pays():
    def factor(demand):
        taught = with_lessons(trial(4, ForecastKind.MOVING_AVERAGE), plant(demand))
        return taught.lesson(0).tuning.factor

    rng = np.random.default_rng(1)
    dips = np.where(rng.random((8, PAST + 4)) < 0.1, 0, 100)
    assert factor(dips) < 1


def totals(items, kind, periods):
    taught = with_lessons(trial(periods, kind, window=13), items)
    replays = [replay_item(data, taught) for data in items]
    assert not any(replay.error for replay in replays)
    scores = replays[0].scores
    for replay in replays[1:]:
        for name, score in replay.scores.items():
            scores[name] += score
    return scores


@pytest.mark.long
def test_the_planner_beats_the_plain_rules_when_the_forecast_chases_noise():
    demand = gamma_demand(16, 40)  # With 8 items, chance moves the last ratio by 5% either way.
    scores = totals(plant(demand, opening_stock=100), ForecastKind.SMOOTHING, 40)
    trusting = totals(plant(demand, opening_stock=100, buffer="none"), ForecastKind.SMOOTHING, 40)
    assert scores["planner"].cost < trusting["planner"].cost
    assert scores["silver-meal+safety-stock"].short < scores["silver-meal"].short
    avoidable = {name: each.cost - 10 * each.demand for name, each in scores.items()}
    assert avoidable["planner"] < min(avoidable[name] for name in RULES)
    # Steady demand is where a rule with a safety stock is at its best.
    assert avoidable["planner"] < 1.06 * min(avoidable[name] for name in RIVALS)


def test_with_perfect_forecasts_the_buffer_changes_nothing():
    demand = gamma_demand(2, 20) / 7
    scores = totals(plant(demand), ForecastKind.PERFECT, 20)
    assert scores == totals(plant(demand, buffer="none"), ForecastKind.PERFECT, 20)
    assert scores["silver-meal+safety-stock"] == scores["silver-meal"]
