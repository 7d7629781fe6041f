import os

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# A developer's own settings must never point a test at a real plant.
for variable in list(os.environ):
    if variable.startswith("PLANNER_") and not variable.startswith("PLANNER_TEST_"):
        del os.environ[variable]


@pytest.fixture(scope="session", autouse=True)
def _thrift():
    from tests import thrift

    thrift.share_compiled_sql()
    thrift.skip_flushing_to_disk()
    thrift.collect_garbage_rarely()


@pytest.fixture(autouse=True)
def _away_from_settings_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def _postgres():
    from tests.servers import scratch_postgres

    with scratch_postgres() as url:
        yield url


@pytest.fixture(scope="session")
def _postgres_plant(_postgres):
    from tests.blank_plants import BlankPostgres

    return BlankPostgres(_postgres)


@pytest.fixture(scope="session")
def _sqlite_plant(tmp_path_factory):
    from tests.blank_plants import BlankSqlite

    return BlankSqlite(tmp_path_factory.mktemp("blank") / "plant.db")


@pytest.fixture
def postgres_url(_postgres, _postgres_plant, request):
    """An empty PostgreSQL database. For a `plant`, it has the planner's tables already."""
    from tests.servers import empty_postgres

    if "plant" in request.fixturenames:
        _postgres_plant.reset()
    else:
        empty_postgres(_postgres)
    return _postgres


@pytest.fixture(params=["sqlite", "postgres"])
def database_url(request, tmp_path):
    """The address of an empty database, once on SQLite and once on PostgreSQL."""
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path}/plant.db"
    return request.getfixturevalue("postgres_url")


def _plant(url, blank_sqlite):
    from tests.plant import Plant

    if url.startswith("sqlite"):
        blank_sqlite.copy_to(url.removeprefix("sqlite:///"))
    plant = Plant(url)
    with plant.database:
        yield plant


@pytest.fixture
def plant(database_url, _sqlite_plant):
    """An empty plant, once on each database."""
    yield from _plant(database_url, _sqlite_plant)


@pytest.fixture
def sqlite_plant(tmp_path, _sqlite_plant):
    """An empty plant on SQLite alone, for tests in which the database plays no part."""
    yield from _plant(f"sqlite:///{tmp_path}/plant.db", _sqlite_plant)


@pytest.fixture(scope="session")
def _postgres_of_erp():
    from tests.servers import scratch_postgres

    with scratch_postgres() as url:
        yield url


@pytest.fixture
def sqlite_erp(tmp_path):
    from tests.erp import Erp

    return Erp(f"sqlite:///{tmp_path}/erp.db")


@pytest.fixture
def postgres_erp(_postgres_of_erp):
    from tests.erp import Erp
    from tests.servers import empty_postgres

    empty_postgres(_postgres_of_erp)
    return Erp(_postgres_of_erp)


@pytest.fixture
def mariadb_erp():
    from tests.erp import Erp
    from tests.servers import scratch_mariadb

    with scratch_mariadb() as url:
        yield Erp(url)


@pytest.fixture(params=["sqlite", "postgres", "mariadb"])
def erp(request):
    """A source with two rows of demand, once on each database."""
    return request.getfixturevalue(f"{request.param}_erp")
