"""The last resort when time runs out: drop lots whose sales may be lost, until the rest fit."""

import numpy as np

from planner.lotsizing.core.feasibility import STOCK_FLOOR
from planner.lotsizing.core.instance import FIXED, LOST_SALES, OPEN, SHORTAGE
from planner.lotsizing.plant.group import Group
from planner.lotsizing.plant.schedule import Schedule, overloads, schedule_of


def cut_to_fit(group: Group, schedule: Schedule) -> Schedule:
    """Each overloaded cell drops the lots that lose least for their load. It may still not fit."""
    production = schedule.production.copy()
    may_drop = np.array(
        [
            (item.instance.quantities[FIXED] == OPEN)
            & (item.instance.shortage_rule == LOST_SALES and not item.reach[STOCK_FLOOR].any())
            for item in group.items
        ]
    )
    losses = np.array([item.instance.rates[SHORTAGE] for item in group.items])
    users = np.repeat(np.arange(len(group.items)), np.diff(group.usage.first_use))
    excess = overloads(group, schedule)
    for cell in np.flatnonzero(excess).tolist():
        resource = group.cells["resource"][cell]
        rows = group.usage.uses["resource"] == resource
        uses = group.usage.uses[rows][:, None]
        places = np.ix_(users[rows], np.flatnonzero(group.usage.cell_of[resource] == cell))
        lots = schedule.production[places]
        loads = (uses["setup"] + uses["unit"] * lots) * ((lots > 0) & may_drop[places])
        useful = np.flatnonzero(loads)
        loads = loads.ravel()[useful]
        order = np.argsort((losses[places] * lots).ravel()[useful] / loads, kind="stable")
        count = np.searchsorted(loads[order].cumsum(), excess[cell]) + 1
        kept = production[places]
        kept.flat[useful[order[:count]]] = 0
        production[places] = kept
    return schedule_of(group, production)
