"""Take a plant through weeks of imports and cycles, with kill -9 at random moments.

After each kill the plant must be whole, and show what an undisturbed twin showed either before
that command or after it. The command is then repeated, until the two are alike.
"""

import subprocess
import sys
import time
from collections import Counter
from itertools import count
from pathlib import Path
from random import Random

from sqlalchemy import inspect

from planner.store.database import Database
from tests.faults.state import assert_recovered, assert_whole, statuses, stock_up, visible
from tests.plant import Plant, week

NAMES = [f"item {number}" for number in range(600)]
WINDOW = 8
KILLS_A_COMMAND = 5
# The moments are drawn from when Python has loaded the program: before that, nothing can go wrong.
_LAUNCH = """
import alembic.command, psycopg
import planner.service.cycle.run, planner.service.exchange.imports, planner.store.schema.migrate
from planner.cli.main import main
print(flush=True)
main()
"""


class Killer:
    def __init__(self, url, kills, seed):
        self._url, self._random, self.left = url, Random(seed), kills
        self._usual_seconds = {"db": 0.1, "import": 0.1}
        self.counts = Counter()

    def attempts(self, *words):
        """Run a command until it ends by itself, yielding after each time that it is killed."""
        for attempt in count():
            usual = self._usual_seconds.get(words[0])
            is_doomed = usual and self.left and attempt < KILLS_A_COMMAND
            if not self._is_killed(words, self._random.uniform(0, usual) if is_doomed else None):
                return
            self.left -= 1
            yield

    def _is_killed(self, words, seconds):
        command = [sys.executable, "-c", _LAUNCH, *map(str, words), "--database-url", self._url]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
            process.stdout.readline()
            started = time.monotonic()
            try:
                _, errors = process.communicate(timeout=seconds)
            except subprocess.TimeoutExpired:
                process.kill()
                _, errors = process.communicate(timeout=60)  # It waits for the workers too.
        if process.returncode == -9:
            self.counts[words[0]] += 1
            return True
        assert process.returncode == 0, errors.decode()
        self._usual_seconds[words[0]] = time.monotonic() - started
        return False


def state(plant):
    return visible(plant), sorted(plant.sql("SELECT item, date, quantity FROM forecasts"))


def campaign(url, kills, seed):
    killer, random = Killer(url, kills, seed), Random(seed)
    for _ in killer.attempts("db", "upgrade"):
        with Database(url) as database, database.read() as connection:
            tables = inspect(connection).get_table_names()
        assert not tables or {"items", "orders", "planner_schema"} <= set(tables), tables
    plant, twin = Plant(url), Plant("sqlite:///twin.db")
    with plant.database, twin.database:
        for each in (plant, twin):
            stock_up(each, NAMES, weeks=0)
        for number in count(1):
            days = [week(number + ahead) for ahead in range(WINDOW)]
            rows = [f"{name},{day},{random.randrange(60)}" for name in NAMES for day in days]
            Path("forecasts.csv").write_text("\n".join(["item,date,quantity", *rows]))
            cycle = ("run", "--as-of", days[0], "--window", WINDOW)
            for words in (("import", "forecasts", "forecasts.csv"), cycle):
                before = state(twin)
                assert twin.command(*words).code == 0
                after = state(twin)
                for _ in killer.attempts(*words):
                    assert_whole(plant)
                    assert state(plant) in (before, after), words
                assert state(plant) == after, words
            assert_recovered(plant)
            print(f"week {number}: {kills - killer.left} of {kills} kills", file=sys.stderr)
            if not killer.left:
                break
        where = ", ".join(f"{times} in `{name}`" for name, times in killer.counts.items())
        dead, orders = statuses(plant).count("failed"), len(after[0]["orders"])
        return f"{kills} kills ({where}), {dead} dead cycles. All {orders:,} orders are the twin's."
