"""One item through the trial with its own model, once for each policy."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from planner.backtest.case import Trial
from planner.backtest.forecasts import history_needed
from planner.backtest.models.case import Books, ModelCase
from planner.backtest.models.outcomes import Outcome, outcome_of
from planner.backtest.models.policies import PLANNER, Policy, policies_for
from planner.lotsizing.chain.problem import MAX_CHAIN_PERIODS
from planner.lotsizing.core.instance import BACKLOG, FORBIDDEN
from planner.rolling.inputs.item_data import ItemData
from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.values import round_down

MODELS = ("scenarios", "budget", "stock", "chain")
_THRIFTY = ("least", "balanced")


@dataclass(frozen=True, slots=True)
class ModelReplay:
    """An item's outcome under each policy. `notes` qualify them."""

    model: str
    outcomes: dict[str, Outcome]
    notes: tuple[str, ...]


class Rolled(NamedTuple):
    lots: list[list[int]]
    """What each level released in each period, in steps."""
    is_unproven: bool


def obstacle(item: ItemParameters, trial: Trial) -> str | None:
    """Why an item cannot be replayed with its own model, if it cannot."""
    if item.shelf_life:
        return "its rules of thumb keep no shelf life"
    if trial.periods > MAX_CHAIN_PERIODS:  # The whole trial is priced as one problem.
        return f"it is replayed for at most {MAX_CHAIN_PERIODS:,} periods"
    return None


def replay_model(data: ItemData, trial: Trial) -> ModelReplay:
    """Replay an item that has one of the `MODELS`, and no `obstacle`."""
    case = ModelCase(data, trial)
    rolled = {name: roll(case, policy) for name, policy in policies_for(case.model).items()}
    outcomes = {name: outcome_of(case, each.lots) for name, each in rolled.items()}
    notes = _notes(case, outcomes, rolled[PLANNER].is_unproven)
    return ModelReplay(case.model, outcomes, tuple(notes))


def roll(case: ModelCase, policy: Policy) -> Rolled:
    """Let a policy decide at the start of each period, and then let the true demand come."""
    trial = case.trial
    stocks = [level.opening_stock for level in case.levels]
    stocks[-1] -= case.owed
    books = Books([{} for _ in case.levels], [])
    is_unproven = False
    for now in range(trial.periods):
        books.counts.append(stocks)
        is_last = now + trial.rules.window >= trial.periods
        commitment = policy.decide(case.cycle_model(now, books, policy.view), is_last)
        is_unproven |= commitment.is_unproven
        for order in commitment.orders:
            lot = round_down(case.steps.of(order.quantity))
            books.orders[order.level - 1][trial.rules.offset(order.period_start)] = lot
        stocks = _after_period(case, books, now)
    lots = [[orders.get(period, 0) for period in range(trial.periods)] for orders in books.orders]
    return Rolled(lots, is_unproven)


def _after_period(case: ModelCase, books: Books, now: int) -> list[int]:
    """Each level's end stock. A shipment that lacks supply is cut in the books."""
    stocks: list[int] = []
    for level, orders, stock in zip(case.levels, books.orders, books.counts[now], strict=True):
        if stocks and now in orders:
            orders[now] = min(orders[now], stocks[-1])
            stocks[-1] -= orders[now]
        stocks.append(stock + level.receipts[now] + orders.get(now - level.lead_time, 0))
    stocks[-1] -= case.demand[now]
    if case.points[0][-1].shortage_rule != BACKLOG:
        stocks[-1] = max(stocks[-1], 0)
    return stocks


def _notes(case: ModelCase, outcomes: dict[str, Outcome], is_unproven: bool) -> Iterator[str]:
    trial = case.trial
    if case.single.stored:
        yield from case.single.stored.notes
    if case.single.uses_forecast:
        yield "The stored forecast is taken as the truth in periods that have no actuals"
    if not case.is_counted:
        yield f"Stock starts from 0, because there is no count on or before {trial.rules.as_of}"
    if case.single.history < history_needed(trial.forecast, trial.rules.periods):
        yield "The first forecasts rest on less demand than they need"
    if case.has_spread:
        yield "The scenarios differ as they are stored today, also for every earlier cycle"
    elif case.model == "scenarios":
        yield "The stored scenarios have the same demand in these periods"
    if case.limit and (case.limit.surcharge or case.single.model.item.word("choose") in _THRIFTY):
        yield "The planner pays to lower the second objective, as choose or weight asks it to"
    is_short = any(each.short for each in outcomes.values())
    if is_short and case.points[0][-1].shortage_rule == FORBIDDEN:
        yield "Without a shortage cost, a unit short is charged its unit cost: compare fill rates"
    if case.single.data.sharing:
        yield "In this table, an item has its shared resources to itself"
    if is_unproven:
        yield "Some of the planner's plans were not proven best, so a run may differ from the next"
