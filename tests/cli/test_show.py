import pytest

from planner.cli.commands.show import What
from tests.plant import command, week

ODD = "[bold]Ä/'x'\x1b[2J"


def test_everything_shows_as_a_table_and_as_json_with_names_as_text(plant):
    plant.item(ODD, demand=[150, 20, 30], model="stock", setup_cost=50)
    plant.item("B", demand=[5])
    plant.insert("resources", resource=ODD, capacity=500, trade_off="use")
    plant.insert("uses", item="B", resource=ODD, unit=1)
    plant.run()
    for what in set(What) - {What.accuracy}:  # It needs actuals.
        table, data = plant.command("show", what, ODD), plant.command("show", what, ODD, "--json")
        assert (table.code, data.code) == (0, 0), table.err
        assert data.json
        assert "\x1b" not in table.out
        if what not in (What.cycles, What.problem):
            assert "[bold]Ä/'x'" in table.out


def test_an_earlier_cycle_stays_readable(plant):
    plant.item(demand=[40, 30])
    plant.run()
    plant.run(week(2))
    assert plant.command("show", "plan", "A", "--json").json["series"]["demand"] == [30]
    earlier = plant.command("show", "plan", "A", "--cycle", 1, "--json").json
    assert earlier["series"]["demand"] == [40, 30]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["plan"], "Name an item"),
        (["plan", "Z"], 'no plan for "Z"'),
        (["alerts", "--cycle", 9], "There is no cycle 9"),
        (["orders", "--cycle", 10**30], "There is no cycle"),
    ],
)
def test_asking_for_what_is_not_there_is_bad_input(sqlite_plant, words, message):
    sqlite_plant.run()
    finished = sqlite_plant.command("show", *words)
    assert (finished.code, message in finished.err) == (2, True)


@pytest.mark.parametrize(
    ("url", "code", "message"),
    [
        ("planner.db", 2, "not a database address"),
        ("mysql://user:secret@localhost/x", 2, 'cannot keep its data in "mysql"'),
        ("sqlite:///no/such/folder/x.db", 2, "does not exist"),
        ("sqlite:///notes.txt", 1, "not a database"),
    ],
)
def test_a_bad_database_address_gets_a_message(url, code, message, tmp_path):
    (tmp_path / "notes.txt").write_text("These are notes, and they are long enough. " * 9)
    finished = command("show", "--database-url", url)
    assert (finished.code, message in finished.err, "secret" in finished.err) == (code, True, False)
