"""Compile the models' kernels ahead of their first use, on all cores.

Left to itself, a process compiles one kernel after another as it meets them, and two processes
compile the same ones twice. Here a few small problems of each kind are solved side by side,
which leaves its kernels in the cache. A kernel that they miss is still compiled when it is needed.
"""

import gc
import hashlib
import logging
import os
import sys
from collections.abc import Callable, Iterable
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


def _plant(**item_keys: Any) -> dict[str, Any]:
    items = [
        {"name": str(number), **_ITEM, "holding_cost": 1 + number / 4, "uses": _USES, **item_keys}
        for number in range(8)
    ]
    line = {"name": "line", "capacity": 310}
    return {"model": "plant", "resources": [line], "items": items, "time_limit": 0.2}


_PROBLEMS: dict[str, list[dict[str, Any]]] = {
    "single": [_PLAIN, _LIMITED, _LIMITED | {"demand_sd": 5}],
    "chain": [_CHAIN | {"lost_sale_cost": 20}],
    "scenarios": [_SCENARIOS | {"capacity": 70, "lost_sale_cost": 20}, _SCENARIOS],
    "plant": [_plant(lot_multiple=5)],
    "budget": [
        _LIMITED | _BUDGET | {"limit": 60, "alternatives": True, "max_plans": 5},
        _LIMITED | {"model": "stock", "max_plans": 5},
    ],
    "plant without lot rules": [_plant()],
    "chain without lost sales": [_CHAIN],
}
"""Each name begins with its model's. `single` goes first, since others call its kernels."""


def warm_up(kinds: Iterable[str] = _PROBLEMS, meanwhile: Callable[[], object] = tuple) -> None:
    """Compile what is not in the cache yet. With one core, that is left to first use.

    Args:
        meanwhile: Work for this process while it waits, which may compile other kernels.
    """
    cold = [kind for kind in kinds if not _is_warm(kind)]
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    processes = min(len(cold), cores)
    if processes < 2:
        return
    event = {"event": "kernels.compiling"}
    logging.getLogger("planner").info("Preparing the solvers on %s cores.", processes, extra=event)
    # Collecting garbage would take a tenth of the time, in processes that soon end.
    with ProcessPoolExecutor(processes, get_context("spawn"), initializer=gc.disable) as pool:
        compiling = pool.map(_compile, cold)
        meanwhile()
        list(compiling)


def _compile(kind: str) -> None:
    for problem in _PROBLEMS[kind]:
        registry.solve(problem)
    for folder in cache_folders():
        with suppress(OSError):
            (folder / _marker(kind)).touch()
            return


def _is_warm(kind: str) -> bool:
    return any(os.path.exists(folder / _marker(kind)) for folder in cache_folders())


def _marker(kind: str) -> str:
    """The name of an empty file which says that this source has been through `_compile`."""
    solver = Path(__file__).parent / kind.split()[0] / "solver.py"
    identity = f"{source_digest(solver)} {numba.__version__} {sys.version}"
    return f"{kind.replace(' ', '-')}-{hashlib.sha256(identity.encode()).hexdigest()[:12]}.warm"


if __name__ == "__main__":
    warm_up()
