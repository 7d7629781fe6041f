"""Two outcomes for one group, side by side. Each series has a value for each period."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from datetime import date

from planner.rolling.inputs.item_data import ItemData, ItemGroup
from planner.rolling.outcome import GroupOutcome, ItemOutcome, NewOrder, ResourceLoad, Series
from planner.rolling.outline import PlanOutline, outline_of
from planner.rolling.rules import Rules
from planner.service.what_if.experiment import Experiment

_DECIMALS = 6


@dataclass(frozen=True, slots=True, kw_only=True)
class Totals:
    """Figures over the window, or their difference.

    Attributes:
        cost: Of setups, units, holding and shortage, and for a whole group also of overtime.
        stock: The mean of the periods' end stocks, over all levels of a chain.
        end_stock: What is left after the last period. Its cost is paid, and its use is to come.
        shortage: The sum over the periods. A unit of backlog counts in each period that it waits.
        lots: How many lots the factory makes.
    """

    cost: float
    stock: float
    end_stock: float
    shortage: float
    lots: int


@dataclass(frozen=True, slots=True)
class PlanAlert:
    kind: str
    message: str


@dataclass(frozen=True, slots=True, kw_only=True)
class ComparedPlan:
    """One item's plan on one side. Its series are 0 if it has an `error`, or no demand.

    Attributes:
        production: The factory's lots, the committed ones included.
        stock: Over all levels of a chain. `levels` has each one.
        gap: The share by which it can at most be above the best, unless it is proven best.
        fill_rate: The expected one, if the plan allows for forecast error.
        orders: Those that a cycle would commit.
    """

    totals: Totals
    demand: list[float]
    production: list[float]
    stock: list[float]
    shortage: list[float]
    levels: list[Series]
    gap: float | None
    fill_rate: float | None
    orders: list[NewOrder]
    alerts: list[PlanAlert]
    error: str | None


@dataclass(frozen=True, slots=True, kw_only=True)
class ItemComparison:
    """`committed` has the factory's orders, which stand on both sides."""

    item: str
    committed: list[float]
    current: ComparedPlan
    new: ComparedPlan
    difference: Totals | None

    @property
    def moves(self) -> bool:
        """Whether any of its lots differs."""
        current, new = (
            [plan.production, *(list(level.production) for level in plan.levels)]
            for plan in (self.current, self.new)
        )
        return current != new


@dataclass(frozen=True, slots=True)
class ComparedLoad:
    """A resource on one side. Within a block, `capacity` is what earlier periods have left."""

    capacity: list[float]
    load: list[float]
    overtime: float
    overtime_cost: float


@dataclass(frozen=True, slots=True)
class ResourceComparison:
    resource: str
    unit: str | None
    current: ComparedLoad
    new: ComparedLoad


@dataclass(frozen=True, slots=True, kw_only=True)
class Comparison:
    """The totals are those of the whole group.

    Attributes:
        difference: New less current. Null if an item can be planned on only one side, or no item
            on either.
        is_stored: Whether the current side is what the last cycle stored. If not, it is what a
            cycle would plan now without the change.
        items: The item that was asked about, and then those of its group whose plan differs.
        gap: The largest of any plan on either side.
    """

    period_starts: list[date]
    current: Totals
    new: Totals
    difference: Totals | None
    is_stored: bool
    item_count: int
    gap: float | None
    items: list[ItemComparison]
    resources: list[ResourceComparison]


def compare(experiment: Experiment, current: GroupOutcome, new: GroupOutcome) -> Comparison:
    rules = experiment.rules
    outlines = [_outline(experiment, each) for each in (*current.items, *new.items)]
    periods = max((len(each.series.demand) for each in outlines if each), default=0)
    items = [
        _item(experiment, data, before, after, periods)
        for data, before, after in zip(
            experiment.current.items, current.items, new.items, strict=True
        )
    ]
    resources = _resources(experiment, current, new, periods)
    current_totals = _sum([each.current for each in items], [each.current for each in resources])
    new_totals = _sum([each.new for each in items], [each.new for each in resources])
    has_plan = not all(each.current.error for each in items)
    is_comparable = has_plan and all(each.difference for each in items)
    listed = [each for each in items if each.item == experiment.item or _differs(each)]
    listed.sort(key=lambda each: (each.item != experiment.item, -_size(each), each.item))
    return Comparison(
        period_starts=[rules.start(offset) for offset in range(periods)],
        current=current_totals,
        new=new_totals,
        difference=_less(new_totals, current_totals) if is_comparable else None,
        is_stored=all(_is_as_stored(experiment, outcome) for outcome in current.items),
        item_count=len(items),
        gap=max((each.gap for each in outlines if each and each.gap), default=None),
        items=listed,
        resources=resources,
    )


