"""Real cycles under measured buffers, and the backtest that replays their forecasts."""

from random import Random

import pytest

from planner.backtest import planning
from planner.service.cycle import fitting
from planner.store.bulk import insert_rows
from planner.store.schema.input_tables import INPUT_TABLES
from tests.backtest.plants import add_actuals, backtest
from tests.plant import week

PAST = 45
WEEKS = 9
WINDOW = 6
ITEMS = {
    "lost": {},
    "late": {"lead_time": 2},
    "owed": {"lost_sale_cost": None, "backlog_cost": 9},
    "cases": {"lot_multiple": 12, "shrink": False},
    "trusting": {"buffer": "none"},
    **{f"rate {n}": {"lost_sale_cost": None, "capacity": None} for n in range(6)},
}


def put(plant, table, first_week, by_item):
    rows = [
        (name, week(number), quantity)
        for name, quantities in by_item.items()
        for number, quantity in enumerate(quantities, first_week)
    ]
    with plant.database.write() as connection:
        insert_rows(connection, INPUT_TABLES[table], ("item", "date", "quantity"), rows)


def drawn(random, weeks):
    return {name: [random.randrange(5, 45) for _ in range(weeks)] for name in ITEMS}


def with_history(plant, random):
    for name, columns in ITEMS.items():
        plant.item(name, stock=70, setup_cost=60, **columns)
    put(plant, "forecasts", 1 - PAST, drawn(random, PAST))
    put(plant, "actuals", 1 - PAST, drawn(random, PAST))


@pytest.mark.long
def test_real_cycles_place_the_orders_of_the_backtest(plant, monkeypatch):
    random = Random(16)
    with_history(plant, random)
    for now in range(1, WEEKS + 1):
        if now > 1:  # Like many a user, this one replaces the whole table.
            plant.sql("DELETE FROM forecasts")
        put(plant, "forecasts", now, drawn(random, min(WINDOW, WEEKS + 1 - now)))
        assert plant.run(week(now), window=WINDOW).errors == {}
        put(plant, "actuals", now, drawn(random, 1))
    replayed = []
    real = planning.solve_and_commit

    def noting(model):
        planned = real(model)
        replayed.extend((new.item, str(new.release_date), new.quantity) for new in planned.orders)
        return planned

    monkeypatch.setattr(planning, "solve_and_commit", noting)
    done = backtest(plant, WEEKS, "--forecast", "stored", "--window", WINDOW, "--json")
    assert done.code == 0, done.err
    placed = plant.sql("SELECT item, release_date, quantity FROM committed_orders")
    assert sorted(replayed) == sorted(placed)
    assert {item for item, *_ in placed} == set(ITEMS)
    assert not [note for note in done.json["notes"] if "stand in" in note]


def test_the_planner_sees_the_buffer_and_unchanged_items_keep_it(plant, monkeypatch):
    random = Random(3)
    with_history(plant, random)
    forecast = drawn(random, WINDOW)
    put(plant, "forecasts", 1, forecast)
    plant.run()
    monkeypatch.setattr(fitting.Snapshot, "read_pasts", None)  # The model is not fitted again.
    assert plant.run().unchanged == len(ITEMS)
    plant.sql("UPDATE actuals SET quantity = 90 WHERE item = 'lost' AND date = :d", d=week(0))
    assert plant.run().unchanged == len(ITEMS) - 1

    for name in ITEMS:
        assert plant.plan("demand", name) == forecast[name]
        is_shrunk = name not in ("cases", "trusting")
        assert (plant.plan("expected_demand", name) != forecast[name]) == is_shrunk
        assert any(plant.plan("buffer", name)) == (name != "trusting")
    query = "SELECT item, fill_rate, target, sentence FROM current_fill_rates"
    rates = {item: rest for item, *rest in plant.sql(query)}
    assert rates["trusting"] == [None] * 3
    assert rates["lost"][1] is None
    fill_rate, target, sentence = rates["rate 0"]
    assert (fill_rate, target) == (pytest.approx(0.98, abs=0.03), 0.98)
    assert sentence in " ".join(plant.command("show", "plan", "rate 0").out.split())
    shown = plant.command("show", "plan", "rate 0", "--json").json["buffering"]
    assert shown["buffer"] == plant.plan("buffer", "rate 0")


def test_a_week_without_a_cycle_goes_on_with_the_forecast_before(sqlite_plant):
    plant = sqlite_plant
    plant.item(demand=[10, 20, 30], setup_cost=0, buffer="none")
    add_actuals(plant, [10, 20, 30])

    def replay():
        found = backtest(plant, 3, "--forecast", "stored", "--json").json
        return found["policies"][0]["cost"], " ".join(found["notes"]), found["window"]

    cost, notes, window = replay()
    assert (cost, "its rows stand in" in notes, window) == (0, True, 13)
    plant.run()
    plant.sql("UPDATE forecasts SET quantity = 99")
    cost, notes, _ = replay()
    assert (cost, "its rows stand in" in notes) == (0, False)
