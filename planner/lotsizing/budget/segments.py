"""The whole front in fractional lots (§7.2).

With the setups fixed, cost is a convex, piecewise-linear function of the limit, and the front is
the lower envelope of those curves. For each piece of the envelope of the curves known so far, a MIP
either finds setups whose curve passes below it or proves that there are none.
"""

from dataclasses import dataclass
from itertools import pairwise
from math import inf

import numpy as np

from planner.lotsizing.budget.case import Case, Point
from planner.lotsizing.budget.program import TOLERANCE, Program
from planner.lotsizing.budget.result import Segment
from planner.lotsizing.budget.spread import Spread
from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.instance import Floats
from planner.lotsizing.core.mip.driver import minimise
from planner.lotsizing.core.mip.program import Mip, Terms

_EQUAL = 1e-9
"""Objectives of LP solutions that differ by less than this share are equal."""


class _Unproven(Exception):
    """Time ran out, or HiGHS failed."""


@dataclass(frozen=True, slots=True, eq=False)
class _Vertex:
    cost: float
    peak: float
    production: Floats


@dataclass(frozen=True, slots=True)
class _Piece:
    """The limits from `low` up to `high` on the line through two vertices, or level with one."""

    low: float
    high: float
    lean: _Vertex
    cheap: _Vertex

    @property
    def slope(self) -> float:
        """The cost saved by one more unit of limit."""
        if self.lean is self.cheap:
            return 0.0
        return (self.lean.cost - self.cheap.cost) / (self.cheap.peak - self.lean.peak)

    def cost(self, limit: float) -> float:
        return self.lean.cost - (self.slope and self.slope * (limit - self.lean.peak))

    def production(self, limit: float) -> Floats:
        share = self.slope and (limit - self.lean.peak) / (self.cheap.peak - self.lean.peak)
        mix = (self.lean.production * (1 - share) + self.cheap.production * share).round(10)
        return np.where(mix < 1e-8, 0.0, mix)

    def cut(self, low: float, high: float) -> "_Piece":
        return _Piece(max(self.low, low), min(self.high, high), self.lean, self.cheap)


def trace(case: Case, chosen: Point, most_plans: int) -> Spread | None:
    """The front's corners, `chosen` among them, and its segments.

    `None` if that takes more than `most_plans` plans, or more than half of the time left.
    """
    try:
        pieces = _Envelope(case).prove(most_plans)
    except _Unproven:
        return None
    corners = [pieces[0]] + [
        piece
        for before, piece in pairwise(pieces)
        if before.slope or piece.cost(piece.low) < before.lean.cost * (1 - 10 * _EQUAL)
    ]
    points = [case.point(piece.production(piece.low)) for piece in corners]
    points = [point for point in points if not point.ties(chosen, TOLERANCE)]
    if len(points) >= most_plans:
        return None
    points = sorted([chosen, *points], key=lambda point: point.cost)
    place = next(place for place, point in enumerate(points) if point is chosen)
    segments = tuple(_segment(piece) for piece in reversed(pieces) if piece.slope)
    return Spread(points, place, True, segments=segments)


def _segment(piece: _Piece) -> Segment:
    def rounded(cheap: float, lean: float) -> tuple[float, float]:
        return float(f"{cheap:.12g}"), float(f"{lean:.12g}")

    cheap, lean = (tuple(piece.production(end).tolist()) for end in (piece.high, piece.low))
    return Segment(
        cost=rounded(piece.cost(piece.high), piece.cost(piece.low)),
        expenditure=rounded(piece.high, piece.low),
        production=(cheap, lean),
    )


