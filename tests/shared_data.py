"""Other people's cases and demand, read from `../shared` where that folder exists."""

import json
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


def shared_path(name):
    """The path of a shared file. Skips the calling test if it is absent."""
    path = SHARED / name
    if not path.exists():
        pytest.skip(f"../shared/{name} is absent; it is not part of this repository")
    return path


def cases(file, model):
    """A model's known answers in `cases/<file>`, as parameters for a test."""
    path = SHARED / "cases" / file
    if not path.exists():
        skip = pytest.mark.skip(reason=f"../shared/cases/{file} is absent")
        return [pytest.param(None, marks=skip)]
    found = map(json.loads, path.read_text(encoding="utf-8").splitlines())
    return [
        pytest.param(case, id=case["name"])
        for case in found
        if case["problem"].get("model", "single") == model
    ]