def _outline(experiment: Experiment, outcome: ItemOutcome) -> PlanOutline | None:
    if outcome.unchanged:
        return experiment.stored[outcome.item]
    return outline_of(outcome.plan) if outcome.plan else None


def _is_as_stored(experiment: Experiment, outcome: ItemOutcome) -> bool:
    if outcome.error and outcome.item in experiment.failed:
        return True
    return outcome.unchanged or (outcome.plan is None and outcome.item not in experiment.stored)


def _item(
    experiment: Experiment, data: ItemData, before: ItemOutcome, after: ItemOutcome, periods: int
) -> ItemComparison:
    current = _plan(_outline(experiment, before), before, periods)
    new = _plan(_outline(experiment, after), after, periods)
    is_comparable = bool(current.error) == bool(new.error)
    return ItemComparison(
        item=data.name,
        committed=_committed(data, experiment.rules, periods),
        current=current,
        new=new,
        difference=_less(new.totals, current.totals) if is_comparable else None,
    )


def _plan(outline: PlanOutline | None, outcome: ItemOutcome, periods: int) -> ComparedPlan:
    outline = outline or PlanOutline(Series(0, (), (), (), ()), [], None, None)
    whole = _padded(outline.series, periods)
    levels = [_padded(level, periods) for level in outline.levels]
    stocks = zip(*(level.stock for level in levels or [whole]), strict=True)
    stock = [round(sum(each), _DECIMALS) for each in stocks]
    totals = Totals(
        cost=whole.cost,
        stock=round(sum(stock) / (periods or 1), _DECIMALS),
        end_stock=stock[-1] if stock else 0,
        shortage=round(sum(whole.shortage), _DECIMALS),
        lots=sum(map(bool, whole.production)),
    )
    return ComparedPlan(
        totals=totals,
        demand=list(whole.demand),
        production=list(whole.production),
        stock=stock,
        shortage=list(whole.shortage),
        levels=levels,
        gap=outline.gap,
        fill_rate=outline.fill_rate,
        orders=list(outcome.orders),
        alerts=[PlanAlert(alert.kind, alert.message) for alert in outcome.alerts],
        error=outcome.error,
    )


def _padded(series: Series, periods: int) -> Series:
    """What is left when a plan ends stays where it is."""
    more = periods - len(series.stock)
    nothing = [0] * more
    return Series(
        cost=series.cost,
        demand=[*series.demand, *nothing],
        production=[*series.production, *nothing],
        stock=[*series.stock, *[series.stock[-1] if series.stock else 0] * more],
        shortage=[*series.shortage, *nothing],
        name=series.name,
    )


def _committed(data: ItemData, rules: Rules, periods: int) -> list[float]:
    committed = [0.0] * periods
    for order in data.orders:
        offset = rules.offset(order.period_start)
        if order.level == 1 and order.status != "cancelled" and 0 <= offset < periods:
            committed[offset] += order.quantity
    return committed


def _resources(
    experiment: Experiment, current: GroupOutcome, new: GroupOutcome, periods: int
) -> list[ResourceComparison]:
    """A resource whose row is bad on one side is left out. Its items have the error."""
    before = {each.name: each for each in current.resources}
    return [
        ResourceComparison(
            after.name,
            after.unit,
            _load(before[after.name], experiment.current, periods),
            _load(after, experiment.new, periods),
        )
        for after in new.resources
        if after.name in before
    ]


def _load(load: ResourceLoad, group: ItemGroup, periods: int) -> ComparedLoad:
    used = (data.sharing.resources for data in group.items if data.sharing)
    row = next(each[load.name].settings for each in used if load.name in each)
    overtime = round(sum(load.overtime), _DECIMALS)
    cost = round(overtime * (row.get("overtime_cost") or 0), _DECIMALS)
    return ComparedLoad(list(load.capacity[:periods]), list(load.load[:periods]), overtime, cost)


def _differs(each: ItemComparison) -> bool:
    current = each.current
    new = each.new
    return each.moves or (current.totals, current.error) != (new.totals, new.error)


def _size(each: ItemComparison) -> float:
    return abs(each.new.totals.cost - each.current.totals.cost)


def _sum(plans: Sequence[ComparedPlan], loads: Sequence[ComparedLoad]) -> Totals:
    sums = {
        figure.name: sum(getattr(plan.totals, figure.name) for plan in plans)
        for figure in fields(Totals)
    }
    sums["cost"] += sum(load.overtime_cost for load in loads)
    return Totals(**{name: round(value, _DECIMALS) for name, value in sums.items()})


def _less(new: Totals, current: Totals) -> Totals:
    names = (figure.name for figure in fields(Totals))
    return Totals(
        **{name: round(getattr(new, name) - getattr(current, name), _DECIMALS) for name in names}
    )
