"""Compile the models' kernels ahead of their first use, on all cores.

Left to itself, a process compiles one kernel after another as it meets them, and two processes
compile the same ones twice. Here each model solves a few small problems in a process of its own,
which leaves its kernels in the cache. A kernel that they miss is still compiled when it is needed.
"""

import gc
import hashlib
import logging
import os
import sys
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numba

from planner.lotsizing import registry
from planner.lotsizing.core.kernel_cache import cache_folders, source_digest

_DEMAND = [30, 45, 20, 60, 35, 25, 50, 40, 15, 55]
_COSTS = {"setup_cost": 80, "holding_cost": 1, "time_limit": 2}
_PLAIN = {"demand": _DEMAND, **_COSTS}
_LIMITED = {**_PLAIN, "capacity": 70, "lost_sale_cost": 20}
_SCENARIOS = {
    "model": "scenarios",
    "scenarios": [{"demand": _DEMAND * 3}, {"demand": _DEMAND[::-1] * 3}, {"demand": [40] * 30}],
    "max_plans": 5,
    **_COSTS,
    "time_limit": 0.5,
}
_BUDGET = {"model": "budget", "expenditure": {"setup": 9, "holding": 1}, "block": 5}
_CHAIN = {
    "model": "chain",
    "demand": _DEMAND,
    "capacity": 90,
    "levels": [{"setup_cost": 80, "holding_cost": 1}, {"setup_cost": 20, "holding_cost": 2}],
    "compare": True,
}
_ITEM = {"demand": _DEMAND, "setup_cost": 80, "lost_sale_cost": 20}
_USES = [{"resource": "line", "setup": 5, "unit": 1}]
_PLANT = {
    "model": "plant",
    "resources": [{"name": "line", "capacity": 310}],
    "items": [
        {"name": str(number), **_ITEM, "holding_cost": 1 + number / 4, "uses": _USES}
        | ({"lot_multiple": 5} if number == 0 else {})
        for number in range(8)
    ],
    "time_limit": 0.2,
}

_PROBLEMS: dict[str, list[dict[str, Any]]] = {
    "single": [_PLAIN, _LIMITED, _LIMITED | {"demand_sd": 5}],
    "chain": [_CHAIN | {"lost_sale_cost": 20}, _CHAIN],
    "scenarios": [_SCENARIOS | {"capacity": 70, "lost_sale_cost": 20}, _SCENARIOS],
    "plant": [_PLANT],
    "budget": [
        _LIMITED | _BUDGET | {"limit": 60, "alternatives": True, "max_plans": 5},
        _LIMITED | {"model": "stock", "max_plans": 5},
    ],
}
"""`single` goes first, since `plant` and `budget` call its kernels."""


def warm_up(models: Iterable[str] = _PROBLEMS) -> None:
    """Compile what is not in the cache yet. With one core, that is left to first use."""
    cold = [model for model in models if not _is_warm(model)]
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    if min(len(cold), cores) < 2:
        return
    logging.getLogger("planner").info(
        "Compiling solver kernels for this machine. Later runs reuse them.",
        extra={"event": "kernels.compiling"},
    )
    with ProcessPoolExecutor(min(len(cold), cores), get_context("spawn")) as pool:
        list(pool.map(_compile, cold))


def _compile(model: str) -> None:
    gc.disable()  # Collecting would take a tenth of the time, in a process that soon ends.
    for problem in _PROBLEMS[model]:
        registry.solve(problem)
    for folder in cache_folders():
        with suppress(OSError):
            (folder / _marker(model)).touch()
            return


def _is_warm(model: str) -> bool:
    return any(os.path.exists(folder / _marker(model)) for folder in cache_folders())


def _marker(model: str) -> str:
    """The name of an empty file which says that this source has been through `_compile`."""
    solver = Path(__file__).parent / model / "solver.py"
    identity = f"{source_digest(solver)} {numba.__version__} {sys.version}"
    return f"{model}-{hashlib.sha256(identity.encode()).hexdigest()[:12]}.warm"


if __name__ == "__main__":
    warm_up()
