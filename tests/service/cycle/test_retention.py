from datetime import UTC, datetime, timedelta

from tests.faults.state import assert_whole, stock_up
from tests.plant import MONDAY, week


def age(plant, cycle_id, days):
    moment = f"{datetime.now(UTC) - timedelta(days=days):%Y-%m-%d %H:%M:%S}"
    plant.sql("UPDATE cycles SET finished_at = :at WHERE cycle_id = :id", at=moment, id=cycle_id)


def test_old_plans_go_unless_a_kept_cycle_shows_them(plant):
    stock_up(plant, ["changing", "failing"])
    plant.run()
    stale = plant.plan(item="failing")
    plant.sql("UPDATE items SET setup_cost = -1 WHERE item = 'failing'")
    for number in (2, 3):
        plant.run(week(number))
    for cycle_id, days in ((1, 33), (2, 32), (3, 28)):
        age(plant, cycle_id, days)
    history = [plant.sql(f"SELECT * FROM {table} ORDER BY 1") for table in ("orders", "changes")]
    assert plant.run(week(3)).unchanged == 1
    assert sorted(plant.sql("SELECT cycle_id, item FROM plans")) == [
        (1, "failing"),
        (3, "changing"),
    ]
    assert plant.plan(item="failing") == stale
    assert [plant.sql(f"SELECT * FROM {t} ORDER BY 1") for t in ("orders", "changes")] == history
    assert "past the retention time" in plant.command("show", "plans", "--cycle", 2).err
    assert plant.command("show", "plans", "--cycle", 3).code == 0

    plant.sql("UPDATE items SET setup_cost = 10")
    plant.run(week(4))
    for cycle_id in (3, 4, 5):
        age(plant, cycle_id, 40)
    plant.run(week(4))
    assert plant.sql("SELECT DISTINCT cycle_id FROM plan_series") == [(5,)]
    assert_whole(plant)


def test_daily_cycles_stop_adding_plans(sqlite_plant):
    plant, counts = sqlite_plant, []
    stock_up(plant)
    for day in range(8):
        plant.sql("UPDATE forecasts SET quantity = quantity + 1")
        plant.run(MONDAY + timedelta(days=day), retention_days=3)
        for cycle_id in range(1, day + 2):
            age(plant, cycle_id, day + 2.01 - cycle_id)
        counts += plant.sql("SELECT count(*) FROM plans")[0]
    assert counts == [3, 6, 9, 9, 9, 9, 9, 9]


def test_a_receipt_that_left_its_list_outlasts_the_cycle_that_saw_it(sqlite_plant):
    plant = sqlite_plant
    plant.item(demand=[100] * 4)
    plant.insert("receipts", item="A", date=week(1), quantity=300, awaited=True)
    plant.run()
    plant.sql("DELETE FROM receipts")
    for _ in range(3):
        plant.sql("UPDATE cycles SET finished_at = '2001-01-01 00:00:00'")
        plant.run(week(2))
    assert plant.sql("SELECT DISTINCT cycle_id FROM cycle_items") == [(4,)]
    assert plant.plan() == [0, 0, 100]
