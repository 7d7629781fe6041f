"""Items whose forecasts have been wrong keep their buffers on a shared line."""

from dataclasses import replace

import pytest

from planner.lotsizing.plant.result import PlantResult
from planner.rolling.inputs.item_data import ItemGroup, ResourceData, Sharing
from planner.rolling.replan import replan_group
from planner.rolling.sharing import joint_problem
from tests.rolling.uncertainty.test_buffered_cycle import RULES, history, item


@pytest.mark.parametrize("settings", [{}, {"lost_sale_cost": None}, {"lead_time_days": 7}])
def test_buffered_items_fit_the_line_and_keep_a_buffer(settings):
    line = ResourceData({"resource": "line", "capacity": 330})
    sharing = Sharing([{"resource": "line", "unit": 1}], {"line": line})
    items = [
        replace(item(history(seed), (100,) * weeks, name, **settings), sharing=sharing)
        for seed, (name, weeks) in enumerate([("A", 6), ("B", 5)])
    ]
    outcome = replan_group(ItemGroup(items), replace(RULES, window=6, time_limit=0.5))
    assert [each.error for each in outcome.items] == [None, None]
    assert max(outcome.resources[0].load) <= 330
    for each in outcome.items:
        assert each.plan.method.startswith("plant")
        assert max(each.plan.buffering.buffer) > 0


def test_a_search_that_finds_no_plan_with_buffers_starts_again_from_one_without(monkeypatch):
    """A large group on a slow machine runs out of time before it has a first plan."""
    line = ResourceData({"resource": "line", "capacity": 330})
    sharing = Sharing([{"resource": "line", "unit": 1}], {"line": line})
    items = [replace(item(history(1), (100,) * 6, name), sharing=sharing) for name in "AB"]
    solve = joint_problem.solve

    def cut_short(problem):
        if "demand_sd" not in problem["items"][0]:
            return solve(problem)
        if "start" not in problem["items"][0]:
            return PlantResult(status="unknown")
        return solve(problem | {"target_gap": 0.999})

    monkeypatch.setattr(joint_problem, "solve", cut_short)
    outcome = replan_group(ItemGroup(items), replace(RULES, window=6, time_limit=2))
    assert max(outcome.resources[0].load) <= 330
    for each in outcome.items:
        assert each.plan.method.startswith("plant")
        assert not any(each.plan.series.shortage)
        assert each.plan.series.stock[-1] > 0


def test_searches_that_get_no_time_at_all_do_as_well_as_taking_turns(monkeypatch):
    line = ResourceData({"resource": "line", "capacity": 330})
    sharing = Sharing([{"resource": "line", "unit": 1}], {"line": line})
    items = [replace(item(history(1), (100,) * 6, name), sharing=sharing) for name in "AB"]
    solve = joint_problem.solve

    def starved(problem):
        """A search returns its start, or else the plan that makes nothing."""
        items = [{"start": [0] * 6} | each for each in problem["items"]]
        return solve(problem | {"items": items, "target_gap": 0.9999})

    monkeypatch.setattr(joint_problem, "solve", starved)
    outcome = replan_group(ItemGroup(items), replace(RULES, window=6, time_limit=2))
    assert max(outcome.resources[0].load) <= 330
    # B goes second, and finds the first week taken. Making nothing would lose 600 of each.
    assert [sum(each.plan.series.shortage) for each in outcome.items] == [0, 100]
