import pytest

from planner.service.settings import Settings
from tests.plant import MONDAY


@pytest.fixture(autouse=True)
def _on_the_first_monday(monkeypatch):
    monkeypatch.setattr(Settings, "today", lambda self, now=None: MONDAY)
