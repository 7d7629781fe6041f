import runpy

import numba
import pytest

from planner.lotsizing.core import kernel_cache

SOURCE = """
from planner.lotsizing.core.compiled import kernel
{}
@kernel
def answer():
    return 42
"""


@pytest.fixture
def package(tmp_path, monkeypatch):
    """A package with one kernel, and a user's cache beside it."""
    package = tmp_path / "planner"
    package.mkdir()
    (package / "answer.py").write_text(SOURCE.format(""))
    monkeypatch.setattr(kernel_cache, "_PLANNER", package)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "user"))
    yield package
    forget_sources()


def forget_sources():
    for remembered in (kernel_cache.source_digest, kernel_cache._source, kernel_cache._imports):
        remembered.cache_clear()


def was_compiled(package):
    """Run the kernel as a new process would, and tell whether it had to be compiled."""
    forget_sources()
    answer = runpy.run_path(str(package / "answer.py"), run_name=__name__)["answer"]
    assert answer() == 42
    return bool(answer.stats.cache_misses)


def stored(root):
    return list(root.rglob("*.kernel"))


def test_a_kernel_is_compiled_once(package):
    assert was_compiled(package)
    assert not was_compiled(package)


@pytest.mark.parametrize(
    "line", ["from planner.rates import RATE", "from planner.rates import (\n    RATE,\n)"]
)
def test_the_digest_follows_imports_and_nothing_else(package, line):
    (package / "answer.py").write_text(SOURCE.format(line))
    (package / "rates.py").write_text("from planner.deep import constants\n")
    (package / "deep").mkdir()

    def digest(**files):
        for name, text in files.items():
            (package / "deep" / f"{name}.py").write_text(text)
        forget_sources()
        return kernel_cache.source_digest(package / "answer.py")

    first = digest(constants="RATE = 1")
    assert digest(unrelated="RATE = 5") == first
    assert digest(constants="RATE = 2") != first


@pytest.mark.parametrize(
    "damage",
    [lambda content: b"", lambda content: content[:-9], lambda content: content[:-1] + b"\xff"],
    ids=["empty", "cut short", "one wrong byte"],
)
def test_a_damaged_file_is_compiled_again(package, damage, caplog):
    assert was_compiled(package)
    [file] = stored(package)
    file.write_bytes(damage(file.read_bytes()))
    assert was_compiled(package)
    assert "is damaged" in caplog.text
    assert not was_compiled(package)


def test_a_folder_whose_path_is_too_long_is_passed_over(package, tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / ("long" * 100)))
    assert was_compiled(package)
    assert not was_compiled(package)


def test_an_unwritable_package_uses_the_users_cache(package, tmp_path):
    (package / "__pycache__").write_text("a file, so that no folder can be made here")
    assert was_compiled(package)
    assert len(stored(tmp_path / "user" / "lot-planner")) == 1
    assert not was_compiled(package)


def test_a_kernel_runs_with_no_writable_folder(package, tmp_path):
    for blocked in (package / "__pycache__", tmp_path / "user"):
        blocked.write_text("a file, so that no folder can be made here")
    assert was_compiled(package)
    assert not stored(tmp_path)
