"""An upload and its entry in the log."""

from io import BytesIO

import pytest

from planner.files.options import ImportOptions
from planner.service.exchange import uploads
from planner.service.operator.intent import Intent

LOGGED = "SELECT count(*) FROM changes WHERE action = 'import'"


def upload(plant):
    service = uploads.Uploads(plant.database, plant.settings())
    intent = Intent(actor="ann", token="r")
    return service.import_at_once("items", BytesIO(b"item\nA\n"), "a.csv", ImportOptions(), intent)


def test_an_upload_that_cannot_be_logged_is_not_stored(plant, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(uploads, "log_change", lambda *_, **__: 1 / 0)
        upload(plant)
    assert plant.sql("SELECT item FROM items") == []
    assert [upload(plant).repeated, upload(plant).repeated] == [False, True]
    assert (plant.sql("SELECT item FROM items"), plant.sql(LOGGED)) == ([("A",)], [(1,)])


@pytest.mark.parametrize("database_url", ["postgres"], indirect=True)  # SQLite has one lock.
def test_an_upload_does_not_wait_for_the_log_while_it_holds_its_tables(plant, monkeypatch):
    """An edit takes the log's lock and then a table's, so waiting would be a deadlock."""
    real = uploads.try_locking_out_writers
    answers = []

    def against_a_rival(connection):
        with plant.database.write_alone():
            answers.append(real(connection))
        return answers[-1]

    monkeypatch.setattr(uploads, "try_locking_out_writers", against_a_rival)
    upload(plant)
    assert answers == [False]
    assert (plant.sql("SELECT item FROM items"), plant.sql(LOGGED)) == ([("A",)], [(1,)])
