"""The rules and resources that shape an order.

A rule shapes it if the order would be another without that rule. So each is lifted in turn, and the
item solved again. Two rules can each hide the other, so one that the order just meets is named too.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

from planner.rolling.explaining.room import ROUNDING, Block, Room
from planner.rolling.explaining.trials import TIE, Pins, Trial, Trials
from planner.rolling.explaining.variants import AnyProblem, decided_lots, with_level_keys
from planner.rolling.inputs.values import in_period, written
from planner.rolling.models.base import changed

_NOTABLE_PRICE = 0.005


@dataclass(frozen=True, slots=True)
class Influence:
    """A rule or resource that shapes the order.

    Attributes:
        kind: The rule's column, or `closed_days`, `buffer`, `discounts`, `decided` or `resource`.
            `earlier_plan` says that the order is not the one that a fresh start would give.
        quantity_without: The order without it, if lifting it alone changes the order.
        saving_without: What the plan would then cost less, where that is proven.
        price: About what one more unit of the `resource` would save.
    """

    kind: str
    text: str
    quantity_without: float | None = None
    saving_without: float | None = None
    resource: str | None = None
    price: float | None = None


class _Rule(NamedTuple):
    """`lifted` is the problem without it. Lifting some rules also changes what a plan costs."""

    kind: str
    name: str
    lifted: AnyProblem
    is_just_met: bool = False
    keeps_costs: bool = True


class Shaping:
    def __init__(self, trials: Trials) -> None:
        self._trials = trials
        self._subject = trials.subject

    def influences(self) -> Iterator[Influence]:
        """It raises `Unsolved` when the time is up. What it gave until then holds."""
        yield from self._resources()
        lot = self._free.lots[self._subject.offset]
        if self._trials.is_by_cost and not self._is_cheapest and lot != self._subject.lot:
            afresh = f"Planned afresh, {self._outcome(lot, self._free)}."
            yield Influence("earlier_plan", f"{self._trials.why_not_cheapest} {afresh}", lot)
        for rule in self._rules():
            if influence := self._lifted(rule):
                yield influence

    # The item's own rules.

    def _rules(self) -> Iterator[_Rule]:
        subject = self._subject
        problem = self._trials.problem
        is_factory = subject.level == 1
        whose = "The" if is_factory else "The factory's"
        if problem.min_lot:
            name = f"{whose} minimum lot of {written(problem.min_lot)}"
            is_met = is_factory and subject.lot == problem.min_lot
            yield _Rule("min_lot", name, changed(problem, min_lot=0), is_met)
        if problem.lot_multiple:
            name = f"{whose} lot multiple of {written(problem.lot_multiple)}"
            yield _Rule("lot_multiple", name, changed(problem, lot_multiple=None))
        has_error = getattr(problem, "has_error", False)
        if problem.capacity is not None:
            is_met = is_factory and subject.lot == in_period(problem.capacity, subject.offset)
            yield _Rule("capacity", "", changed(problem, capacity=None), is_met, not has_error)
        if problem.shelf_life:
            name = f"The shelf life of {subject.rules.periods.counted(problem.shelf_life)}"
            yield _Rule("shelf_life", name, changed(problem, shelf_life=None))
        yield from self._stock_rules()
        if has_error:
            certain = changed(problem, demand_sd=0, demand_mean=None, buffer_value=0)
            yield _Rule("buffer", "The buffer against forecast error", certain, keeps_costs=False)
        if getattr(problem, "limit", None) is not None:
            kind = "expenditure_limit" if problem.model == "budget" else "stock_limit"
            name = f"The limit of {written(problem.limit)} on {self._trials.measure_name}"
            yield _Rule(kind, name, changed(problem, limit=None, soft_limit=False))
        if subject.level_keys.get("discounts"):
            plain = with_level_keys(problem, subject.level, discounts=())
            yield _Rule("discounts", "The quantity discount", plain, keeps_costs=False)
        if decided_lots(problem, subject.level):
            free = with_level_keys(problem, subject.level, fixed=None)
            yield _Rule(
                "decided", "What was already decided for other periods", free, keeps_costs=False
            )

    def _stock_rules(self) -> Iterator[_Rule]:
        problem = self._trials.problem
        is_single = problem.model == "single"
        if problem.safety_stock:
            holds_buffer = self._subject.buffering and not getattr(problem, "has_error", False)
            name = "The safety stock, with the buffer" if holds_buffer else "The safety stock"
            yield _Rule("safety_stock", name, changed(problem, safety_stock=0))
        if problem.max_stock is not None:
            name = "The ceiling on stock"
            if self._subject.shelf_life and not is_single:
                name += ", from the shelf life or max_stock"
            elif not isinstance(problem.max_stock, tuple):
                name += f" of {written(problem.max_stock)}"
            yield _Rule("max_stock", name, changed(problem, max_stock=None))

    @cached_property
    def _free(self) -> Trial:
        """The item's own choice under all rules. It is the stored plan, unless that was steadied,
        planned with other items, not proven best or decided earlier."""
        free = self._trials.best({})
        return free if free and not self._trials.fault_of(free) else self._trials.reference

    def _lifted(self, rule: _Rule) -> Influence | None:
        trials = self._trials
        lifted = trials.best({}, rule.lifted)
        if lifted and not self._changes_order(lifted, partial(trials.best, problem=rule.lifted)):
            lifted = None
        kind, name = self._capacity(lifted) if rule.kind == "capacity" else (rule.kind, rule.name)
        if lifted is None:
            return (
                Influence(kind, f"{name}. The order is exactly that.") if rule.is_just_met else None
            )
        saving = None
        is_proven = lifted.is_proven and self._free.is_proven and not trials.rooms
        if rule.keeps_costs and trials.is_by_cost and is_proven:
            saving = round(self._free.value - lifted.value, 6)
        lot = lifted.lots[self._subject.offset]
        without = "With no limit on any lot" if rule.kind == "capacity" else "Without it"
        if self._subject.dropped_demand:
            without += " and no more demand served"
        text = f"{name}. {without}, {self._outcome(lot, lifted)}"
        if saving and saving >= _NOTABLE_PRICE:
            text += f", and the plan would cost {saving:,.2f} less"
        return Influence(kind, f"{text}.", lot, saving)

    def _changes_order(self, lifted: Trial, solve: Callable[[Pins], Trial | None]) -> bool:
        """Whether what was lifted is what moves the order, and not a tie or another cause.

        `solve` gives the plan around some pins with the same thing lifted.
        """
        subject = self._subject
        lot = lifted.lots[subject.offset]
        if lot == subject.lot:
            return False
        if not self._is_cheapest and lot == self._free.lots[subject.offset]:
            return False
        if not self._trials.is_by_cost:
            return True
        kept = solve({subject.offset: subject.lot})
        return kept is None or kept.value > lifted.value + TIE

    @property
    def _is_cheapest(self) -> bool:
        """Whether no other decision for the order's period was found to be cheaper."""
        trials = self._trials
        return trials.is_by_cost and self._free.value >= trials.reference.value - TIE

    def _capacity(self, lifted: Trial | None) -> tuple[str, str]:
        """The kind and name of the capacity that binds: the first from the order's period on."""
        subject = self._subject
        problem = self._trials.problem
        passed = [
            offset
            for offset, lot in enumerate(lifted.made if lifted else ())
            if (most := in_period(problem.capacity, offset)) is not None and lot > most
        ]
        later = [offset for offset in passed if offset >= subject.offset]
        offset = min(later, default=max(passed, default=subject.offset))
        period = subject.rules.label(offset)
        capacity = in_period(problem.capacity, offset)
        if capacity is None:
            return "capacity", "The capacity"
        if subject.is_cut_by_closed_days(offset):
            left = f"a capacity of {written(capacity)}" if capacity else "no lot"
            return "closed_days", f"The calendar: closed days leave {period} {left}"
        if offset < subject.schedule.first_arrival:
            return "lead_time_days", f"The lead time, by which no new lot can arrive in {period}"
        if problem.model != "single" and (subject.shelf_life or subject.resources):
            # These models are told of a shelf life or a full resource by a cap on their lots.
            cause = "shelf life" if subject.shelf_life else "resources"
            return (
                "capacity",
                f"The cap of {written(capacity)} in {period}, from its capacity or {cause}",
            )
        whose = "The" if subject.level == 1 else "The factory's"
        is_under_way = offset == 0 and subject.rules.as_of > subject.rules.start(0)
        when = f"the rest of {period}" if is_under_way else period
        return "capacity", f"{whose} capacity of {written(capacity)} in {when}"

    def _outcome(self, lot: float, trial: Trial) -> str:
        period = self._subject.rules.label(self._subject.offset)
        text = f"the order would be {written(lot)}" if lot else f"{period} would have no order"
        return text if trial.is_proven else f"{text} in the best plan found"

    # The resources that it shares.

    def _resources(self) -> Iterator[Influence]:
        trials = self._trials
        subject = self._subject
        alone = trials.alone({}) if trials.rooms else None
        if alone and not self._changes_order(alone, trials.alone):
            alone = None
        for room in trials.rooms:
            lacking = (
                room.lacking(alone.made, alone.stocks[0], with_overtime=False) if alone else []
            )
            own_block = room.block_of_lot(subject.offset)
            if alone and lacking:
                block, lacks = _nearest(lacking, own_block)
                lot = alone.lots[subject.offset]
                text = (
                    f"With its resources to itself, {self._outcome(lot, alone)}. That plan needs "
                    f"{written(lacks)} {room.unit} more in {trials.span(block)} than are left."
                )
                yield self._of_resource(room, block, text, lot)
            elif own_block.spare(with_overtime=False) <= ROUNDING:
                yield self._of_resource(
                    room, own_block, f"It is full in {trials.span(own_block)}.", None
                )

    def _of_resource(self, room: Room, block: Block, text: str, lot: float | None) -> Influence:
        price = room.prices[block.offsets[0]]
        if price and price >= _NOTABLE_PRICE:
            text += f" One more unit of it there would save about {price:,.2f}."
        text = f'The resource "{room.name}". {text}'
        return Influence("resource", text, lot, resource=room.name, price=price)


def _nearest(lacking: list[tuple[Block, float]], own: Block) -> tuple[Block, float]:
    """Of two that are as near, the later: a full period mostly moves an order forward."""
    return min(reversed(lacking), key=lambda each: abs(each[0].offsets[0] - own.offsets[0]))
