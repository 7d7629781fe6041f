import runpy

import numba
import pytest

from planner.lotsizing.core import compiled

SOURCE = (
    "from planner.lotsizing.core.compiled import kernel\n@kernel\ndef answer():\n    return {}\n"
)


@pytest.fixture
def model(tmp_path, monkeypatch):
    """A folder with one kernel, and a user's cache beside it."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "user"))
    (tmp_path / "model").mkdir()
    (tmp_path / "model" / "answer.py").write_text(SOURCE.format(42))
    return tmp_path / "model"


def run_kernel(model):
    compiled._cache_folder.cache_clear()
    namespace = runpy.run_path(str(model / "answer.py"), run_name=__name__)
    return namespace["answer"]()


def cache_folders(root):
    return {path.parents[1] for path in root.rglob("*.nbi")}


def test_a_change_to_a_neighbouring_kernel_starts_a_new_cache(model):
    assert run_kernel(model) == run_kernel(model) == 42
    assert len(cache_folders(model)) == 1
    (model / "other.py").write_text(SOURCE.format(1))
    assert run_kernel(model) == 42
    assert len(cache_folders(model)) == 2


def test_an_unwritable_package_uses_the_users_cache(model, tmp_path):
    (model / "__pycache__").write_text("a file, so that no folder can be made here")
    assert run_kernel(model) == 42
    assert len(cache_folders(tmp_path / "user" / "lot-planner")) == 1


def test_a_kernel_runs_with_no_writable_folder(model, tmp_path):
    for blocked in (model / "__pycache__", tmp_path / "user"):
        blocked.write_text("a file, so that no folder can be made here")
    assert run_kernel(model) == 42
    assert not cache_folders(tmp_path)
