"""From prices to a plan that fits: rounds of replanning and shifting under a stiffening penalty."""

import numpy as np

from planner.lotsizing.core.instance import Floats
from planner.lotsizing.core.tolerances import EQUAL_OBJECTIVES
from planner.lotsizing.plant.effort import Effort
from planner.lotsizing.plant.group import Group
from planner.lotsizing.plant.randomness import Generator
from planner.lotsizing.plant.schedule import Schedule, count_load, fits, total_cost
from planner.lotsizing.plant.search.penalty import Scales, follow_load, penalties_for
from planner.lotsizing.plant.search.replanning import Board, replan_all, replanning_work
from planner.lotsizing.plant.search.shifting import DRAW_WORK, LINEAR_COSTS, Turn, shift_lots

METHOD = "replanning and shifting"

# The settings were chosen on Trigeiro instances without a published optimum, and on the jewelry
# lines at 85% load. Stiffness is in the units of `penalties_for`, and temperature in lot costs.
_LEVELLING_STIFFNESS = (0.5, 250)
"""The first and the last, for one item on a resource. Each is divided by the number of items."""
_LAST_LEVELLING_STIFFNESS = (0.5, 10)
_MOST_LEVELLING_ROUNDS = 30
_SMOOTH_CROWD = 200
_FIRST_STIFFNESS = 0.1
_LAST_STIFFNESS = 20
_LAST_SOFT_STIFFNESS = 3
_FIRM = 15
"""A few items fit only by other setups. Those must be found while the search is still hot."""
_FIRMER = 2
_FIRMEST = 40
_HOT = 0.07
_COOLING = 0.02
"""The last temperature, as a share of the first."""
_CROWD = 30
"""With more items the load evens out by itself, and less heat is needed."""
_PRICE_STEP = 0.3
_REPLANNING_SHARE = 0.2
_ROUNDS = (6, 300)
_MOST_REPAIR_ROUNDS = 40
_WALL = 1e30
"""A stiffness at which no overload pays."""
_CALL_WORK = 6000


