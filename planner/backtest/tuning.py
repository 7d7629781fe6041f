"""The rule and the safety stock that have done best so far, over a sample of the plant's items.

Every candidate is played through each item's history and on through the trial. A period takes the
one whose cost was lowest before it. These plays keep the first period's costs, capacity and lot
rules, and leave out the calendar, receipts and limits on stock.
"""

from collections.abc import Sequence
from math import ceil

import numpy as np

from planner.backtest.case import Case, Tuning
from planner.backtest.heuristics import RULES, Need, Rule
from planner.backtest.textbook import shortage_cost, textbook_safety_stocks
from planner.lotsizing.core.feasibility import largest_lot
from planner.lotsizing.core.instance import (
    BACKLOG,
    CAPACITY,
    FORBIDDEN,
    HOLDING,
    OPEN,
    SAFETY_STOCK,
    SETUP,
    Floats,
)
from planner.rolling.uncertainty.history import HISTORY_PERIODS
from planner.rolling.uncertainty.settings import exposed_periods

_RULES = ("silver-meal", "economic-order-quantity", "part-period-balancing")
_FACTORS = (1, 0.75, 1.25, 0.5, 1.5, 2, 0, 3)
CANDIDATES = tuple(Tuning(rule, factor) for rule in _RULES for factor in _FACTORS)
"""A tie goes to the first, which is Silver-Meal with the textbook's safety stock."""
_TUNING_ITEMS = 100


def tunings(cases: Sequence[Case], periods: int) -> list[Tuning]:
    """The choice for each period of the trial. Without a shortage cost, an item has no say."""
    costs = np.zeros((len(CANDIDATES), periods))
    judges = [case for case in cases if case.instance.shortage_rule != FORBIDDEN]
    for case in judges[:: len(judges) // (_TUNING_ITEMS + 1) + 1]:
        textbook = textbook_safety_stocks(case)
        floor = case.instance.quantities[SAFETY_STOCK, 0]
        played: dict[tuple[str, float], Floats] = {}
        for row, (rule, factor) in enumerate(CANDIDATES):
            key = (rule, factor if textbook.any() else 0)
            if key not in played:
                floors = np.ceil(factor * textbook).clip(floor).astype(np.int64).tolist()
                played[key] = _costs_before(case, RULES[rule], floors)
            costs[row] += played[key]
    return [CANDIDATES[row] for row in costs.round(6).argmin(axis=0)]


def _costs_before(case: Case, rule: Rule, floors: list[int]) -> Floats:
    """What a rule has cost before each period of the trial."""
    instance = case.instance
    item = case.model.item
    delay = exposed_periods(item, item.lead_time) - 1
    setup_cost = float(instance.rates[SETUP, 0])
    holding_cost = float(instance.rates[HOLDING, 0])
    price = shortage_cost(case)
    lowest = -np.inf if instance.shortage_rule == BACKLOG else 0
    multiple = instance.lot_multiple
    room = largest_lot(int(instance.quantities[CAPACITY, 0]), OPEN, instance.min_lot, multiple)
    truth = case.truth.tolist()
    first = max(case.history - HISTORY_PERIODS[item.rules.periods.kind], 0)
    arrivals = [0] * (len(truth) + delay)
    costs = np.zeros(len(truth) + 1)
    stock = 0.0
    for now in range(first, len(truth)):
        forecast = case.whole_forecasts[now]
        projected = stock
        for lead, demand in enumerate(forecast[: delay + 1]):
            projected = max(projected, lowest) + arrivals[now + lead] - demand
        cost = 0.0
        if projected < floors[now] and len(forecast) > delay and room:
            needs = [ceil(floors[now] - projected), *forecast[delay + 1 :]]
            mean = sum(forecast) / len(forecast)
            lot = rule(Need(needs, setup_cost, [holding_cost] * len(needs), mean, room))
            lot = max(lot, instance.min_lot)
            arrivals[now + delay] = min(lot + -lot % multiple, room)
            cost = setup_cost
        stock += arrivals[now] - truth[now]
        costs[now + 1] = cost + (holding_cost * stock if stock > 0 else -price * stock)
        stock = max(stock, lowest)
    return costs.cumsum()[case.history : -1]
