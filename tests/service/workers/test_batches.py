"""However items are grouped, each gets the same plan."""

from planner.service.workers import batches, executors, time_slice
from tests.faults.state import stock_up, visible
from tests.plant import Plant, week


def test_slow_items_travel_in_small_batches(sqlite_plant, tmp_path, monkeypatch):
    twin, sizes, submit = Plant(f"sqlite:///{tmp_path}/twin.db"), [], executors.InProcess.submit
    with twin.database:
        for each in (sqlite_plant, twin):
            stock_up(each, [f"item {number}" for number in range(40)])
        twin.run()
        monkeypatch.setattr(time_slice, "SLICE_SECONDS", -1)
        monkeypatch.setattr(
            executors.InProcess,
            "submit",
            lambda self, batch: sizes.append(len(batch.groups)) or submit(self, batch),
        )
        assert sqlite_plant.run().items == 40
        assert visible(sqlite_plant) == visible(twin)
    assert (sizes[:3], len(sizes)) == ([40, 19, 20], 40)


def test_an_items_old_rows_do_not_matter_because_of_its_neighbour(plant, monkeypatch):
    plant.item("counted long ago", demand=[10] * 4)
    plant.item("counted lately", demand=[-5, 10, 10, 10])
    for number in (2, 4):
        plant.insert("stock", item="counted lately", date=week(number), quantity=0)
    assert plant.run(week(4), dry_run=True).errors == {}
    monkeypatch.setattr(batches, "BATCH_ITEMS", 1)
    assert plant.run(week(4), dry_run=True).errors == {}


def test_a_date_that_python_lacks_fails_only_its_item(plant):
    stock_up(plant)
    plant.sql("INSERT INTO forecasts (item, date, quantity) VALUES ('B', 'infinity', 1)")
    errors = plant.run().errors
    assert list(errors) == ["B"]
    assert "infinity" in errors["B"]


def test_a_dry_run_counts_the_unchanged_items(sqlite_plant):
    stock_up(sqlite_plant)
    sqlite_plant.run()
    assert sqlite_plant.run(dry_run=True).unchanged == 3


def test_text_in_another_encoding_fails_at_most_its_item(sqlite_plant):
    stock_up(sqlite_plant)
    sqlite_plant.sql("UPDATE items SET description = CAST(x'47656CE965' AS text) WHERE item = 'A'")
    sqlite_plant.sql("UPDATE items SET model = CAST(x'E9' AS text) WHERE item = 'B'")
    assert list(sqlite_plant.run().errors) == ["B"]
