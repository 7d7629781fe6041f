"""One group's way from its items' own plans to a plan that fits, with a bound."""

from functools import cached_property
from math import inf

import numpy as np

from planner.lotsizing.core.instance import Floats
from planner.lotsizing.core.mip import outcome
from planner.lotsizing.core.tolerances import EXACT_PROOF
from planner.lotsizing.plant import infeasibility
from planner.lotsizing.plant.alone import Alone
from planner.lotsizing.plant.effort import Effort
from planner.lotsizing.plant.flow import evolution, line
from planner.lotsizing.plant.flow.annealing import Setups
from planner.lotsizing.plant.group import Group, overtime_cost, without_curves
from planner.lotsizing.plant.randomness import new_generator
from planner.lotsizing.plant.relaxation.dual import Relaxation, raise_bound, relaxation_at
from planner.lotsizing.plant.relaxation.first_prices import first_prices
from planner.lotsizing.plant.relaxation.pricers import pass_work
from planner.lotsizing.plant.schedule import (
    Schedule,
    fits,
    idle_schedule,
    overloads,
    schedule_of,
    total_cost,
)
from planner.lotsizing.plant.search import rounds
from planner.lotsizing.plant.search.cutting import cut_to_fit
from planner.lotsizing.plant.search.penalty import Scales, scales_of

INDEPENDENT = "independent plans"
RELAXATION = "Lagrangian relaxation"

_PRECISION = 1e-5
_FIRST_PRICE_STEP = 1.0
_MOST_CLIMBS = 4
_ANY_PLAN = 0.5
"""A gap at which HiGHS stops with about its first plan."""
_FIRST_FLOW_WORK = 500
_FLOW_SHARE = 0.4
"""Of the effort for its items, in a group that has others too."""
_FINALISTS = 3
"""Making the lots whole can change which of a line's best plans is the cheapest."""
_FEW_LOTS_SHARE = 0.3
_FEW_LOTS = 100
"""Items times periods."""
_QUICK_PASS = 8000
"""The least work, for each item and period, that is worth a pass of the search."""
_LONGEST_ANNEALING = 1_000_000
"""For each item and period. Several runs of this length do better than one longer one."""
_PATIENCE = 30_000_000
"""The work for each item and period after which the search has stopped finding anything."""


