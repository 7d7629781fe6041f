"""The forward algorithm on endless demand: each decision comes as soon as it is proven.

State: a *window* of the periods that were read and not yet decided, with the stock before it and
the decided lots that arrive in it. After each new demand, the window is solved and its last period
is tested for a horizon. The proven periods are handed out and leave the window.

Invariant: the decisions so far can be completed to an optimal plan, whatever allowed demand follows
the window. So the window is a problem of its own, and nothing before it has to be kept.

Source: Sandbothe and Thompson (1987), the stopping rule of §4 and §5.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any, NoReturn, cast

from planner.lotsizing.core.deadline import Deadline
from planner.lotsizing.core.errors import InvalidProblem
from planner.lotsizing.core.feasibility import infeasibility
from planner.lotsizing.core.instance import BACKLOG, FORBIDDEN
from planner.lotsizing.core.pricing import price, waste_of
from planner.lotsizing.core.result import QUANTITY, Plan, in_units
from planner.lotsizing.core.values import MAX_PERIODS, shown
from planner.lotsizing.registry import parse
from planner.lotsizing.single.forward.plan import FORWARD, exact_plan
from planner.lotsizing.single.horizon import notes, theorems
from planner.lotsizing.single.horizon.claims import claim_for
from planner.lotsizing.single.prepared import Prepared, prepare
from planner.lotsizing.single.problem import SingleProblem
from planner.lotsizing.single.result import Horizon
from planner.lotsizing.single.solver import solve

_NO_MEANING = ("model", "receipts", "fixed", "continuation", "horizon", "stop_at_horizon")
_OF_ERRORS = (
    "demand_sd",
    "demand_mean",
    "fill_rate",
    "shortage_price",
    "buffer_value",
    "notice",
    "start",
    "steadiness",
)
"""A stream reads the demand itself, and never changes a decision."""


@dataclass(frozen=True, slots=True)
class Decision:
    """One period's production, and what follows from it.

    Attributes:
        period: The period, counted from 1.
        production: The lot to make in it.
        stock: The stock at its end.
        shortage: The demand lost in it or, with backlog, the demand waiting at its end.
        waste: With a `shelf_life`, the part of its arrivals that is written off.
        horizon: The proof, whose `forecast` is the number of periods that had been read. `None`
            for the last periods of demand that ended: they are optimal because nothing follows.
    """

    period: int
    production: float = field(metadata=QUANTITY)
    stock: float = field(metadata=QUANTITY)
    shortage: float = field(metadata=QUANTITY)
    waste: float = field(metadata=QUANTITY)
    horizon: Horizon | None


def solve_stream(
    demand: Iterable[float], *, max_lookahead: int = 1000, **keys: Any
) -> Iterator[Decision]:
    """Read demand one period at a time, and yield each period's decision once it is proven.

    Args:
        demand: Any iterable, which may be endless. No more of it is read than a proof needs.
        max_lookahead: The most undecided periods to hold, which bounds the memory.
        **keys: Keys of `SingleProblem`. They hold for ever, so each is one value and not a list.

    Raises:
        ValueError: At once for a bad key. Later, for a bad demand, for demand that no plan can
            serve, for demand that breaks what a proof assumed, and if `max_lookahead` periods pass
            without a proof.

    >>> from itertools import cycle, islice
    >>> decisions = solve_stream(cycle([10, 10, 30, 10]), setup_cost=25, holding_cost=1)
    >>> [(each.production, each.horizon.forecast) for each in islice(decisions, 4)]
    [(20, 3), (0, 3), (40, 7), (0, 7)]
    """
    if type(max_lookahead) is not int or not 1 <= max_lookahead <= MAX_PERIODS:
        raise InvalidProblem(
            f"max_lookahead: {shown(max_lookahead)} does not fit. Use a whole number, 1 to "
            f"{MAX_PERIODS}."
        )
    return _decisions(iter(demand), _Window(_lasting_terms(keys)), max_lookahead)


def _decisions(demand: Iterator[float], window: "_Window", limit: int) -> Iterator[Decision]:
    for quantity in demand:
        if len(window.demand) == limit:
            window.give_up()
        window.read(quantity)
        yield from window.proven_decisions()
    yield from window.last_decisions()


def _lasting_terms(keys: dict[str, Any]) -> SingleProblem:
    """The keys as a problem of one period, in whole steps."""
    for key, value in keys.items():
        if key in _NO_MEANING + _OF_ERRORS:
            raise InvalidProblem(f"{key}: this key has no meaning for a stream. Remove it.")
        is_list = isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0
        if is_list and not key.endswith("discounts"):
            raise InvalidProblem(
                f"{key}: a stream has no last period, so it takes no list. Give one number, or "
                "use solve with stop_at_horizon."
            )
    problem = cast(SingleProblem, parse(keys | {"demand": [0]}))
    prepared = prepare(problem.in_steps(problem.unit_step))
    FORWARD.require(prepared.features, "single")
    reason = theorems.why_not_covered(prepared.instance, prepared.features)
    if reason and problem.horizon_tests == "theorems":
        raise InvalidProblem(f"horizon_tests: {notes.theorems_do_not_apply(reason)}")
    return prepared.problem


class _Window:
    """The periods that were read and not yet decided, in whole steps."""

    def __init__(self, terms: SingleProblem) -> None:
        self.terms = terms
        self.decided = 0
        self.demand: list[int] = []
        self.arrivals: list[int] = []
        self.opening_stock = int(terms.opening_stock)
        self.backlog = 0
        self.assumes_within_capacity = False

    def read(self, quantity: float) -> None:
        """Add the next period."""
        period = self.decided + len(self.demand) + 1
        step = self.terms.unit_step
        try:
            checked = parse({"demand": [quantity], "unit_step": step})
        except InvalidProblem as error:
            raise InvalidProblem(str(error).replace("period 1", f"period {period}", 1)) from None
        steps = int(cast(SingleProblem, checked.in_steps(step)).demand[0])
        if self.assumes_within_capacity and steps > cast(int, self.terms.capacity):
            raise InvalidProblem(
                f"demand, period {period}: {quantity} is above the capacity, which the proofs so "
                "far assumed would not happen. Start again from the present stock, or set "
                "future_demand to any."
            )
        self.demand.append(steps)
        self.arrivals.append(0)

    def proven_decisions(self) -> list[Decision]:
        """Test the newest period, and take out what it proves."""
        prepared = self._prepared()
        instance = prepared.instance
        if message := infeasibility(instance, self.terms.unit_step):
            if instance.shortage_rule == FORBIDDEN:
                self._fail(message)
            return []  # A later period may clear the backlog.
        deadline = Deadline(self.terms.time_limit)
        production = exact_plan(instance, deadline.share(0.5))
        if production is None:
            return []
        newest = range(instance.periods, instance.periods + 1)
        horizon = claim_for(prepared, production, deadline, newest).horizon
        if horizon is None:
            return []
        # Each proof builds on those before it, and so on what they assumed.
        self.assumes_within_capacity |= horizon.assumes == "within_capacity"
        proof = replace(
            horizon,
            decision=self.decided + horizon.decision,
            forecast=self.decided + horizon.forecast,
            assumes="within_capacity" if self.assumes_within_capacity else "any",
        )
        plan = price(instance, production)
        decisions = self._decisions_of(prepared, plan, horizon.decision, proof)
        self._move_on(plan, horizon.decision, instance.shortage_rule == BACKLOG)
        return decisions

    def last_decisions(self) -> list[Decision]:
        """The optimal plan of what is left when demand has ended."""
        if not self.demand:
            return []
        prepared = self._prepared()
        result = solve(prepared.problem.model_copy(update={"horizon": False}))
        if result.status != "optimal":
            self._fail(result.message or "No plan was proven optimal. Raise time_limit.")
        return self._decisions_of(prepared, result.plan, len(self.demand), None)

    def give_up(self) -> NoReturn:
        """Say why a full window has no proof."""
        result = solve(self._prepared().problem)
        reason = result.message or result.horizon_note or notes.TOO_LARGE
        self._fail(f"Nothing is proven after max_lookahead, {len(self.demand)} periods. {reason}")

    def _prepared(self) -> Prepared:
        # Demand that is still waiting is due in the first period, like that period's own.
        demand = (self.demand[0] + self.backlog, *self.demand[1:])
        state = {
            "demand": demand,
            "opening_stock": self.opening_stock,
            "receipts": tuple(self.arrivals),
        }
        return prepare(self.terms.model_copy(update=state))

    def _decisions_of(
        self, prepared: Prepared, plan: Plan, periods: int, proof: Horizon | None
    ) -> list[Decision]:
        waste = waste_of(prepared.instance, plan)
        decisions = [
            Decision(
                period=self.decided + t + 1,
                production=plan.production[t],
                stock=plan.stock[t],
                shortage=plan.shortage[t],
                waste=waste[t],
                horizon=proof,
            )
            for t in range(periods)
        ]
        if self.terms.unit_step == 1:
            return decisions
        return [in_units(each, Decimal(str(self.terms.unit_step))) for each in decisions]

    def _move_on(self, plan: Plan, periods: int, has_backlog: bool) -> None:
        # A proven lot arrives by its forecast horizon, and so inside the window.
        for t in range(periods):
            self.arrivals[t + self.terms.lead_time] += int(plan.production[t])
        self.opening_stock = int(plan.stock[periods - 1])
        self.backlog = int(plan.shortage[periods - 1]) if has_backlog else 0
        self.decided += periods
        del self.demand[:periods]
        del self.arrivals[:periods]

    def _fail(self, message: str) -> NoReturn:
        if self.decided:
            message += f" Periods count from the first undecided one, period {self.decided + 1}."
        raise InvalidProblem(message)
