"""Forecast error and the buffer, in the pages, the API and the downloads."""

from tests.backtest.plants import add_actuals


def test_the_item_shows_its_error_its_buffer_and_why(site):
    plant = site.plant
    for name, buffer in (("A", "measured"), ("B", "none")):
        plant.item(name, lost_sale_cost=None, capacity=None, buffer=buffer, shrink=False)
        plant.forecast(name, [20] * 14, first_week=-7)
        add_actuals(plant, [12, 26] * 4, first_week=-7, item=name)
    plant.run()
    item = site.api("item", item="A")
    buffering = item["plan"]["buffering"]
    assert (item["accuracy"][0]["bias"], buffering["target"]) == (1, 0.98)
    assert buffering["buffer"] == plant.plan("buffer")
    text = site.page("/item", item="A").text
    assert f"Expected fill rate {buffering['fill_rate']:.1%}, target 98.0%" in text
    assert buffering["sentence"] in text
    assert "Of that, buffer" in text
    trusting = site.page("/item", item="B").text
    assert "buffer is set to none" in trusting
    assert "Of that, buffer" not in trusting
    exported = plant.command("export", "forecast-accuracy").out.splitlines()
    assert exported[1] == "A,0,7.071068,1,8,8,19"


def test_a_changed_error_is_one_line_among_the_changes(sqlite_site):
    plant = sqlite_site.plant
    plant.item(capacity=None, shrink=False)
    plant.forecast("A", [20] * 14, first_week=-7)
    add_actuals(plant, [12, 26] * 4, first_week=-7)
    plant.run()
    plant.sql("UPDATE actuals SET quantity = 60 WHERE quantity = 26")
    plant.run()
    [changes] = sqlite_site.api("changes")["rows"]
    [change] = changes["inputs"]
    assert change["key"] == "demand_sd"
    assert change["after"] > 2 * change["before"]
    assert "Forecast error" in sqlite_site.page("/changes", item="A").text
