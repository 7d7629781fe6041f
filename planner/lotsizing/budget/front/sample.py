"""Which of the known plans to list, and how far any other plan can be from them.

Source: Definition 7.2. Every unknown plan is in a gap, and is no better than that gap's corner. So
the distances from the listed plans to the corners, and to the known plans that are left out, prove
the epsilon.

>>> from planner import solve
>>> rates = {"holding_cost": 1, "expenditure": {"unit": 1}, "block": 1}
>>> result = solve({"model": "budget", "demand": [0, 16], "max_plans": 3, **rates})
>>> [(plan.cost, plan.expenditure) for plan in result.plans], result.absolute_epsilon
([(0.0, 16.0), (4.0, 12.0), (8.0, 8.0)], 3.0)
"""

from dataclasses import dataclass
from math import expm1

import numpy as np

from planner.lotsizing.budget.front.filling import fill_for_epsilon, fill_for_sample
from planner.lotsizing.budget.front.gaps import KnownFront
from planner.lotsizing.budget.front.spacing import Spacing, even_spacing
from planner.lotsizing.budget.point import Point, distances, objectives
from planner.lotsizing.budget.result import Segment
from planner.lotsizing.core.instance import Floats
from planner.lotsizing.core.pareto import efficient
from planner.lotsizing.core.tolerances import EQUAL_OBJECTIVES, TINY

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
    """At most `max_plans` plans: `chosen`, then both ends, then the rest evenly by `spacing`.

    With `epsilon`, only as many as keep every plan within that amount of one of them.
    """
    if epsilon is None:
        spacing = fill_for_sample(front, chosen, max_plans)
    else:
        fill_for_epsilon(front, epsilon, max_plans)
        spacing = even_spacing(front.points)
    points, place = _with_chosen(front, chosen)
    if front.is_complete and len(points) <= max_plans and epsilon is None:
        return Listing(points, place, complete=True)
    known = objectives(points)
    to_cover = np.vstack([front.objectives, front.gaps.corners])
    rows = list(range(len(points)))
    if epsilon is not None:
        rows = sorted({place, *_cover(known, to_cover, epsilon)})
    if len(rows) > max_plans:
        candidates = [points[row] for row in rows]
        rows = [rows[row] for row in _evenly_spaced(candidates, chosen, spacing, max_plans)]
    kept = [points[row] for row in rows]
    if front.is_complete and len(kept) == len(points):
        return Listing(kept, place, complete=True)
    listed = known[rows][efficient(known[rows])]
    log_factor = distances(np.log(listed + TINY), np.log(to_cover + TINY)).max()
    return Listing(
        points=kept,
        chosen=rows.index(place),
        complete=False,
        epsilon=max(expm1(log_factor), 0.0) if log_factor < _LARGEST_LOG_FACTOR else None,
        absolute_epsilon=max(float(distances(listed, to_cover).max()), 0.0),
    )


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


def _evenly_spaced(points: list[Point], chosen: Point, spacing: Spacing, count: int) -> list[int]:
    """The places of `chosen`, the ends and the knee, then each time the farthest from all those."""
    along = spacing.position(*objectives(points).T)
    places = {id(point): place for place, point in enumerate(points)}
    first = [places[id(chosen)], len(points) - 1, 0, places.get(id(spacing.knee), 0)]
    rows = list(dict.fromkeys(first))[:count]
    away = abs(along[:, None] - along[rows]).min(axis=1)
    while len(rows) < count:
        away[rows] = -1
        rows.append(int(away.argmax()))
        away = np.minimum(away, abs(along - along[rows[-1]]))
    return sorted(rows)
