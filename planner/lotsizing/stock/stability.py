"""How far the setup cost can move before the cheapest plan changes (Theorems 1 and 2)."""

from dataclasses import replace
from math import inf

import numpy as np

from planner.lotsizing.budget.case import NOISE, Case, Point
from planner.lotsizing.budget.engine import Answer, Engine
from planner.lotsizing.budget.routing import general_engine
from planner.lotsizing.budget.setup_counts import SetupCounts
from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.core.instance import HOLDING, SETUP, Instance, Ints
from planner.lotsizing.core.pricing import tidy
from planner.lotsizing.stock.result import Range, Stability


def stability(engine: Engine, cheapest: Answer, unit_step: float) -> Stability | None:
    """The stability regions, if setup and holding cost are constant and holding is not free."""
    rates = engine.case.instance.rates
    setup, holding = float(rates[SETUP, 0]), float(rates[HOLDING, 0])
    constant = (rates[SETUP] == setup).all() and (rates[HOLDING] == holding).all()
    if not (constant and holding and cheapest.proven and cheapest.point):
        return None

    def ratios(low: float, high: float) -> Range:
        scale = unit_step / holding
        return tidy(low * scale), tidy(high * scale) if high < inf else None

    if not isinstance(engine, SetupCounts):
        ends = _setup_cost_range(engine.case, cheapest.point)
        return None if ends is None else Stability(plan=ratios(*ends))
    savings = [inf, *(-np.diff(engine.held)).tolist(), 0.0]
    lots = max(_lots(cheapest.point), 1)
    low, high = generalized_region(engine.demand, setup / holding)
    return Stability(
        plan=ratios(savings[lots], savings[lots - 1]),
        generalized=ratios(low * holding, high * holding),
    )


def sentence(stable: Stability, instance: Instance, unit_step: float, is_chosen: bool) -> str:
    """The plan's region in words, as setup costs at the given holding cost."""
    holding, (low, high) = instance.rates[HOLDING, 0] / unit_step, stable.plan
    start = f"{'This' if is_chosen else 'The cheapest'} plan stays best"
    if high is None and not low:
        return f"{start} at any setup cost."
    if high is None:
        return f"{start} while the setup cost is at least {low * holding:.10g}."
    return (
        f"{start} while the setup cost is between {low * holding:.10g} and {high * holding:.10g}."
    )


@kernel
def generalized_region(demand: Ints, ratio: float) -> tuple[float, float]:
    """The ratios of setup to holding cost at which every step of the recursion keeps its choice.

    f(t) = min over k of f(k) + ratio + stock(k, t), over the periods with demand. Each rival k is a
    line in the ratio, whose slope is its number of lots, and the region ends where one crosses.
    """
    periods = len(demand)
    lots, stock = np.zeros(periods + 1), np.zeros(periods + 1)
    carried = np.zeros(periods)
    low, high = 0.0, inf
    for t in range(periods):
        lots[t + 1], stock[t + 1], best = lots[t], stock[t], inf
        if demand[t] == 0:
            continue
        for k in range(t + 1):
            carried[k] += (t - k) * float(demand[t])
            value = ratio * (lots[k] + 1) + stock[k] + carried[k]
            if demand[k] and value <= best * (1 + NOISE):
                best, lots[t + 1], stock[t + 1] = value, lots[k] + 1, stock[k] + carried[k]
        for k in range(t + 1):
            more = lots[k] + 1 - lots[t + 1]
            if demand[k] and more:
                crossing = (stock[t + 1] - stock[k] - carried[k]) / more
                low, high = (max(low, crossing), high) if more > 0 else (low, min(high, crossing))
    return low, high


def _lots(point: Point) -> int:
    return len(point.plan.production) - point.plan.production.count(0)


def _setup_cost_range(case: Case, cheapest: Point) -> tuple[float, float] | None:
    """With any keys, by Newton's method on the least cost, which is concave in the setup cost."""
    rates, counting = case.instance.rates.copy(), np.zeros_like(case.spending)
    rates[SETUP], counting[SETUP] = 0, 1
    instance = case.instance._replace(rates=rates)
    engine = general_engine(replace(case, instance=instance, spending=counting))
    lots, rest = _lots(cheapest), cheapest.cost - cheapest.plan.cost_split.setup
    ends = []
    for end in (0.0, inf):
        while True:
            answer = engine.weighted(0, 1) if end == inf else engine.weighted(1, end)
            if answer.point is None or not answer.proven:
                return None
            own = lots if end == inf else rest + end * lots
            if answer.bound >= own * (1 - NOISE) or answer.point.peak == lots:
                break
            end = max((answer.point.cost - rest) / (lots - answer.point.peak), 0.0)
        ends.append(float(f"{end:.11g}"))
    return ends[0], ends[1]
