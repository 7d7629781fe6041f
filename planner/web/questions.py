"""What the pages and the API share of "what if" and "why this order"."""

from pydantic import Field

from planner.service.explaining.explanation import Explanation, explain
from planner.service.explaining.finding import find_in_period, find_order
from planner.service.what_if.asking import Target
from planner.web.context import RequestContext
from planner.web.edit_parameters import Edit, Values
from planner.web.parameters import Day, ItemQuery, Number, Parameters, Text


class WhatIfTarget(Parameters):
    item: Text | None = Field(None, description="`values` are then columns of `items`.")
    resource: Text | None = Field(None, description="In place of an item: columns of `resources`.")

    @property
    def target(self) -> Target:
        return Target(self.item, self.resource)


class WhatIfQuestion(WhatIfTarget):
    values: Values
    as_of: Day | None = Field(None, description="By default, that of a cycle started now.")


class WhatIfKeeping(WhatIfTarget, Edit):
    values: Values


class WhyQuery(ItemQuery):
    period_start: Day = Field(description="Any day of the period.")
    level: Number = 1


def why_in_period(context: RequestContext, asked: WhyQuery) -> Explanation:
    with context.database.read() as connection:
        found = find_in_period(
            connection,
            context.settings,
            asked.item,
            asked.period_start,
            asked.level,
            asked.cycle_id,
        )
    return explain(found, context.settings, context.runner)


def why_order(context: RequestContext, order_id: int) -> Explanation:
    with context.database.read() as connection:
        found = find_order(connection, context.settings, order_id)
    return explain(found, context.settings, context.runner)
