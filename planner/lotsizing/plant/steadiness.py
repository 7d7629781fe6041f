"""Plans that hold still from one solve to the next.

Plans within 0.2% of each other in cost can differ in a quarter of their first orders. So the search
sees a setup as a little cheaper where the earlier plan had one, and a little dearer elsewhere. The
result's costs and bound are the true ones.
"""

from dataclasses import replace

import numpy as np

from planner.lotsizing.core.instance import SETUP
from planner.lotsizing.plant.group import Group, with_items


def steadied(group: Group, steadiness: float) -> Group:
    """The group as the search is to see it. It is `group` itself if no item has a `start`."""
    if not steadiness or all(item.keys.start is None for item in group.items):
        return group
    items = []
    for item in group.items:
        rates = item.instance.rates.copy()
        if item.keys.start is not None:
            rates[SETUP] *= np.where(item.keys.start, 1 - steadiness, 1 + steadiness)
        items.append(replace(item, instance=item.instance._replace(rates=rates)))
    return with_items(group, items)
