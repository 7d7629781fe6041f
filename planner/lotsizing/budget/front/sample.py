"""Which plans to find and to list, and how far any other plan can be from them.

Source: §7.3. The paper probes an even grid of limits. Here only the largest gap is split, so the
probes go where the front needs them. Every unknown plan is in a gap, and is no better than that
gap's corner. So the distances from the listed plans to the corners, and to the known plans that are
left out, prove the epsilon.

>>> from planner import solve
>>> rates = {"holding_cost": 1, "expenditure": {"unit": 1}, "block": 1}
>>> result = solve({"model": "budget", "demand": [0, 16], "max_plans": 3, **rates})
>>> [(plan.cost, plan.expenditure) for plan in result.plans], result.absolute_epsilon
([(0.0, 16.0), (4.0, 12.0), (8.0, 8.0)], 3.0)
"""

from dataclasses import dataclass
from math import expm1, inf

import numpy as np

from planner.lotsizing.budget.front.gaps import KnownFront
from planner.lotsizing.budget.point import Point, objectives
from planner.lotsizing.budget.result import Segment
from planner.lotsizing.core.instance import Floats
from planner.lotsizing.core.pareto import efficient
from planner.lotsizing.core.tolerances import EQUAL_OBJECTIVES, MIP_FEASIBILITY, TINY

_EFFORT_A_PLAN = 20_000
"""Each probe's effort, for each plan that may be listed. So a short list is quick."""
_SPLITS_A_PLAN = 3
_NARROW = 100 * MIP_FEASIBILITY
"""A gap of this relative width is within the tolerance of HiGHS, so one attempt at it is enough."""
_LARGEST_LOG_FACTOR = 200
"""Only a distance from an objective of 0, for which `TINY` stands in, is larger."""


@dataclass(frozen=True, slots=True)
class Listing:
    """Plans by rising cost. Unless they are `complete`, two proven bounds on what is missing.

    `epsilon` is also `None` if no factor will do: a plan with an objective of 0 was left out.
    """

    points: list[Point]
    chosen: int
    complete: bool
    epsilon: float | None = None
    absolute_epsilon: float | None = None
    segments: tuple[Segment, ...] | None = None


def list_plans(
    front: KnownFront, chosen: Point, max_plans: int, epsilon: float | None = None
) -> Listing:
    """At most `max_plans` plans: `chosen`, then both ends, then the rest at even distances.

    With `epsilon`, only as many as keep every plan within that amount of one of them.
    """
    _fill(front, max_plans, epsilon)
    points, place = _with_chosen(front, chosen)
    if front.is_complete and len(points) <= max_plans and epsilon is None:
        return Listing(points, place, complete=True)
    known = objectives(points)
    to_cover = np.vstack([front.objectives, front.gaps.corners])
    rows = list(range(len(points)))
    if epsilon is not None:
        rows = sorted({place, *_cover(known, to_cover, epsilon)})
    if len(rows) > max_plans:
        rows = [rows[row] for row in _evenly_spaced(known[rows], rows.index(place), max_plans)]
    kept = [points[row] for row in rows]
    if front.is_complete and len(kept) == len(points):
        return Listing(kept, place, complete=True)
    listed = known[rows][efficient(known[rows])]
    log_factor = _distances(np.log(listed + TINY), np.log(to_cover + TINY)).max()
    return Listing(
        points=kept,
        chosen=rows.index(place),
        complete=False,
        epsilon=max(expm1(log_factor), 0.0) if log_factor < _LARGEST_LOG_FACTOR else None,
        absolute_epsilon=max(float(_distances(listed, to_cover).max()), 0.0),
    )


