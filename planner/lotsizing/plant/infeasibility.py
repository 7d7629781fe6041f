"""Proofs that a group has no plan, which name the resource and the period.

Give a price of 1 to some of a resource's cells, and let everything else be free. The items' least
cost is then the least load that they can put on those cells. If that is more than the cells allow,
no plan exists. The cells up to a period show a line that cannot keep up, and a single cell shows a
store that is too small for the safety stocks. More generally any prices will do (Farkas's lemma),
and the relaxation's run off towards such prices when a group is infeasible.
"""

from dataclasses import dataclass, replace

import numpy as np

from planner.lotsizing.core.instance import NO_CURVES, Floats, discount_table
from planner.lotsizing.core.tolerances import SAFETY_MARGIN
from planner.lotsizing.plant.effort import Effort
from planner.lotsizing.plant.group import Group, with_items
from planner.lotsizing.plant.relaxation.pricers import pass_work, plan_at_prices
from planner.lotsizing.plant.result import Bottleneck
from planner.lotsizing.plant.schedule import Schedule, overloads

_REMEDY = "Add capacity or overtime, or allow lost sales with lost_sale_cost."


@dataclass(frozen=True, slots=True)
class NoPlan:
    """Why a group has no plan, and whether that is proven."""

    is_proven: bool
    message: str
    bottleneck: Bottleneck


def refute(
    group: Group, alone: Schedule, effort: Effort, prices: Floats | None = None
) -> NoPlan | None:
    """A proof that no plan fits, if one is found. `alone` is any plan of the items."""
    free = _free_of_cost(group)
    scratch = alone.copy()
    allowed = group.cells["allowed"]

    def excess(weights: Floats) -> float:
        """By how much the least weighted load is above what is allowed."""
        effort.spend(pass_work(group))
        least = plan_at_prices(free, weights, effort.deadline, scratch)
        limit = float(weights[weights > 0] @ allowed[weights > 0])
        return 0.0 if least is None or least <= limit * (1 + SAFETY_MARGIN) else least - limit

    if prices is not None:
        weights = np.where(allowed < np.inf, prices, 0.0)
        if not excess(weights):
            return None
        return overloaded(group, int(np.argmax(weights * np.maximum(alone.load, scratch.load))))
    for last in np.flatnonzero(overloads(group, alone)).tolist():
        resource = group.cells["resource"][last]
        own = np.flatnonzero(group.cells["resource"] == resource)
        for first in dict.fromkeys([int(own[0]), last]):
            cells = slice(first, last + 1)
            if effort.used_up or alone.load[cells].sum() <= allowed[cells].sum():
                continue
            weights = np.zeros(len(allowed))
            weights[cells] = 1.0
            if short := excess(weights):
                return _short(group, first, last, short)
    return None


def overloaded(group: Group, cell: int) -> NoPlan:
    """For a proof that weighs many cells: name the one that is short the most."""
    resource, periods = group.describe(cell)
    message = (
        f'No plan fits the resources. The bottleneck is "{resource.name}" in {periods}. {_REMEDY}'
    )
    return NoPlan(True, message, _bottleneck(group, cell))


def not_found(group: Group, closest: Schedule) -> NoPlan:
    """For a search that ended without a plan or a proof."""
    cell = int(np.argmax(overloads(group, closest)))
    resource, periods = group.describe(cell)
    excess = closest.load[cell] - group.cells["allowed"][cell]
    message = (
        f'No plan was found, though one may exist. The closest overloads "{resource.name}" in '
        f"{periods} by {excess:.6g}. Raise time_limit, or add capacity or overtime."
    )
    return NoPlan(False, message, _bottleneck(group, cell))


def _short(group: Group, first: int, last: int, short: float) -> NoPlan:
    resource, periods = group.describe(last)
    where = f"in {periods}" if first == last else f"by period {_bottleneck(group, last).period}"
    message = f'The resource "{resource.name}" is at least {short:.12g} short {where}. {_REMEDY}'
    return NoPlan(True, message, _bottleneck(group, last))


def _bottleneck(group: Group, cell: int) -> Bottleneck:
    resource = int(group.cells["resource"][cell])
    last = int(np.flatnonzero(group.usage.cell_of[resource] == cell)[-1])
    return Bottleneck(resource=group.resources[resource].name, period=last + 1)


def _free_of_cost(group: Group) -> Group:
    no_tiers = discount_table(())
    items = []
    for item in group.items:
        rates = np.zeros_like(item.instance.rates)
        instance = item.instance._replace(
            rates=rates, discounts=no_tiers, holding_discounts=no_tiers, curves=NO_CURVES
        )
        items.append(replace(item, instance=instance))
    return with_items(group, items)
