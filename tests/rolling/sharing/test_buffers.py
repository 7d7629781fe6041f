"""Items whose forecasts have been wrong keep their buffers on a shared line."""

from dataclasses import replace

import pytest

from planner.rolling.inputs.item_data import ItemGroup, ResourceData, Sharing
from planner.rolling.replan import replan_group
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
