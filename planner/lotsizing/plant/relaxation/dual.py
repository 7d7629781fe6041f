"""The prices that prove the highest lower bound.

For prices p ≥ 0, let every item pay p for its load, and let the plant buy capacity back at p:

    L(p) = the items' least costs at those prices − p · capacity − (p − overtime cost)⁺ · overtime

Any plan that fits costs at least L(p), so every value of L is a proven bound, however the prices
were found (Trigeiro, Thomas and McClain, 1989). L is concave, and the load less the capacity is a
supergradient. Neighbouring periods have almost the same price, so L has long narrow ridges on which
plain subgradient steps zigzag. Shor's r-algorithm (1985) shrinks the space across each ridge that
it steps over, and so follows them.
"""

from dataclasses import dataclass

import numpy as np

from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.instance import Floats
from planner.lotsizing.plant.effort import Effort
from planner.lotsizing.plant.group import Group, Records
from planner.lotsizing.plant.relaxation.pricers import pass_work, plan_at_prices
from planner.lotsizing.plant.schedule import Schedule

_SHRINK = 1 / 3
"""What is left of the space across a ridge."""
_LONGER_STEP = 1.3
_SHORTER_STEP = 0.95
_MOST_RIDGES = 1500
_STEP_WORK = 15_000
_LONGEST_CLIMB = 80
_PATIENCE = 25
_SMOOTHING = 0.8
"""How much of a step in one period's price is passed on to its neighbour's, at the start."""


@dataclass(frozen=True, slots=True)
class Relaxation:
    """A proven bound, the prices that prove it, and the items' plans at those prices."""

    bound: float
    prices: Floats
    schedule: Schedule


class _Space:
    """The r-algorithm's change of variables: a first guess, and then the ridges that it has met."""

    def __init__(self, cells: Records, scale: Floats) -> None:
        self._resources = cells["resource"].copy()
        self._scale = scale
        self._ridges = np.empty((min(_MOST_RIDGES, 30 * len(cells) + 30), len(cells)))
        self.count = 0

    @property
    def is_full(self) -> bool:
        return self.count == len(self._ridges)

    def shrink_across(self, ridge: Floats) -> None:
        self._ridges[self.count] = ridge / np.sqrt(ridge @ ridge)
        self.count += 1

    def seen_from_inside(self, gradient: Floats) -> Floats:
        inner = _smoothed(gradient * self._scale, self._resources)
        return _shrunk(inner, self._ridges[: self.count], False)

    def seen_from_outside(self, direction: Floats) -> Floats:
        outer = _shrunk(direction, self._ridges[: self.count], True)
        return _smoothed(outer, self._resources) * self._scale


def raise_bound(
    group: Group, first: Relaxation, scale: Floats, effort: Effort, precision: float
) -> Relaxation:
    """Climb from `first` until `_PATIENCE` steps gain less than `precision` of the bound.

    `scale` is about the size of each cell's price.
    """
    best = first
    work = step_work(group)
    trial = first.schedule.copy()
    space = _Space(group.cells, scale)
    highest, limits = _limits(group.cells)
    point = first.prices.copy()
    _, gradient = _plant_terms(point, highest, limits, first.schedule.load)
    inner = space.seen_from_inside(gradient)
    step = 1.0
    history = [best.bound]
    while not effort.used_up and not space.is_full and inner.any():
        direction = space.seen_from_outside(inner / np.sqrt(inner @ inner))
        steps = 0
        while not effort.used_up:  # Go on until the ridge is crossed.
            point += step * direction
            steps += 1
            prices = _folded(point, highest)
            items_pay = plan_at_prices(group, prices, effort.deadline, trial)
            effort.spend(work + 3 * space.count * len(prices))
            if items_pay is None:
                return best
            plant_pays, gradient = _plant_terms(point, highest, limits, trial.load)
            if items_pay + plant_pays > best.bound:
                best = Relaxation(items_pay + plant_pays, prices, trial.copy())
            if gradient @ direction <= 0:
                break
            step *= _LONGER_STEP
            if steps > _LONGEST_CLIMB:  # The bound rises without end, so there is no plan.
                return best
        if steps == 1:
            step *= _SHORTER_STEP
        crossed = space.seen_from_inside(gradient)
        if (crossed != inner).any():
            space.shrink_across(crossed - inner)
        inner = space.seen_from_inside(gradient)
        history.append(best.bound)
        patience = _PATIENCE + len(point) // 2
        if (
            len(history) > 2 * patience
            and best.bound - history[-patience] <= precision * best.bound
        ):
            break
    return best