class PenaltySearch:
    """The search of one group, at the relaxation's prices."""

    def __init__(self, group: Group, prices: Floats, scales: Scales, generator: Generator) -> None:
        self._group = group
        self._prices = prices
        self._scales = scales
        self._generator = generator
        self._smallest_round = len(group.items) * _CALL_WORK + 2 * DRAW_WORK * group.size
        self._firmness = float(np.clip((_CROWD / len(group.items)) ** 1.5, 1, _FIRM))
        """A factor on the stiffness of the runs that must fit. Each failure raises it."""

    def levelled(self, start: Schedule, effort: Effort) -> Schedule:
        """Whole plans for the items that fill the cells about evenly. They need not fit."""
        # Items that all flee from one overload would only make another, so a crowd starts softly.
        crowd = len(self._group.items) / len(self._group.resources)
        first, last = (stiffness / crowd for stiffness in _LEVELLING_STIFFNESS)
        last = float(np.clip(last, *_LAST_LEVELLING_STIFFNESS))
        first = min(first, last)
        # The load of a few items jumps by whole lots, and the prices must not jump with it.
        price_step = _PRICE_STEP * min(crowd / _SMOOTH_CROWD, 1.0)
        board = self._board(start, self._prices, first)
        affordable = effort.work_left / replanning_work(self._group)
        rounds = int(np.clip(affordable, 2, _MOST_LEVELLING_ROUNDS))
        for _ in range(rounds):
            replan_all(self._group, board, effort)
            follow_load(board.penalties, board.schedule.load, price_step)
            board.penalties["stiffness"] *= (last / first) ** (1 / rounds)
            if effort.deadline.passed:
                break
        count_load(board.usage, board.schedule)
        return board.schedule

    def fitted(self, start: Schedule, effort: Effort, must_fit: bool) -> Schedule:
        """Anneal while the penalty stiffens.

        With `must_fit` the result fits, unless no such plan was met. Without, the penalty stays
        soft, which gives better setups but leaves their quantities to another search.
        """
        last_stiffness = _LAST_STIFFNESS if must_fit else _LAST_SOFT_STIFFNESS
        group = self._group
        firmness = self._firmness if must_fit else 1.0
        board = self._board(start, self._prices, firmness * _FIRST_STIFFNESS)
        # The rest is for the repair and the polish.
        planned = (0.85 if must_fit else 1) * max(effort.work_left, 0)
        rounds = int(np.clip(planned / (2 * self._smallest_round), *_ROUNDS))
        shifting = (1 - _REPLANNING_SHARE) * planned / rounds
        hot = _HOT * self._scales.lot_cost * min(1.0, _CROWD / len(group.items)) ** 0.5
        saved_up = 0.0
        best = None
        for number in range(rounds):
            saved_up += _REPLANNING_SHARE * planned / rounds
            if saved_up >= replanning_work(group):
                saved_up = 0.0
                replan_all(group, board, effort)
            self._shift_all(board, shifting, hot * _COOLING ** (number / rounds), effort)
            best = self._better(best, board.schedule)
            follow_load(board.penalties, board.schedule.load, _PRICE_STEP)
            board.penalties["stiffness"] *= (last_stiffness / _FIRST_STIFFNESS) ** (1 / rounds)
            if effort.deadline.passed:
                break
        if not must_fit:
            return board.schedule
        self._repair(board, min(shifting, 2 * self._smallest_round), effort)
        best = self._better(best, board.schedule)
        if best is None:
            self._firmness = min(_FIRMER * firmness, _FIRMEST)
            return board.schedule
        return self._polished(best, effort)

    def repaired(self, start: Schedule, effort: Effort) -> Schedule:
        """The quickest way to a schedule that fits. It may overdraw its share of work and time."""
        board = self._board(start, self._prices, _FIRST_STIFFNESS)
        needed = Effort(0, effort.last_deadline, effort)
        self._repair(board, 2 * self._smallest_round, needed)
        return board.schedule

    def _repair(self, board: Board, work: float, effort: Effort) -> None:
        """Double the stiffness until the schedule fits. This may overdraw the work."""
        for _ in range(_MOST_REPAIR_ROUNDS):
            if fits(self._group, board.schedule) or effort.deadline.passed:
                return
            board.penalties["stiffness"] *= 2
            follow_load(board.penalties, board.schedule.load, _PRICE_STEP)
            self._shift_all(board, work, 0.0, effort)

    def _polished(self, fitting: Schedule, effort: Effort) -> Schedule:
        """Make the shifts that save something and still fit."""
        board = self._board(fitting, np.zeros_like(self._prices), _WALL)
        board.penalties["allowed"] *= 1 + EQUAL_OBJECTIVES / 2
        work = min(effort.work_left / 4, 25 * self._smallest_round)
        best = fitting
        while True:
            self._shift_all(board, work, 0.0, effort)
            improved = self._better(best, board.schedule) or best
            if improved is best or effort.used_up:
                return improved
            best = improved

    def _board(self, start: Schedule, prices: Floats, stiffness: float) -> Board:
        penalties = penalties_for(self._group, prices, self._scales, stiffness)
        by_cell = np.zeros(len(penalties))
        return Board(start.copy(), penalties, self._group.usage, self._generator, by_cell)

    def _shift_all(self, board: Board, work: float, temperature: float, effort: Effort) -> None:
        """Give every item a turn, with an equal share of `work`."""
        items = self._group.items
        each = max(int(work / len(items)) - _CALL_WORK, DRAW_WORK * self._group.periods)
        fields = board.fields()
        for place, item in enumerate(items):
            if effort.deadline.passed:
                break
            turn = Turn(place, each, temperature, LINEAR_COSTS.accepts(item.features))
            shift_lots(fields, tuple(turn), item.instance.fields(), item.reach)
        count_load(board.usage, board.schedule)
        effort.spend(len(items) * (_CALL_WORK + each))

    def _better(self, best: Schedule | None, schedule: Schedule) -> Schedule | None:
        group = self._group
        if not fits(group, schedule):
            return best
        if best is not None and total_cost(group, best) * (1 - EQUAL_OBJECTIVES) <= total_cost(
            group, schedule
        ):
            return best
        return schedule.copy()
