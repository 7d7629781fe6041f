"""The savings under forecasts that are wrong, by the backtest's own policies."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import exp, log
from statistics import fmean

from planner.backtest.case import Case, Decision, Moment, Trial
from planner.backtest.forecasts import ForecastKind
from planner.backtest.lessons import with_lessons
from planner.backtest.planning import Cycle
from planner.backtest.replay import RIVALS, rival, roll
from planner.backtest.scores import Score
from planner.rolling.inputs.item_data import ItemData
from planner.rolling.replan import replan
from planner.service.settings import Settings
from scripts.benchmarks.demand_sets import CHOSEN_ON, HELD_OUT, JEWELRY, DemandSet

KINDS = (
    ForecastKind.MOVING_AVERAGE,
    ForecastKind.SEASONAL_NAIVE,
    ForecastKind.SMOOTHING,
    ForecastKind.NOISY,
)
LEAD_TIMES = (0, 2)
TEXTBOOK = "silver-meal+safety-stock"
TUNED = "tuned-rule"
TARGETS = {TEXTBOOK: 0.92, TUNED: 0.96}
PLAN_CHANGE = 0.25
FILL_RATE = 0.98
NEAR = 0.01
TIME_RATIO = 3
SEED = 1
QUICK_ITEMS = 5


@dataclass(frozen=True)
class Outcome:
    """One set, forecast and lead time. Costs are setup, holding and lost margin, by item."""

    name: str
    costs: dict[str, list[float]]
    totals: dict[str, Score]

    def ratio(self, policy: str) -> float:
        return sum(self.costs["planner"]) / sum(self.costs[policy])

    def ratio_alike(self, policy: str) -> float:
        """With every item weighted alike, of those that cost something under both."""
        pairs = zip(self.costs["planner"], self.costs[policy], strict=True)
        return geometric_mean(ours / theirs for ours, theirs in pairs if ours > 0 and theirs > 0)

    def fill_rate(self, policy: str = "planner") -> float:
        return 1 - self.totals[policy].short / self.totals[policy].demand

    def plan_change(self, policy: str = "planner") -> float:
        return self.totals[policy].changed / self.totals[policy].planned


def run(quick: bool) -> None:
    """The sets that the method was chosen on, those that only judge it, and then the rest."""
    count = QUICK_ITEMS if quick else None
    outcomes = []
    for label, sets in (("Chosen on", CHOSEN_ON), ("Held out", HELD_OUT)):
        own = [each for data in sets for each in compare_costs(data, count or data.sample)]
        summarise(label, own)
        outcomes += own
    summarise("All five sets", outcomes)
    for label, sets in (("Chosen on", CHOSEN_ON), ("Held out", HELD_OUT)):
        compare_fill_rates(label, sets, count)
    compare_under_capacity(count or JEWELRY.sample // 2)
    compare_times(QUICK_ITEMS)


def geometric_mean(values: Iterable[float]) -> float:
    return exp(fmean(map(log, values)))


def trial_of(
    data: DemandSet, items: Sequence[ItemData], kind: ForecastKind, window: int = 13
) -> Trial:
    rules = Settings(period=data.periods.kind, window=window).rules(data.day(data.history))
    return with_lessons(Trial(rules, len(items[0].actuals) - data.history, kind), items)


def replayed(
    data: DemandSet, items: Sequence[ItemData], kind: ForecastKind, rivals: Sequence[str]
) -> Outcome:
    trial = trial_of(data, items, kind)
    costs: dict[str, list[float]] = {name: [] for name in ("planner", *rivals)}
    totals = {name: Score() for name in costs}
    for item in items:
        case = Case(item, trial)
        # What every policy pays alike: the unit cost of all demand that the first stock leaves.
        unavoidable = item.settings["unit_cost"] * (sum(case.demand) - case.supply.opening_stock)
        for name in costs:
            found = roll(case, Cycle(case) if name == "planner" else rival(case, name))
            costs[name].append(round(found.cost - unavoidable, 6))
            totals[name] += found
    lead_time = items[0].settings.get("lead_time", 0)
    return Outcome(f"{data.name}, {kind}, lead time {lead_time}", costs, totals)


def compare_costs(data: DemandSet, count: int) -> list[Outcome]:
    outcomes = []
    for kind, lead_time in product(KINDS, LEAD_TIMES):
        items = data.items(count, SEED, lead_time=lead_time, capacity=None)
        outcomes.append(_printed(replayed(data, items, kind, RIVALS)))
    return outcomes


def compare_under_capacity(count: int) -> None:
    print("With each item's capacity, and lots in dozens:")
    items = JEWELRY.items(count, SEED, lot_multiple=12)
    summarise(
        "Under capacity", [_printed(replayed(JEWELRY, items, kind, RIVALS)) for kind in KINDS]
    )


def _printed(outcome: Outcome) -> Outcome:
    ratios = (
        f"{name} {outcome.ratio(name):.3f} (alike {outcome.ratio_alike(name):.3f})"
        for name in TARGETS
    )
    winners = [name for name in RIVALS if outcome.ratio(name) > 1]
    best = max(RIVALS, key=outcome.ratio)
    lost = f"; LOST to {len(winners)}, most to {best}, {outcome.ratio(best):.3f}" if winners else ""
    print(
        f"  {outcome.name}: {', '.join(ratios)}, plan change {outcome.plan_change():.2f}, "
        f"fill rate {outcome.fill_rate():.1%}{lost}",
        flush=True,
    )
    return outcome


def summarise(label: str, outcomes: Sequence[Outcome]) -> None:
    print(f"{label}, {len(outcomes)} cases. The planner's cost over that of:")
    for name in RIVALS:
        ratio = geometric_mean(each.ratio(name) for each in outcomes)
        alike = geometric_mean(each.ratio_alike(name) for each in outcomes)
        change = fmean(each.plan_change(name) for each in outcomes)
        target = _against(ratio, TARGETS[name]) if name in TARGETS else ""
        print(f"  {name}: {ratio:.3f}{target}, alike {alike:.3f}; its plan change {change:.2f}")
    change = fmean(each.plan_change() for each in outcomes)
    print(f"  The planner's plan change: {change:.3f}{_against(change, PLAN_CHANGE)}", flush=True)


def compare_fill_rates(label: str, sets: Sequence[DemandSet], count: int | None) -> None:
    """Without a shortage cost, on half the sample. The forecasts take the lead times in turn."""
    print(f"{label}: the fill rate reached, for a target of {FILL_RATE:.0%}")
    outcomes = []
    for number, data in enumerate(sets):
        for turn, kind in enumerate(KINDS, number):
            changes = {"lead_time": LEAD_TIMES[turn % 2], "capacity": None, "lost_sale_cost": None}
            items = data.items(count or data.sample // 2, SEED, **changes)
            outcome = replayed(data, items, kind, [TEXTBOOK])
            rates = f"{outcome.fill_rate():.2%}, {TEXTBOOK} {outcome.fill_rate(TEXTBOOK):.2%}"
            if outcome.fill_rate() > FILL_RATE + NEAR:
                rates += f"; at the lowest price {_lowest_fill_rate(data, items, kind):.2%}"
            elif outcome.fill_rate() < FILL_RATE - NEAR:
                rates += f"; first sales are {_share_of_first_sales(data, items):.2%} of demand"
            print(f"  {outcome.name}: {rates}", flush=True)
            outcomes.append(outcome)
    for name in ("planner", TEXTBOOK):
        near = sum(abs(each.fill_rate(name) - FILL_RATE) <= NEAR for each in outcomes)
        print(f"  {name}: within a point in {near} of {len(outcomes)} (target: four in five)")


def _lowest_fill_rate(data: DemandSet, items: Sequence[ItemData], kind: ForecastKind) -> float:
    """What plans serve that keep no buffer, and only meet their expected demand."""
    modest = [replace(item, settings={**item.settings, "fill_rate": 0.01}) for item in items]
    return replayed(data, modest, kind, []).fill_rate()


def _share_of_first_sales(data: DemandSet, items: Sequence[ItemData]) -> float:
    """Of the trial's demand: an item's first sale ever, and what follows before a lot can come."""
    unforeseen = 0.0
    total = 0.0
    for item in items:
        demand = [amount for _, _, amount in item.actuals]
        first = next(period for period, amount in enumerate(demand) if amount)
        first_lot = first + 1 + item.settings.get("lead_time", 0)
        unforeseen += sum(demand[data.history : first_lot])
        total += sum(demand[data.history :])
    return unforeseen / total


def compare_times(count: int) -> None:
    """A cycle's work on an item, from its rows to its outcome, in the same states both ways."""
    for window, capacity in product((13, 52), ({"capacity": None}, {})):
        items = JEWELRY.items(count, SEED, lead_time=2, **capacity)
        trial = trial_of(JEWELRY, items, ForecastKind.NOISY, window)
        seconds = {"measured": 0.0, "none": 0.0}
        for item in items:
            case = Case(item, trial)
            roll(case, _Timed(case, seconds))
        ratio = seconds["measured"] / seconds["none"]
        print(
            f"Time for an item against buffer = none, window {window}, "
            f"{'no' if capacity else 'with'} capacity: {ratio:.2f}{_against(ratio, TIME_RATIO)}",
            flush=True,
        )


class _Timed(Cycle):
    def __init__(self, case: Case, seconds: dict[str, float]) -> None:
        super().__init__(case)
        self._seconds = seconds

    def __call__(self, moment: Moment) -> Decision:
        trial = self._case.trial
        data = self.item_data(moment)
        for buffer in self._seconds if len(moment.forecast) == trial.rules.window else ():
            variant = replace(data, settings={**data.settings, "buffer": buffer})
            started = time.process_time()
            outcome = replan(variant, trial.cycles[moment.now])
            if moment.now:  # The first call may compile.
                self._seconds[buffer] += time.process_time() - started
            assert outcome.plan, outcome.error
        return super().__call__(moment)


def _against(value: float, at_most: float) -> str:
    return f" (target at most {at_most:g}: {'met' if value <= at_most else 'MISSED'})"