class GroupSearch:
    """What is known about a group: its best plan, its bound and prices, or why it has no plan."""

    def __init__(self, group: Group, own_plans: Alone, target_gap: float) -> None:
        alone, bound = own_plans
        self.group = group
        self.best = alone if fits(group, alone) else None
        self.bound = bound
        self.relaxation = Relaxation(bound, np.zeros(len(group.cells)), alone)
        self.methods: list[str] = []
        self.refutation: infeasibility.NoPlan | None = None
        self._alone = alone
        self._closest = alone
        """The schedule to go on from while none fits."""
        self._target_gap = target_gap
        self._generator = new_generator()

    @property
    def cost(self) -> float:
        return inf if self.best is None else total_cost(self.group, self.best)

    @cached_property
    def _scales(self) -> Scales:
        return scales_of(self.group, self._alone)

    @cached_property
    def _is_one_line(self) -> bool:
        """Whether the flow can plan all the items."""
        return len(line.line_items(self.group, 0)) == len(self.group.items)

    @cached_property
    def _penalty_search(self) -> rounds.PenaltySearch:
        return rounds.PenaltySearch(self.group, self.prices, self._scales, self._generator)

    @property
    def prices(self) -> Floats:
        return self.relaxation.prices

    @property
    def is_proven(self) -> bool:
        return self.bound >= self.cost * (1 - EXACT_PROOF)

    @property
    def is_done(self) -> bool:
        """Whether there is nothing left to look for."""
        if self.best is None:
            return self.refutation is not None
        if self.best is self._alone and not overtime_cost(self.group.cells, self._alone.load):
            return True
        return self.is_proven or self.bound >= self.cost * (1 - self._target_gap)

    @property
    def no_plan(self) -> infeasibility.NoPlan:
        return self.refutation or infeasibility.not_found(self.group, self._closest)

    def relax(self, effort: Effort) -> None:
        """Find the prices and the bound, or a proof that no plan exists."""
        group = self.group
        self.methods = [RELAXATION]
        if not fits(group, idle_schedule(group)):
            self.refutation = infeasibility.refute(group, self._alone, effort.share(0.2))
        if self.refutation:
            return
        scale = _FIRST_PRICE_STEP * self._scales.prices
        prices = first_prices(group, self._alone, scale, effort)
        if prices is not None:
            start = relaxation_at(group, prices, self._alone, effort.deadline)
            effort.spend(pass_work(group))
            if start is not None and start.bound > self.bound:
                self.relaxation = start
                scale /= 50
        precision = _PRECISION + self._target_gap / 50
        # A climb that overshoots at first can stall far from the top. A fresh one shows that.
        for climb in range(_MOST_CLIMBS):
            before = self.relaxation.bound
            self.relaxation = raise_bound(group, self.relaxation, scale, effort, precision)
            scale /= 10
            if effort.used_up or (climb and self.relaxation.bound <= before * (1 + 10 * precision)):
                break
        self.bound = self.relaxation.bound
        self._closest = schedule_of(group, self.relaxation.schedule.production)
        self.consider(self._closest)
        if self.best is None and self.bound > 2 * float(self._alone.costs.sum()):
            self.refute_by_prices(effort)

    def find_first_plan(self, effort: Effort) -> None:
        """Before any long run, so that a deadline which cuts one short still leaves a fair plan."""
        group = self.group
        self._ran(rounds.METHOD)
        self._closest = self._penalty_search.levelled(self._closest, effort.share(0.7))
        self.consider(self._closest)
        if self._is_one_line and not self.is_done:
            search = self._line_search(0, self._closest)
            self.consider(search.schedule(search.setups_of(self._closest)))
            effort.spend(_FIRST_FLOW_WORK * group.size)
        if self.best is None:
            self.consider(self._penalty_search.repaired(self._closest, effort))

    def search(self, effort: Effort, program_limit: int) -> None:
        """Look for the cheapest plan that fits, in passes of rising length.

        HiGHS may be asked for a first plan if the group's size is within `program_limit`.
        """
        effort.work_left = min(effort.work_left, _PATIENCE * self.group.size)
        for share in (1 / 1000, 1 / 100, 1 / 10, 1):
            is_worth_a_pass = (
                share == 1 or share * effort.work_left >= _QUICK_PASS * self.group.size
            )
            if is_worth_a_pass and not self.is_done:
                self._search_once(effort.share(share))
            if share == 1 / 10 and self.best is None and self.group.size <= program_limit:
                # Under tight lot rules HiGHS may find a first plan far sooner than the search.
                self._run_highs(effort.share(0.3), _ANY_PLAN)

    def _search_once(self, effort: Effort) -> None:
        """First the search that takes all items, and then the flow for those that it suits."""
        group = self.group
        if self._is_one_line:
            if group.size <= _FEW_LOTS:
                # The flow's rounding can fail where lots are few. Shifts are always whole.
                self._shift(effort.share(_FEW_LOTS_SHARE))
            self._evolve(0, effort)
            return
        on_lines = [len(line.line_items(group, place)) for place in range(len(group.resources))]
        self._shift(effort.share(1 - _FLOW_SHARE * sum(on_lines) / len(group.items)))
        for resource in np.flatnonzero(on_lines).tolist():
            self._evolve(resource, effort.share(on_lines[resource] / sum(on_lines[resource:])))

    def _shift(self, effort: Effort) -> None:
        self._ran(rounds.METHOD)
        runs = int(np.clip(effort.work_left / (_LONGEST_ANNEALING * self.group.size), 1, 20))
        for left in range(runs, 0, -1):
            share = effort.share(1 / left)
            self._closest = self._penalty_search.fitted(self._closest, share, must_fit=True)
            self.consider(self._closest)
            if self.is_done or effort.deadline.passed:
                return

    def _evolve(self, resource: int, effort: Effort) -> None:
        if self.is_done or effort.deadline.passed:
            return
        start = self.best or self._closest
        search = self._line_search(resource, start)

        def shifted(share: Effort) -> Setups:
            self._closest = self._penalty_search.fitted(self._closest, share, must_fit=False)
            return search.setups_of(self._closest)

        effort.spend(_FIRST_FLOW_WORK * self.group.size)
        # Too short a run of shifts would only spoil the start.
        may_shift = self._is_one_line and effort.work_left >= _QUICK_PASS * self.group.size
        found = evolution.evolve(
            search, search.setups_of(start), shifted if may_shift else None, self._generator, effort
        )
        for setups in found[:_FINALISTS]:
            self.consider(search.schedule(setups))
            if effort.last_deadline.passed:
                return

    def _line_search(self, resource: int, start: Schedule) -> line.LineSearch:
        self._ran(line.METHOD)
        gap = min(self.cost - self.bound, self.group.periods * self._scales.lot_cost)
        return line.LineSearch(self.group, resource, start, self.prices, self._scales, gap)

    def fall_back(self) -> None:
        """Where sales may be lost there is a plan, however little time there was."""
        if self.best is None:
            self.consider(cut_to_fit(self.group, self._closest))
        if self.best is None:
            self.consider(idle_schedule(self.group))

    def prove(self, effort: Effort) -> None:
        """Let HiGHS improve the plan and the bound, or show that there is no plan."""
        self._run_highs(effort, self._target_gap)

    def _run_highs(self, effort: Effort, target_gap: float) -> None:
        if self.is_done or effort.deadline.passed:
            return
        group = self.group
        # The program has no curves of forecast error, so it can only say which plans fit.
        if group.has_curves and self.best is not None:
            return
        from planner.lotsizing.plant.mip import GroupProgram  # Loading HiGHS takes a moment.

        self._ran(outcome.METHOD)
        if group.has_curves:
            verdict = GroupProgram(without_curves(group)).solve(None, effort.deadline, _ANY_PLAN)
            if verdict.schedule is not None:
                self.consider(schedule_of(group, verdict.schedule.production))
        else:
            verdict = GroupProgram(group).solve(self.best, effort.deadline, target_gap)
            self.consider(verdict.schedule)
        if verdict.bound == inf:
            self.refutation = infeasibility.overloaded(self.group, self._tightest_cell())
        elif not group.has_curves:
            self.bound = max(self.bound, verdict.bound)
        if not self.is_done:
            # HiGHS counts no work. Later steps must not plan on the time that it may have taken.
            effort.spend(max(effort.work_left, 0))

    def refute_by_prices(self, effort: Effort) -> None:
        """Where no plan exists, the relaxation's prices may have run off towards a proof."""
        for prices in (None, self.relaxation.prices):
            found = infeasibility.refute(self.group, self._alone, effort.share(0.5), prices)
            self.refutation = self.refutation or found

    def _tightest_cell(self) -> int:
        worth = (
            self.relaxation.prices * self._scales.lot_loads * (self.group.cells["allowed"] < inf)
        )
        return int(np.argmax(worth if worth.any() else overloads(self.group, self._closest)))

    def consider(self, schedule: Schedule | None) -> None:
        """Keep a schedule if it fits and is the cheapest so far."""
        if schedule is None or not fits(self.group, schedule):
            return
        if total_cost(self.group, schedule) < self.cost:
            self.best = schedule

    def _ran(self, method: str) -> None:
        if method not in self.methods:
            self.methods.append(method)