class _Envelope:
    """The least known cost for each limit, as pieces by rising limit."""

    def __init__(self, case: Case) -> None:
        self._program = Program(case)
        self._program.restrict(case.limits(inf), np.ones(case.block_count, np.bool_))
        self._case, self._reserve = case, case.seconds_left / 2
        self._pieces: list[_Piece] = []

    def prove(self, most_plans: int) -> list[_Piece]:
        """Add curves until no piece can be undercut."""
        program = self._program
        for objective in ([(program.peak, 1.0)], program.cost):
            self._add(self._solve(program.mip, objective))
        proven: set[_Piece] = set()
        while unproven := [piece for piece in self._pieces if piece not in proven]:
            if len(self._pieces) > 4 * most_plans:
                raise _Unproven
            piece = max(unproven, key=lambda piece: piece.high - piece.low)
            proven.add(piece)
            top = piece.high * (1 - 10 * TOLERANCE) - 10 * TOLERANCE * program.unit
            if top > piece.low:
                program.mip.bound_variable(program.peak, piece.low, top)
                values = self._solve(program.mip, [*program.cost, (program.peak, piece.slope)])
                found = self._vertex(values)
                if found.cost < piece.cost(found.peak) * (1 - _EQUAL):
                    self._add(values)
        return self._pieces

    def _solve(self, mip: Mip, objective: Terms) -> Floats:
        seconds = self._case.seconds_left - self._reserve
        if seconds <= 0:
            raise _Unproven
        try:
            outcome = minimise(
                mip, objective, Deadline(seconds), options={"mip_feasibility_tolerance": _EQUAL}
            )
        except ArithmeticError:
            raise _Unproven from None
        if outcome.status != "optimal" or outcome.values is None:
            raise _Unproven
        return outcome.values

    def _vertex(self, values: Floats) -> _Vertex:
        program = self._program
        cost = sum(rate * values[variable] for variable, rate in program.cost)
        return _Vertex(float(cost), float(values[program.peak]), program.production(values))

    def _add(self, values: Floats) -> None:
        """Lower the envelope to the curve of a solution's setups."""
        program = self._program
        lp, peak = program.mip.with_integers_at(values), program.peak
        lp.bound_variable(peak, 0, inf)

        def lowest(slope: float) -> _Vertex:
            return self._vertex(self._solve(lp, [*program.cost, (peak, slope)]))

        least = float(self._solve(lp, [(peak, 1)])[peak])
        lp.bound_variable(peak, least, least)
        curve = [lowest(0)]
        lp.bound_variable(peak, 0, inf)
        waiting = [lowest(0)]
        while waiting:
            lean, cheap = curve[-1], waiting[-1]
            if cheap.cost >= lean.cost * (1 - _EQUAL):
                waiting.pop()
            elif cheap.peak <= lean.peak * (1 + _EQUAL):
                curve[-1] = waiting.pop()
            else:
                line = _Piece(lean.peak, cheap.peak, lean, cheap)
                found = lowest(line.slope)
                is_below = found.cost < line.cost(found.peak) * (1 - _EQUAL)
                if is_below and lean.peak < found.peak < cheap.peak:
                    waiting.append(found)
                else:
                    curve.append(waiting.pop())
        for lean, cheap in pairwise(curve):
            self._lower(_Piece(lean.peak, cheap.peak, lean, cheap))
        self._lower(_Piece(curve[-1].peak, inf, curve[-1], curve[-1]))

    def _lower(self, new: _Piece) -> None:
        pieces = [new.cut(0, self._pieces[0].low if self._pieces else inf)]
        for old in self._pieces:
            part = new.cut(old.low, old.high)
            if part.low < part.high:
                start, end = (old.cost(at) - new.cost(at) for at in (part.low, part.high))
                noise = _EQUAL * old.cost(part.low)
                if max(start, end) > noise:
                    if min(start, end) < -noise:
                        crossing = part.low + (part.high - part.low) * start / (start - end)
                        part = part.cut(0, crossing) if start > 0 else part.cut(crossing, inf)
                    pieces += [old.cut(0, part.low), part, old.cut(part.high, inf)]
                    continue
            pieces.append(old)
        pieces.append(new.cut(self._pieces[-1].high if self._pieces else inf, inf))
        self._pieces = []
        for piece in pieces:
            if piece.high <= piece.low * (1 + _EQUAL):
                continue
            last = self._pieces[-1] if self._pieces else None
            if last and (last.lean, last.cheap) == (piece.lean, piece.cheap):
                piece = _Piece(self._pieces.pop().low, piece.high, piece.lean, piece.cheap)
            self._pieces.append(piece)
