import pytest

from tests.files.desk import Desk


@pytest.fixture(scope="session")
def _shared_desk(tmp_path_factory):
    from tests.plant import Plant

    folder = tmp_path_factory.mktemp("desk")
    plant = Plant(f"sqlite:///{folder}/plant.db")
    with plant.database:
        yield Desk(plant, folder)


@pytest.fixture
def desk(_shared_desk):
    """Empty input tables on SQLite. One database serves all tests, to save time."""
    _shared_desk.clear()
    return _shared_desk


@pytest.fixture
def each_desk(plant, tmp_path):
    """Empty input tables, once on each database."""
    return Desk(plant, tmp_path)