def _fill(front: KnownFront, max_plans: int, epsilon: float | None) -> None:
    """Split the largest gap until none is left, or more than `max_plans` plans are known.

    With `epsilon`, a gap is left alone once a known plan is that close to all of it.
    """
    effort = _EFFORT_A_PLAN * max_plans if epsilon is None else inf
    enough_plans = max_plans if epsilon is None else 2 * max_plans
    small_enough = -inf if epsilon is None else epsilon
    front.find_ends(effort)
    given_up: list[tuple[float, float]] = []
    for _ in range(_SPLITS_A_PLAN * max_plans):
        if front.is_complete or front.budget.deadline.passed or len(front.points) > enough_plans:
            return
        gaps = front.gaps
        sizes = _gap_sizes(front) if epsilon is None else _distances(front.objectives, gaps.corners)
        for low, high in given_up:
            sizes[(low <= gaps.low) & (gaps.high <= high)] = -inf
        largest = int(sizes.argmax())
        if sizes[largest] <= small_enough:
            return
        low = float(gaps.low[largest])
        high = float(gaps.high[largest])
        if not _split(front, low, high, effort) and low >= high * (1 - _NARROW):
            given_up.append((low, high))


def _gap_sizes(front: KnownFront) -> Floats:
    """Each gap's width plus its height, as shares of the front's."""
    gaps = front.gaps
    costs, peaks = front.objectives[::-1].T
    leaner_neighbours = np.maximum(np.searchsorted(peaks, gaps.low, "right") - 1, 0)
    width = max(np.ptp(peaks), EQUAL_OBJECTIVES)
    height = max(np.ptp(costs), EQUAL_OBJECTIVES)
    sizes: Floats = (gaps.high - gaps.low) / width
    sizes += (costs[leaner_neighbours] - gaps.min_cost) / height
    return sizes


def _split(front: KnownFront, low: float, high: float, effort: float) -> bool:
    """Probe a gap's middle and, while that finds nothing new, its top. False if all was in vain."""
    before = front.objectives
    for limit, allowed in (((low + high) / 2, effort), (high, effort), (high, inf)):
        answer = front.probe(limit, allowed)
        if not np.array_equal(before, front.objectives):
            return True
    return answer.proven


def _with_chosen(front: KnownFront, chosen: Point) -> tuple[list[Point], int]:
    """The known plans with `chosen` among them, in place of its equal, and its place."""
    points = list(front.points)
    place = int(np.searchsorted(front.objectives[:, 0], chosen.cost * (1 - EQUAL_OBJECTIVES)))
    if place < len(points) and points[place].ties(chosen):
        points[place] = chosen
    else:
        points.insert(place, chosen)
    return points, place


def _cover(known: Floats, targets: Floats, epsilon: float) -> list[int]:
    """For the cheapest target not yet covered, the leanest plan that is cheap enough; and so on."""
    costs, peaks = known.T
    rows: list[int] = []
    for cost, peak in targets[np.argsort(targets[:, 0], kind="stable")].tolist():
        if not rows or peaks[rows[-1]] > peak + epsilon:
            affordable = max(int(np.searchsorted(costs, cost + epsilon, "right")), 1)
            rows.append(int(peaks[:affordable].argmin()))
    return rows


def _evenly_spaced(known: Floats, first: int, count: int) -> list[int]:
    """`first`, the ends, and then each time the row farthest along the front from those taken."""
    costs, peaks = known.T
    along = (costs - costs[0]) / (np.ptp(costs) or 1.0)
    along += (peaks[0] - peaks) / (np.ptp(peaks) or 1.0)
    rows = list(dict.fromkeys([first, len(known) - 1, 0]))[:count]
    away = abs(along[:, None] - along[rows]).min(axis=1)
    while len(rows) < count:
        away[rows] = -1
        rows.append(int(away.argmax()))
        away = np.minimum(away, abs(along - along[rows[-1]]))
    return sorted(rows)


def _distances(front: Floats, targets: Floats) -> Floats:
    """For each target, the least amount by which a row of `front` exceeds it in either objective.

    The rows are mutually non-dominated and by rising cost, so the nearest is one of the two around
    the target's diagonal.

    >>> _distances(np.array([[1.0, 9.0], [5.0, 2.0]]), np.array([[2.0, 3.0]])).tolist()
    [3.0]
    """
    after = np.searchsorted(front[:, 0] - front[:, 1], targets[:, 0] - targets[:, 1])
    around = np.clip([after - 1, after], 0, len(front) - 1)
    nearest: Floats = (front[around] - targets).max(axis=2).min(axis=0)
    return nearest
