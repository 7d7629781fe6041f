"""Whether an alert can wait, or needs a person before the next cycles.

The rules are shares of the item's own demand or cost, so they hold in any unit and currency.
"""

from collections.abc import Sequence

from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.netting.position import Position
from planner.rolling.outcome import ItemPlan

SHARE_SOON = 0.01
"""Of the demand in the periods that are about to be decided."""
SHARE_EVER = 0.05
"""Of the demand in the whole window."""
SHARE_OF_COST = 0.01
"""Of the setup, holding and shortage cost. Unit costs are paid whatever the plan."""
GAP_SHARE = 0.02
"""Of the plan's cost. It is higher since a gap is only the most that might be gained."""
_NOTICE = {"day": 14, "week": 2, "month": 1}
"""The periods that a planner gets to react in, before an order has to be committed."""


def periods_to_decide(item: ItemParameters, position: Position) -> int:
    """How many periods' supply is committed already, or will be by the next cycles."""
    lead_time = item.schedule.first_arrival + sum(level.lead_time for level in position.levels)
    return lead_time + max(item.rules.fence, 1) + _NOTICE[item.rules.periods.kind]


def quantities_can_wait(
    item: ItemParameters, position: Position, quantities: Sequence[float]
) -> bool:
    """Whether these units, short or too many in each period, are few or far enough to wait."""
    demand = next(iter(position.demand.values()))
    soon = periods_to_decide(item, position)
    step = item.steps.size
    matters_soon = sum(quantities[:soon]) > SHARE_SOON * sum(demand[:soon]) * step
    matters_ever = sum(quantities) > SHARE_EVER * sum(demand) * step
    return not (matters_soon or matters_ever)


def quantity_can_wait(
    item: ItemParameters, position: Position, offset: int, quantity: float
) -> bool:
    """The same for a quantity in one period."""
    return quantities_can_wait(item, position, [*[0] * offset, quantity])


def saving_can_wait(plan: ItemPlan, saving: float) -> bool:
    split = plan.cost_split
    return saving < SHARE_OF_COST * (split.setup + split.holding + split.shortage)
