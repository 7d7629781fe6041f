"""The small chain that this package's docstrings work through."""

import numpy as np

from planner.lotsizing.chain.paper.arcs import PaperChain
from planner.lotsizing.core.instance import HOLDING, SETUP


def example_chain(
    *,
    capacity: int = 19,
    shop_setup: float = 10,
    shop_holding: float = 2,
    stocks: tuple[int, int] = (0, 0),
) -> PaperChain:
    """A plant with a setup of 100 and a holding cost of 1, and a shop that sells 6, 6 and 7."""
    rates = np.zeros((2, 4, 3))
    plant, shop = rates
    plant[SETUP] = 100
    plant[HOLDING] = 1
    shop[SETUP] = shop_setup
    shop[HOLDING] = shop_holding
    at_plant, at_shop = stocks
    return PaperChain(
        rates=rates,
        tiers=np.empty((0, 2, 0, 2)),
        demand_before=np.array([0, 6, 12, 19]),
        echelon_stock=np.array([at_plant + at_shop, at_shop, 0]),
        capacity=capacity,
        first_capacity=capacity,
    )
