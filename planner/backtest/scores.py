"""What a policy's orders cost against the true demand, and how they served it."""

from dataclasses import dataclass, field, fields
from itertools import zip_longest
from typing import Self

import numpy as np

from planner.backtest.case import Case
from planner.lotsizing.core.instance import FORBIDDEN, UNIT
from planner.lotsizing.core.pricing import price


@dataclass(slots=True, kw_only=True)
class Score:
    """Sums that add up over items. Quantities are in units."""

    setup_cost: float = 0
    holding_cost: float = 0
    shortage_cost: float = 0
    unit_cost: float = 0
    """Less `end_stock_value`."""
    end_stock_value: float = 0
    orders: int = 0
    demand: float = 0
    short: float = 0
    """Demand that was not served in its own period."""
    planned: float = 0
    """What pairs of consecutive plans make in the periods that they share, both counted."""
    changed: float = 0
    """The differences between those plans, period by period."""
    stock: list[float] = field(default_factory=list)

    @property
    def cost(self) -> float:
        return self.setup_cost + self.holding_cost + self.shortage_cost + self.unit_cost

    def __iadd__(self, other: Self) -> Self:
        for key in fields(self):
            if key.name != "stock":
                setattr(self, key.name, getattr(self, key.name) + getattr(other, key.name))
        self.stock = [a + b for a, b in zip_longest(self.stock, other.stock, fillvalue=0)]
        return self


def score(case: Case, production: list[int], planned: int = 0, changed: int = 0) -> Score:
    """Price a policy's lots, given in steps.

    An item that forbids shortage has no cost for one. It is charged the highest unit cost, so that
    not making a unit saves nothing.
    """
    instance = case.instance
    size = case.steps.size
    plan = price(instance, np.array(production, np.int64), check=False)
    split = plan.cost_split
    shortage_cost = plan.cost_split.shortage
    if instance.shortage_rule == FORBIDDEN:
        shortage_cost = sum(plan.shortage) * float(instance.rates[UNIT].max())
    owed = plan.shortage[-1] if case.model.problem.backlog_cost is not None else 0
    end_stock_value = (plan.stock[-1] - owed) * size * case.end_value
    return Score(
        setup_cost=split.setup,
        holding_cost=split.holding,
        shortage_cost=shortage_cost,
        unit_cost=split.unit - end_stock_value,
        end_stock_value=end_stock_value,
        orders=len(production) - production.count(0),
        demand=sum(case.demand) * size,
        short=sum(map(min, plan.shortage, case.demand)) * size,
        planned=planned * size,
        changed=changed * size,
        stock=[stock * size for stock in plan.stock],
    )
