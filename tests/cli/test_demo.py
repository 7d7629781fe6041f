from pathlib import Path

from tests.plant import Plant, command


def test_the_demo_plans_every_model_and_replaces_only_its_own_file(monkeypatch):
    monkeypatch.setenv("PLANNER_DATABASE_URL", "sqlite:///real.db")
    for weeks in (1, 3):
        finished = command("demo", "--weeks", weeks)
        assert finished.code == 0, finished.err
    assert not Path("real.db").exists()
    plant = Plant("sqlite:///demo.db")
    with plant.database:
        assert plant.sql("SELECT status, items_failed FROM cycle_history") == [("finished", 0)] * 3
        models = {model for (model,) in plant.sql("SELECT model FROM current_costs")}
        assert models == {"single", "scenarios", "budget", "stock", "chain"}
        assert plant.sql("SELECT 1 FROM committed_orders WHERE reason = 'horizon'")
        assert any(plant.plan("buffer", "LEMONADE")) and any(plant.plan("buffer", "SOUP-TOM"))
        loads = plant.sql("SELECT resource, max(load) FROM current_loads GROUP BY resource")
        assert len(loads) == 3
        assert 0 < dict(loads)["Jar line"] <= 30 + 8
        # Hampers are made to order, and no lot of yoghurt is for more than its two weeks.
        assert sum(plant.plan("demand", "HAMPER")) == 80 + 25 + 140
        assert not any(plant.plan("shortage", "HAMPER"))
        demand = plant.plan("expected_demand", "YOGHURT")
        stock = plant.plan("stock", "YOGHURT")
        assert all(left <= sold for left, sold in zip(stock[1:], demand[2:], strict=False))


def test_the_demo_leaves_other_files_alone(sqlite_plant):
    sqlite_plant.run()
    Path("notes.txt").write_text("mine")
    for name in ("plant.db", "notes.txt"):
        refused = command("demo", "--file", name)
        assert (refused.code, "is not an earlier demo" in refused.err) == (2, True)
    assert Path("notes.txt").read_text() == "mine"
