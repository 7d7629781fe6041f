"""A backtest of a database: read the items, replay them on the cores, and add up."""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import replace
from datetime import date
from functools import partial
from itertools import chain
from multiprocessing import get_context
from typing import TypeVar

from planner.backtest.case import Trial
from planner.backtest.comparison import Comparison
from planner.backtest.forecasts import ForecastKind
from planner.backtest.lessons import with_lessons
from planner.backtest.plant.replay import replay_group
from planner.backtest.replay import replay_item
from planner.errors import BadInput, NotFound, PlannerError
from planner.rolling.inputs.item_data import ItemData
from planner.rolling.uncertainty.history import LEADS
from planner.rolling.uncertainty.sample import sample_of
from planner.service.settings import Settings
from planner.service.workers.executors import cores
from planner.store.cycles.plant_periods import check_periods
from planner.store.database import Database
from planner.store.inputs.groups import item_names, shared_groups
from planner.store.inputs.history import demand_span, read_with_history

log = logging.getLogger("planner")

Read = TypeVar("Read")
Replayed = TypeVar("Replayed")
MAX_PERIODS = 3660
_BATCH_ITEMS = 250
_CYCLES_FOR_WORKERS = 4000
"""Fewer item cycles than this take less time than starting workers does."""


def run_backtest(
    database: Database,
    settings: Settings,
    first: date,
    last: date,
    forecast: ForecastKind = ForecastKind.PERFECT,
    items: Sequence[str] = (),
) -> Comparison:
    """Replay the periods that hold `first` to `last`, for `items` or for all. It only reads."""
    if settings.fence < 1:
        raise BadInput("fence: with 0, no rule of thumb would ever order. Use 1 or more.")
    if last < first:
        raise BadInput(f"--to: {last} is before --from, {first}. Swap them.")
    with database.read() as connection:
        check_periods(connection, settings.periods)
        names = item_names(connection)
        groups = shared_groups(connection)
        stored = demand_span(connection)
    if unknown := sorted(set(items) - set(names)):
        raise NotFound(f'--item: "{unknown[0]}" is not in items. Check its spelling.')
    if not names:
        raise BadInput("The items table is empty. Fill it with `planner import items FILE`.")
    trial = _trial(settings, first, last, forecast, stored)
    # As in a cycle, the whole plant teaches, whichever items are asked for.
    trial = with_lessons(trial, chain.from_iterable(_batches(database, trial, sample_of(names))))
    names = sorted(set(items)) or names
    workers = min(settings.workers or cores(), len(names))
    if len(names) * trial.periods < _CYCLES_FOR_WORKERS:
        workers = 1
    comparison = Comparison(trial)
    replays = _replays(_batches(database, trial, names), partial(replay_item, trial=trial), workers)
    for done, replay in enumerate(replays, 1):
        comparison.add(replay)
        if done % max(len(names) // 10, 100) == 0:
            progress = {"event": "backtest.progress"}
            log.info("Replayed %s of %s items.", f"{done:,}", f"{len(names):,}", extra=progress)
    asked = set(names)
    groups = [group for group in groups if not asked.isdisjoint(group)]
    _add_groups(comparison, database, groups, settings.workers or cores())
    return comparison


def _add_groups(
    comparison: Comparison, database: Database, groups: Sequence[Sequence[str]], workers: int
) -> None:
    """Replay these groups of items that share resources."""
    trial = comparison.trial
    workers = min(workers, len(groups) - 1) if len(groups) > 2 else 1  # The first is run here.

    def read(group: Sequence[str]) -> list[ItemData]:
        return list(chain.from_iterable(_batches(database, trial, list(group))))

    size = 4 * workers
    batches = (list(map(read, groups[at : at + size])) for at in range(0, len(groups), size))
    replays = _replays(batches, partial(replay_group, trial=trial), workers, chunk=1)
    for done, replay in enumerate(replays, 1):
        comparison.add_group(replay)
        progress = {"event": "backtest.progress"}
        log.info("Replayed %s of %s groups.", f"{done:,}", f"{len(groups):,}", extra=progress)


def _trial(
    settings: Settings,
    first: date,
    last: date,
    forecast: ForecastKind,
    stored: tuple[date, date] | None,
) -> Trial:
    """The periods asked for, up to the last with stored demand: after that it is unknown."""
    if stored is None:
        raise BadInput("There is no demand to replay. Load it with `planner import actuals FILE`.")
    periods = settings.periods
    start = periods.index(first)
    end = periods.index(min(last, stored[1]))
    if end < max(start, periods.index(stored[0])):
        raise BadInput(
            f"There is no demand from {first} to {last}. The stored demand runs from {stored[0]} "
            f"to {stored[1]}: choose --from and --to within that."
        )
    if end - start >= MAX_PERIODS:
        raise BadInput(
            f"--from: {first} to {last} is past the limit of {MAX_PERIODS:,} periods. Start later."
        )
    rules = settings.rules(periods.start(start))
    if forecast is ForecastKind.STORED:  # Cycles keep no more of it.
        rules = replace(rules, window=min(rules.window, LEADS))
    return Trial(rules, end - start + 1, forecast)


def _batches(database: Database, trial: Trial, names: list[str]) -> Iterator[list[ItemData]]:
    """Each batch is a short read of its own, so that a long backtest holds up no writer."""
    for first in range(0, len(names), _BATCH_ITEMS):
        with database.read() as connection:
            batch = read_with_history(
                connection, trial.hindsight_rules, names[first : first + _BATCH_ITEMS]
            )
        yield batch


def _replays(
    batches: Iterable[list[Read]], replay: Callable[[Read], Replayed], workers: int, chunk: int = 2
) -> Iterator[Replayed]:
    if workers == 1:
        for batch in batches:
            yield from map(replay, batch)
        return
    pool = ProcessPoolExecutor(workers, get_context("spawn"))
    try:
        for number, batch in enumerate(batches):
            own = number == 0  # One item here first, so that the workers find compiled kernels.
            yield from map(replay, batch[:own])
            yield from pool.map(replay, batch[own:], chunksize=chunk)
    except BrokenProcessPool:
        raise PlannerError("A worker died, perhaps for lack of memory. Try --workers 1.") from None
    finally:
        pool.shutdown(cancel_futures=True)