def step_work(group: Group) -> int:
    """About the work of one step of a climb."""
    return pass_work(group) + _STEP_WORK


def relaxation_at(
    group: Group, prices: Floats, any_schedule: Schedule, deadline: Deadline
) -> Relaxation | None:
    """L at the given prices, unless an item is too hard to plan by the deadline."""
    plans = any_schedule.copy()
    items_pay = plan_at_prices(group, prices, deadline, plans)
    if items_pay is None:
        return None
    plant_pays, _ = _plant_terms(prices, *_limits(group.cells), plans.load)
    return Relaxation(items_pay + plant_pays, prices, plans)


def _limits(cells: Records) -> tuple[Floats, Floats]:
    """The highest useful prices, and the cells' limits. Unlimited overtime caps a cell's price."""
    highest = np.where(cells["allowed"] < np.inf, np.inf, cells["overtime_cost"])
    return highest, np.array([cells[key] for key in ("capacity", "allowed", "overtime_cost")])


@kernel
def _folded(point: Floats, highest: Floats) -> Floats:
    """The prices at a point. It is reflected at 0 and at `highest`, which bounds them."""
    prices = np.empty(len(point))
    for cell in range(len(point)):
        price = abs(point[cell])
        if price > highest[cell]:
            price = price % (2 * highest[cell]) if highest[cell] > 0 else 0.0
            price = min(price, 2 * highest[cell] - price)
        prices[cell] = price
    return prices


@kernel
def _plant_terms(
    point: Floats, highest: Floats, limits: Floats, load: Floats
) -> tuple[float, Floats]:
    """The capacity's terms of L, and the supergradient at `point`."""
    capacity = limits[0]
    allowed = limits[1]
    overtime_cost = limits[2]
    prices = _folded(point, highest)
    total = 0.0
    gradient = np.zeros(len(point))
    for cell in range(len(point)):
        bought = capacity[cell]
        if prices[cell] >= overtime_cost[cell] and allowed[cell] < np.inf:
            bought = allowed[cell]
        total += overtime_cost[cell] * (bought - capacity[cell]) - prices[cell] * bought
        if highest[cell] == 0 or (point[cell] == 0 and load[cell] < bought):
            continue
        folds = int(abs(point[cell]) / highest[cell]) + (point[cell] < 0)
        gradient[cell] = bought - load[cell] if folds % 2 else load[cell] - bought
    return total, gradient


@kernel
def _shrunk(vector: Floats, ridges: Floats, newest_first: bool) -> Floats:
    result = vector.copy()
    for place in range(len(ridges)):
        ridge = ridges[len(ridges) - 1 - place if newest_first else place]
        along = 0.0
        for cell in range(len(result)):
            along += ridge[cell] * result[cell]
        for cell in range(len(result)):
            result[cell] -= (1 - _SHRINK) * along * ridge[cell]
    return result


@kernel
def _smoothed(vector: Floats, resources: Floats) -> Floats:
    """Each entry plus its resource's others, which count less the further away they are."""
    result = vector.copy()
    carried = 0.0
    for cell in range(1, len(vector)):
        carried = (
            _SMOOTHING * (carried + vector[cell - 1]) * (resources[cell] == resources[cell - 1])
        )
        result[cell] += carried
    carried = 0.0
    for cell in range(len(vector) - 2, -1, -1):
        carried = (
            _SMOOTHING * (carried + vector[cell + 1]) * (resources[cell] == resources[cell + 1])
        )
        result[cell] += carried
    return result
