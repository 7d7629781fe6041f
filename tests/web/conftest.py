import pytest

from planner.service.settings import Settings
from tests.plant import MONDAY
from tests.web.site import Site


@pytest.fixture(autouse=True)
def _on_the_first_monday(monkeypatch):
    monkeypatch.setattr(Settings, "today", lambda self, now=None: MONDAY)


@pytest.fixture
def site(plant):
    """The pages of a plant, once on each database."""
    with Site(plant) as opened:
        yield opened


@pytest.fixture
def sqlite_site(sqlite_plant):
    with Site(sqlite_plant) as opened:
        yield opened
