"""The whole front in fractional lots.

Source: §7.2. With the setups fixed, cost is a convex, piecewise-linear function of the limit, and
the front is the lower envelope of those curves.

State: the envelope of the curves known so far, and which of its stretches are proven.
Step: for an unproven stretch, a mixed-integer program minimises cost + slope × peak over its
limits. That either finds setups whose curve passes below it, or proves that there are none.
Invariant: the envelope lies on or above the front, and on it in every proven stretch.

Each unit that the first period takes over lowers the second's peak by 1, and costs 1 to hold:

>>> from planner import solve
>>> rates = {"holding_cost": 1, "expenditure": {"unit": 1}, "block": 1, "whole_units": False}
>>> (segment,) = solve({"model": "budget", "demand": [1, 4], **rates}).segments
>>> segment.cost, segment.expenditure
((0.0, 1.5), (4.0, 2.5))
"""

from itertools import pairwise
from math import inf

from planner.lotsizing.budget.algorithms import MIP
from planner.lotsizing.budget.front.sample import Listing
from planner.lotsizing.budget.instance import BudgetInstance
from planner.lotsizing.budget.mip.envelope import Stretch, Vertex, lowered
from planner.lotsizing.budget.mip.formulation import STRAY, BudgetProgram
from planner.lotsizing.budget.point import Point
from planner.lotsizing.budget.result import Segment
from planner.lotsizing.core.instance import Floats
from planner.lotsizing.core.mip.driver import minimise
from planner.lotsizing.core.mip.program import Mip, Terms
from planner.lotsizing.core.tolerances import MIP_FEASIBILITY, RESOLUTION

_TIME_SHARE = 0.5
"""The rest is for a sample, in case the segments are not proven in time."""
_STRETCHES_A_PLAN = 4
"""An envelope with more than this for each plan that may be listed is given up."""


class _Unproven(Exception):
    """Time ran out, the stretches are too many, or HiGHS failed."""


def list_segments(budget: BudgetInstance, chosen: Point, max_plans: int) -> Listing | None:
    """The front's corners, `chosen` among them, and its segments.

    `None` if that takes more than `max_plans` plans, or more than half of the time left.
    """
    try:
        envelope = _Tracer(budget).proven_envelope(_STRETCHES_A_PLAN * max_plans)
    except _Unproven:
        return None
    corners = [budget.point(one.production(one.low)) for one in _efficient_starts(envelope)]
    others = [point for point in corners if not point.ties(chosen, MIP_FEASIBILITY)]
    if len(others) >= max_plans:
        return None
    points = sorted([chosen, *others], key=lambda point: point.cost)
    place = next(place for place, point in enumerate(points) if point is chosen)
    segments = tuple(_segment(one) for one in reversed(envelope) if not one.is_level)
    return Listing(points, place, complete=True, segments=segments)


def _efficient_starts(envelope: list[Stretch]) -> list[Stretch]:
    """The stretches whose lean end is efficient: all but those that only go on from a level one."""
    starts = [envelope[0]]
    for before, stretch in pairwise(envelope):
        drops = stretch.cost(stretch.low) < before.lean.cost * (1 - 10 * RESOLUTION)
        if drops or not before.is_level:
            starts.append(stretch)
    return starts


def _segment(stretch: Stretch) -> Segment:
    def rounded(cheap: float, lean: float) -> tuple[float, float]:
        return float(f"{cheap:.12g}"), float(f"{lean:.12g}")

    return Segment(
        cost=rounded(stretch.cost(stretch.high), stretch.cost(stretch.low)),
        expenditure=rounded(stretch.high, stretch.low),
        production=(
            tuple(stretch.production(stretch.high).tolist()),
            tuple(stretch.production(stretch.low).tolist()),
        ),
    )


