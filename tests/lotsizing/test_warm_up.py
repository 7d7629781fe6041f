import numba
import pytest

import planner
from planner.lotsizing import warm_up


@pytest.mark.parametrize("model", warm_up._PROBLEMS)
def test_each_sample_is_a_problem_with_a_plan(model):
    for problem in warm_up._PROBLEMS[model]:
        result = planner.solve(problem)
        assert result.plans, result.message


def test_a_warm_model_starts_no_process(tmp_path, monkeypatch):
    monkeypatch.setattr(warm_up, "cache_folders", lambda: [tmp_path / "absent", tmp_path])
    assert not warm_up._is_warm("single")
    warm_up._compile("single")
    assert warm_up._is_warm("single")
    monkeypatch.setattr(warm_up, "ProcessPoolExecutor", None)
    warm_up.warm_up(["single", "single"])
    monkeypatch.setattr(numba, "__version__", "another")
    assert not warm_up._is_warm("single")
