import pytest

from tests.files.importer import Importer


@pytest.fixture(scope="session")
def _shared_importer(tmp_path_factory):
    from tests.plant import Plant

    folder = tmp_path_factory.mktemp("importer")
    plant = Plant(f"sqlite:///{folder}/plant.db")
    with plant.database:
        yield Importer(plant, folder)


@pytest.fixture
def importer(_shared_importer):
    """Empty input tables on SQLite. One database serves all tests, to save time."""
    _shared_importer.clear()
    return _shared_importer


@pytest.fixture
def each_importer(plant, tmp_path):
    """Empty input tables, once on each database."""
    return Importer(plant, tmp_path)