class _Tracer:
    """Adds curves to the envelope until none of its stretches can be undercut."""

    def __init__(self, budget: BudgetInstance) -> None:
        self._budget = budget
        self._deadline = budget.deadline.share(_TIME_SHARE)
        self._program = BudgetProgram(budget)
        self._program.restrict(budget.in_every_block(inf), budget.in_every_block(1) > 0)
        self._envelope: list[Stretch] = []

    def proven_envelope(self, most_stretches: int) -> list[Stretch]:
        """The front as stretches by rising limit, or `_Unproven`."""
        program = self._program
        for objective in ([(program.peak, 1.0)], program.cost):
            self._add_curve(self._solve(program.mip, objective))
        proven: set[Stretch] = set()
        while unproven := [stretch for stretch in self._envelope if stretch not in proven]:
            if len(self._envelope) > most_stretches:
                raise _Unproven
            widest = max(unproven, key=lambda stretch: stretch.high - stretch.low)
            proven.add(widest)  # If it is undercut, its parts come back as new stretches.
            self._undercut(widest)
        return self._envelope

    def _undercut(self, stretch: Stretch) -> None:
        """Add the curve that passes furthest below a stretch, if any does."""
        program = self._program
        # The next stretch may start lower, and HiGHS must not reach that plan by its tolerance.
        top = stretch.high * (1 - STRAY) - STRAY * program.unit
        if top <= stretch.low:
            return
        program.mip.bound_variable(program.peak, stretch.low, top)
        values = self._solve(program.mip, [*program.cost, (program.peak, stretch.slope)])
        if _is_below(self._vertex(values), stretch):
            self._add_curve(values)

    def _add_curve(self, values: Floats) -> None:
        """Lower the envelope to the curve of a solution's setups."""
        curve = self._curve(self._program.mip.with_integers_at(values))
        for lean, cheap in pairwise(curve):
            self._envelope = lowered(self._envelope, Stretch(lean.peak, cheap.peak, lean, cheap))
        cheapest = curve[-1]
        self._envelope = lowered(self._envelope, Stretch(cheapest.peak, inf, cheapest, cheapest))

    def _curve(self, linear: Mip) -> list[Vertex]:
        """A linear program's vertices from the leanest to the cheapest.

        Two are neighbours if no solution lies below the line between them.
        """
        program = self._program

        def lowest(slope: float) -> Vertex:
            return self._vertex(self._solve(linear, [*program.cost, (program.peak, slope)]))

        linear.bound_variable(program.peak, 0, inf)
        least_peak = float(self._solve(linear, [(program.peak, 1)])[program.peak])
        linear.bound_variable(program.peak, least_peak, least_peak)
        curve = [lowest(0)]
        linear.bound_variable(program.peak, 0, inf)
        waiting = [lowest(0)]
        while waiting:
            lean = curve[-1]
            cheap = waiting[-1]
            if cheap.cost >= lean.cost * (1 - RESOLUTION):
                waiting.pop()
            elif cheap.peak <= lean.peak * (1 + RESOLUTION):
                curve[-1] = waiting.pop()
            else:
                line = Stretch(lean.peak, cheap.peak, lean, cheap)
                found = lowest(line.slope)
                if _is_below(found, line) and lean.peak < found.peak < cheap.peak:
                    waiting.append(found)
                else:
                    curve.append(waiting.pop())
        return curve

    def _solve(self, mip: Mip, objective: Terms) -> Floats:
        if self._deadline.passed:
            raise _Unproven
        self._budget.record_run(MIP)
        # The envelope compares solutions as they come, unpriced, so they must be this accurate.
        accurate = {"mip_feasibility_tolerance": RESOLUTION}
        outcome = minimise(mip, objective, self._deadline, options=accurate)
        if outcome.status != "optimal" or outcome.values is None:
            raise _Unproven
        return outcome.values

    def _vertex(self, values: Floats) -> Vertex:
        program = self._program
        cost = sum(rate * values[variable] for variable, rate in program.cost)
        return Vertex(float(cost), float(values[program.peak]), program.production(values))


def _is_below(vertex: Vertex, stretch: Stretch) -> bool:
    return vertex.cost < stretch.cost(vertex.peak) * (1 - RESOLUTION)
