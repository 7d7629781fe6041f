"""The weeks, and what is checked after each."""

import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import count
from pathlib import Path
from random import Random
from unittest.mock import patch

from planner.service.settings import Settings
from tests.faults.cluster import Cluster
from tests.faults.launching import Launcher
from tests.faults.mixed import factory
from tests.faults.mixed.operators import Operators
from tests.faults.mixed.sabotage import Saboteur
from tests.faults.postgres import PrivatePostgres
from tests.faults.state import assert_whole, statuses, visible
from tests.plant import Plant, week

_TRIES_A_WEEK = 10
"""After so many the week's cycle is left to finish."""
_ORDERS = (
    "SELECT item, period_start, release_date, due_date, quantity, received_quantity, status, "
    "reason FROM orders"
)


def campaign(faults, seed):
    """Run in the current folder until so many faults have struck, and say how it went."""
    with ExitStack() as stack:
        server = stack.enter_context(PrivatePostgres())
        server.start()
        launcher = stack.enter_context(
            Launcher(Path.cwd(), "planner.service.workers.dask_executor")
        )
        saboteur = Saboteur(server, Cluster(stack, Path.cwd()), launcher, Random(seed))
        plant, twin = Plant(server.url), Plant("sqlite:///twin.db")
        for each in (plant, twin):
            stack.enter_context(each.database)
            factory.build(each)
        operators = Operators(plant, plant.settings(**factory.SETTINGS), Random(-seed))
        follower = _Follower(plant, twin)
        for number in count(1):
            with patch.object(Settings, "today", return_value=week(number)):
                for each in (plant, twin):
                    factory.feed(each, number, seed)
                _live_through(number, plant, saboteur, operators, faults)
                follower.catch_up(number, operators.done)
            _compare(plant, twin, operators)
            print(f"week {number}: {saboteur.faults.total()} of {faults} faults", file=sys.stderr)
            if saboteur.faults.total() >= faults:
                return _summary(plant, number, saboteur, operators)


def _live_through(number, plant, saboteur, operators, faults):
    is_published = "SELECT 1 FROM cycles WHERE status = 'finished' AND as_of = :day"
    with ThreadPoolExecutor(1) as thread:
        operators.pause.clear()
        working = thread.submit(operators.work, number)
        try:
            for attempt in count():
                assert attempt < 3 * _TRIES_A_WEEK, "No cycle finishes."
                if attempt < _TRIES_A_WEEK and saboteur.faults.total() < faults:
                    saboteur.run(week(number), faults)
                else:
                    saboteur.run_undisturbed(week(number))
                assert_whole(plant)
                if plant.sql(is_published, day=week(number)):
                    break
        finally:
            operators.pause.set()
        working.result()


class _Follower:
    """Takes the twin through what has taken effect in the plant, in the same order."""

    def __init__(self, plant, twin):
        self._plant, self._twin = plant, twin
        self._replayed = set()

    def catch_up(self, number, confirmed):
        logged = self._plant.sql("SELECT change_id, token FROM changes WHERE token IS NOT NULL")
        doubtful = {token for _, token in logged} ^ set(confirmed)
        assert not doubtful, [confirmed.get(token, "logged, but refused") for token in doubtful]
        events = [
            (change_id, 0, token) for change_id, token in logged if token not in self._replayed
        ]
        # A cycle took effect with its first order or, if it has none, at its end.
        events += self._plant.sql(
            "SELECT coalesce((SELECT min(change_id) FROM changes JOIN orders USING (order_id) "
            "WHERE cycle_id = c.cycle_id AND action = 'commit' AND actor = 'planner'), "
            "(SELECT max(change_id) FROM changes WHERE changed_at < c.finished_at)), cycle_id, '' "
            "FROM cycles c WHERE status = 'finished' AND as_of = :day",
            day=week(number),
        )
        for _, _, token in sorted(events):
            if token:
                confirmed[token].carry_out(self._twin, self._twin.settings(**factory.SETTINGS))
                self._replayed.add(token)
            else:
                self._twin.run(week(number), **factory.SETTINGS)


def _compare(plant, twin, operators):
    ours, theirs = plant.sql(_ORDERS), twin.sql(_ORDERS)
    assert len(ours) == len(theirs) and set(ours) == set(theirs), _apart(ours, theirs)
    for part in ("plans", "loads"):
        ours, theirs = visible(plant, [part])[part], visible(twin, [part])[part]
        assert ours == theirs, _apart(ours, theirs)
    book = {row[0]: row[1:] for row in plant.sql("SELECT order_id, quantity, status FROM orders")}
    assert operators.orders_at_the_erp() == book


def _apart(ours, theirs):
    return f"The plant has {set(ours) - set(theirs)}, and the twin {set(theirs) - set(ours)}."


def _summary(plant, weeks, saboteur, operators):
    kinds = ", ".join(f"{times} {fault}" for fault, times in saboteur.faults.most_common())
    return (
        f"{saboteur.faults.total()} faults ({kinds}) in {weeks} weeks, with "
        f"{len(operators.done):,} actions by operators and {statuses(plant).count('failed')} dead "
        f"cycles. All {len(operators.orders_at_the_erp()):,} orders are the twin's and the ERP's."
    )
