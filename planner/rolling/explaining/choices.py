"""Other decisions for an order's period, each with the rest of the plan solved around it.

They are a sample: no order, a period earlier or later, and a few other quantities.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, NamedTuple

from planner.rolling.explaining.coverage import Coverage
from planner.rolling.explaining.trials import TIE, Pins, Trials, Unsolved
from planner.rolling.explaining.variants import decided_lots
from planner.rolling.inputs.values import in_period, round_down, round_up, written

Kind = Literal["no_order", "earlier", "later", "smaller", "larger", "shorter", "longer"]


@dataclass(frozen=True, slots=True)
class Lot:
    period_start: date
    quantity: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Choice:
    """Another decision, and what the plan around it costs more than that around the order.

    Attributes:
        lots: What it fixes. All other open periods are planned anew.
        status: `optimal` if no plan with these lots is cheaper. `found` is a plan without that
            proof. `ruled_out` and `unsolved` have no plan, and `remark` says why.
        other_lots: The other lots of the order's level that it changes, in the window.
        extra_shortage: In the window, in units.
        extra_measure: In the model's second objective.
    """

    kind: Kind
    text: str
    lots: list[Lot]
    status: Literal["optimal", "found", "ruled_out", "unsolved"]
    other_lots: list[Lot] = field(default_factory=list)
    extra_cost: float | None = None
    extra_shortage: float | None = None
    extra_measure: float | None = None
    remark: str | None = None


class _Candidate(NamedTuple):
    kind: Kind
    text: str
    pins: Pins


def other_choices(trials: Trials, coverage: Coverage) -> list[Choice]:
    candidates: dict[str, _Candidate] = {}
    for each in (*_other_periods(trials), *_other_quantities(trials, coverage)):
        candidates.setdefault(repr(each.pins), each)
    return [_tried(trials, each) for each in candidates.values()]


def _other_periods(trials: Trials) -> Iterator[_Candidate]:
    subject = trials.subject
    rules = subject.rules
    yield _Candidate("no_order", f"No order in {rules.label(subject.offset)}", {subject.offset: 0})
    moves: dict[Kind, int] = {"earlier": subject.offset - 1, "later": subject.offset + 1}
    for kind, offset in moves.items():
        if not 0 <= offset < subject.periods:
            continue
        there = subject.series.production[offset]
        place = "joined to the order of" if there else "in"
        text = f"A {rules.periods.kind} {kind}, {place} {rules.label(offset)}"
        yield _Candidate(kind, text, {subject.offset: 0, offset: round(there + subject.lot, 9)})


def _other_quantities(trials: Trials, coverage: Coverage) -> Iterator[_Candidate]:
    """Quantities are in steps here. A shipment has no lot rules."""
    subject = trials.subject
    steps = trials.steps
    is_factory = subject.level == 1
    multiple = round_up(steps.of(trials.problem.lot_multiple or 0)) if is_factory else 0
    multiple = multiple or 1
    least = round_up(steps.of(trials.problem.min_lot)) if is_factory else 0
    lot = round_down(steps.of(subject.lot))

    def allowed_from(quantity: int) -> int:
        return -(-max(quantity, least) // multiple) * multiple

    def candidate(kind: Kind, text: str, quantity: int) -> _Candidate:
        units = steps.units(quantity)
        return _Candidate(kind, f"{text}, {written(units)}", {subject.offset: units})

    if smaller := (lot - 1) // multiple * multiple:
        yield candidate("smaller", "The next smaller quantity", smaller)
    yield candidate("larger", "The next larger quantity", allowed_from(lot + 1))
    if not coverage.periods:
        return
    last = coverage.periods[-1]
    last_offset = subject.rules.offset(last.period_start)
    shorter = allowed_from(lot - round_down(steps.of(last.quantity)))
    if len(coverage.periods) > 1 and 0 < shorter < lot:
        yield candidate(
            "shorter", f"Without its part of {subject.rules.label(last_offset)}", shorter
        )
    demand = subject.planned_demand if subject.is_last_level else subject.series.demand
    for offset in range(last_offset + 1, subject.periods):
        if demand[offset]:
            longer = allowed_from(lot + round_up(steps.of(demand[offset])))
            yield candidate("longer", f"With the demand of {subject.rules.label(offset)}", longer)
            return


def _tried(trials: Trials, candidate: _Candidate) -> Choice:
    kind, text, pins = candidate
    start = trials.subject.rules.start
    lots = [Lot(start(offset), quantity) for offset, quantity in sorted(pins.items())]

    def without_plan(status: Literal["ruled_out", "unsolved"], remark: str) -> Choice:
        return Choice(kind=kind, text=text, lots=lots, status=status, remark=remark)

    for offset, quantity in pins.items():
        if fault := _fault_of_lot(trials, offset, quantity):
            return without_plan("ruled_out", fault)
    try:
        trial = trials.best(pins)
    except Unsolved as error:
        return without_plan("unsolved", str(error))
    if trial is None:
        within = "the rules and what the other items leave" if trials.rooms else "the rules"
        return without_plan("ruled_out", f"No plan with it serves the demand within {within}.")
    if fault := trials.fault_of(trial):
        return without_plan("ruled_out", fault)
    reference = trials.reference
    measure = None if trial.measure is None else round(trial.measure - (reference.measure or 0), 6)
    # In a group the other items might make way, and regret is not the same under a pin.
    is_proven = trial.is_proven and trials.is_by_cost and not trials.rooms
    return Choice(
        kind=kind,
        text=text,
        lots=lots,
        status="optimal" if is_proven else "found",
        other_lots=[
            Lot(start(offset), trial.lots[offset])
            for offset, lot in enumerate(trials.subject.series.production)
            if offset not in pins and trial.lots[offset] not in (lot, reference.lots[offset])
        ],
        extra_cost=round(trial.value - reference.value, 6),
        extra_shortage=round(trial.shortage - reference.shortage, 6),
        extra_measure=measure,
    )


def _fault_of_lot(trials: Trials, offset: int, lot: float) -> str | None:
    """A solver lets a pinned lot stand, so the rules for a lot are checked here."""
    subject = trials.subject
    problem = trials.problem
    period = subject.rules.label(offset)
    if offset in decided_lots(problem, subject.level):
        return f"{period} was already decided."
    if not lot or subject.level > 1:
        return None
    capacity = in_period(problem.capacity, offset)
    if capacity == 0 and subject.is_cut_by_closed_days(offset):
        return f"Closed days leave {period} no lot."
    if capacity is not None and lot > capacity + TIE:
        return f"A lot in {period} can be at most {written(capacity)}."
    if lot < problem.min_lot - TIE:
        return f"The minimum lot is {written(problem.min_lot)}."
    if problem.lot_multiple and trials.steps.of(lot) % trials.steps.of(problem.lot_multiple):
        return f"A lot must be a multiple of {written(problem.lot_multiple)}."
    for room in trials.rooms:
        if lot > room.largest_lot(offset, with_overtime=True):
            span = trials.span(room.block_of_lot(offset))
            return f'The other items leave too little of "{room.name}" in {span}.'
    return None
