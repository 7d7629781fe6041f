"""Which of the known plans to return, and how far any other plan can be from them."""

from dataclasses import dataclass
from math import expm1

import numpy as np

from planner.lotsizing.budget.case import NOISE, Point
from planner.lotsizing.budget.front import Front, distances, objectives
from planner.lotsizing.budget.result import Segment
from planner.lotsizing.core.instance import Floats
from planner.lotsizing.core.pareto import efficient

_TINY = 1e-300


@dataclass(frozen=True, slots=True)
class Spread:
    """Plans by rising cost. Unless they are `complete`, two proven bounds on what is missing.

    `epsilon` is also `None` if no factor will do: a plan with an objective of 0 was left out.
    """

    points: list[Point]
    chosen: int
    complete: bool
    epsilon: float | None = None
    absolute_epsilon: float | None = None
    segments: tuple[Segment, ...] | None = None


def spread(front: Front, chosen: Point, most_plans: int, epsilon: float | None = None) -> Spread:
    """At most `most_plans` plans: `chosen`, then both ends, then the rest at even distances.

    With `epsilon`, only as many as keep every plan within that amount of one of them.
    """
    points, values, corners = list(front.points), front.values, front.corners
    place = int(np.searchsorted(values[:, 0], chosen.cost * (1 - NOISE)))
    if place < len(points) and points[place].ties(chosen):
        points[place] = chosen
    else:
        points.insert(place, chosen)
    if not len(corners) and len(points) <= most_plans and not epsilon:
        return Spread(points, place, True)
    targets, known = np.vstack([values, corners]), objectives(points)
    rows = list(range(len(points)))
    if epsilon:
        rows = sorted({place, *_cover(known, targets, epsilon)})
    if len(rows) > most_plans:
        rows = [rows[row] for row in _even(known[rows], rows.index(place), most_plans)]
    kept = [points[row] for row in rows]
    if not len(corners) and len(kept) == len(points):
        return Spread(kept, place, True)
    listed = known[rows][efficient(known[rows])]
    factor = distances(np.log(listed + _TINY), np.log(targets + _TINY)).max()
    relative = max(expm1(factor), 0.0) if factor < 200 else None
    absolute = max(float(distances(listed, targets).max()), 0.0)
    return Spread(kept, rows.index(place), False, relative, absolute)


def _cover(known: Floats, targets: Floats, epsilon: float) -> list[int]:
    """For the cheapest target not yet covered, the leanest plan that is cheap enough; and so on."""
    rows: list[int] = []
    for cost, peak in targets[np.argsort(targets[:, 0], kind="stable")].tolist():
        if not rows or known[rows[-1], 1] > peak + epsilon:
            affordable = max(int(np.searchsorted(known[:, 0], cost + epsilon, "right")), 1)
            rows.append(int(known[:affordable, 1].argmin()))
    return rows


def _even(known: Floats, first: int, count: int) -> list[int]:
    """`first`, the ends, and then each time the row farthest along the front from those taken."""
    along = (known[:, 0] - known[0, 0]) / (np.ptp(known[:, 0]) or 1.0)
    along += (known[0, 1] - known[:, 1]) / (np.ptp(known[:, 1]) or 1.0)
    rows = list(dict.fromkeys([first, len(known) - 1, 0]))[:count]
    away = abs(along[:, None] - along[rows]).min(axis=1)
    while len(rows) < count:
        away[rows] = -1
        rows.append(int(away.argmax()))
        away = np.minimum(away, abs(along - along[rows[-1]]))
    return sorted(rows)
