"""Pricing paths quickly, and improving them by seeded annealing. Nothing here proves anything."""

import numpy as np

from planner.lotsizing.core.compiled import kernel
from planner.lotsizing.core.instance import BACKLOG, HOLDING, LOST_SALES, SHORTAGE, Floats, Ints
from planner.lotsizing.scenarios.labels import held
from planner.lotsizing.scenarios.network import HIGHEST, LOWEST, MOST
from planner.lotsizing.scenarios.piecewise import whole

_COST, _LOST = range(2)
_TIE_BREAK = 1e-7
"""The weight of the sum of all costs, which steers to plans that no other dominates."""


@kernel
def _play(
    path: Ints,
    first: int,
    last: int,
    known: Floats,
    ledger: Floats,
    need: Ints,
    floor: Ints,
    limits: Ints,
    rates: Floats,
    tiers: Floats,
    ranges: Ints,
    lot_costs: Floats,
    pack: int,
    rule: int,
) -> int:
    """Replay a path that differs from the `known` one from period `first` up to `last`.

    Row t + 1 of a ledger has each scenario's cost in period t, and its losses so far. Returns the
    period from which the two ledgers agree again, or −1 if the path is infeasible.
    """
    for t in range(first, min(last + 1, len(path))):
        lot = path[t] - (path[t - 1] if t else 0)
        if lot and not ranges[0, 0] <= lot <= limits[MOST, t]:
            return -1
        if not limits[LOWEST, t] <= path[t] <= limits[HIGHEST, t]:
            return -1
    for t in range(first, len(path)):
        lot, index, same = path[t] - (path[t - 1] if t else 0), 0, t >= last
        while lot > ranges[index, 1]:
            index += 1
        for s in range(len(need)):
            net, cost = float(pack * path[t] - need[s, t]), 0.0
            if lot:
                cost = lot_costs[t, index, 0, s] + lot_costs[t, index, 1, s] * (
                    lot - ranges[index, 0]
                )
            if rule == LOST_SALES:
                before = known[t, _LOST, s] if t == first else ledger[t, _LOST, s]
                lost = max(before, -net)
                net, cost = net + lost, cost + rates[SHORTAGE, s, t] * (lost - before)
                ledger[t + 1, _LOST, s] = lost
                same &= lost == known[t + 1, _LOST, s]
                if net < floor[s, t]:
                    return -1
            elif rule == BACKLOG and net < 0:
                cost -= rates[SHORTAGE, s, t] * net
            if net > 0:
                cost += rates[HOLDING, s, t] * (held(tiers, s, net) if tiers.shape[1] > 1 else net)
            ledger[t + 1, _COST, s] = cost
        if same:
            return t + 1
    return len(path)


@kernel
def _draw(seed: Ints, count: int) -> int:
    """A whole number below `count`, from a generator that is the same on every machine."""
    seed[0] = seed[0] * 6364136223846793005 + 1442695040888963407
    return int((((seed[0] >> 33) & 0x7FFFFFFF) * count) >> 31)


@kernel
def _propose(
    path: Ints, trial: Ints, donors: Ints, need: Ints, known: Floats, pack: int, seed: Ints
) -> tuple[int, int]:
    """Change `trial` around one stretch between lots; return the periods that may differ."""
    periods = len(path)
    t, s, kind = _draw(seed, periods), _draw(seed, len(need)), _draw(seed, whole(10))
    first, last = t, t + 1
    while first and path[first - 1] == path[t]:
        first -= 1
    while last < periods and path[last] == path[t]:
        last += 1
    if kind == 0:  # Follow another plan for a while.
        donor, last = _draw(seed, len(donors)), min(t + 1 + _draw(seed, 2 * periods), periods)
        shift = path[t] - donors[donor, t] if _draw(seed, whole(2)) else 0
        for u in range(first, last):
            trial[u] = donors[donor, u] + shift
        return first, last
    if kind <= 4:  # Raise or lower this stretch, or all up to a later lot.
        scale = abs(need[s, last - 1] - need[s, max(first - 1, 0)]) // pack + 2
        step = int(scale ** (_draw(seed, whole(1000)) / 1000)) * (1 if kind % 2 else -1)
        if kind > 2:
            last = min(last + _draw(seed, 2 * (periods - last) + 1), periods)
            while last < periods and path[last] == path[last - 1]:
                last += 1
        for u in range(first, last):
            trial[u] += step
        return first, last
    following = path[last] if last < periods else path[t]
    end = last  # The stretch is given a new end, and a level to suit it.
    if kind == 5:
        end, following = t + 1, path[t]
    elif kind == 6:
        end = first
    elif kind <= 8:
        end = min(last + (1 if kind == 7 else -1), periods)
    level = path[t]
    if end > first:
        style = _draw(seed, whole(3))
        if style == 0:
            level += (need[s, end - 1] - need[s, last - 1]) // pack
        elif style == 1 or kind == 9:
            level = -((int(known[first, _LOST, s]) - need[s, end - 1]) // pack)
    for u in range(first, max(end, last)):
        trial[u] = level if u < end else following
    return first, max(end, last)


@kernel
def _score(costs: Floats, goal: Floats, softness: float) -> float:
    """The weighted sum if `softness` is infinite, else the maximum, rounded off by `softness`."""
    worst, total, mean = -np.inf, 0.0, 0.0
    for s in range(len(costs)):
        excess = (costs[s] - goal[0, s]) * goal[1, s]
        worst, total, mean = max(worst, excess), total + costs[s], mean + goal[2, s] * excess
    if softness == np.inf:
        worst = mean
    elif softness:
        mass = 0.0
        for s in range(len(costs)):
            below = ((costs[s] - goal[0, s]) * goal[1, s] - worst) / softness
            mass += goal[2, s] * np.exp(below) if below > -20 else 0.0
        worst += softness * np.log(mass)
    return worst + _TIE_BREAK * total


@kernel
def anneal(
    path: Ints,
    steps: int,
    heat: float,
    softness: float,
    goal: Floats,
    donors: Ints,
    need: Ints,
    floor: Ints,
    limits: Ints,
    rates: Floats,
    tiers: Floats,
    ranges: Ints,
    lot_costs: Floats,
    pack: int,
    rule: int,
) -> tuple[Ints, Floats]:
    """The best path found in `steps` moves, and its costs, which are infinite if it is infeasible.

    The rows of `goal` are each scenario's reference cost, the scale of its excess over that, and
    its weight. `heat` and `softness` fall to 0 on the way.
    """
    periods, scenarios = len(path), len(need)
    known, ledger = np.zeros((periods + 1, 2, scenarios)), np.zeros((periods + 1, 2, scenarios))
    costs, changed, best_costs = np.zeros(scenarios), np.zeros(scenarios), np.zeros(scenarios)
    path, trial, best = path.copy(), path.copy(), path.copy()
    seed, record = np.zeros(1, np.int64), np.inf
    seed[0] = steps + path[periods // 2]
    first, last = whole(0), periods
    for step in range(steps + 1):
        if step:
            first, last = _propose(path, trial, donors, need, known, pack, seed)
        end = _play(
            trial, first, last, known, ledger, need, floor, limits, rates, tiers, ranges, lot_costs,
            pack, rule,
        )  # fmt: skip
        accept = end >= 0
        if accept:
            for s in range(scenarios):
                changed[s] = costs[s]
                for t in range(first + 1, end + 1):
                    changed[s] += ledger[t, _COST, s] - known[t, _COST, s]
            value = _score(changed, goal, softness if softness == np.inf else 0.0)
            if value < record:
                record = value
                for t in range(periods):
                    best[t] = trial[t]
                for s in range(scenarios):
                    best_costs[s] = changed[s]
            left = 1 - step / (steps + 1)
            rise = _score(changed, goal, softness * left**3) - _score(
                costs, goal, softness * left**3
            )
            allowed = -heat * left**2 * np.log((_draw(seed, whole(2**30)) + 1) / 2**30)
            accept = step == 0 or rise <= allowed
        elif step == 0:
            best_costs[0] = np.inf
            break
        for t in range(first, last):
            path[t] = trial[t] = trial[t] if accept else path[t]
        for s in range(scenarios if accept else 0):
            costs[s] = changed[s]
            for t in range(first + 1, end + 1):
                known[t, _COST, s], known[t, _LOST, s] = ledger[t, _COST, s], ledger[t, _LOST, s]
    return best, best_costs


@kernel
def repaired(path: Ints, need: Ints, floor: Ints, limits: Ints, least: int, pack: int) -> Ints:
    """A feasible path near `path`: lots are rounded to the rules, then raised as late as can be.

    `floor` is 0 wherever the lowest levels already ensure the safety stock.
    """
    periods = len(path)
    lots, level = np.zeros(periods, np.int64), 0
    for t in range(periods):
        lot = min(path[t] - level, limits[MOST, t])
        lots[t] = max(lot, least) if lot > 0 and 2 * lot >= least else 0
        level += lots[t]
    lost, t, level, stuck, step = np.zeros(len(need), np.int64), 0, 0, -1, 0
    while t < periods:
        level += lots[t]
        missing = limits[LOWEST, t] - level
        for s in range(len(need)):
            net = pack * level - need[s, t] + lost[s]
            lost[s] -= min(net, 0)
            if floor[s, t]:
                missing = max(missing, -((net - floor[s, t]) // pack))
        if missing <= 0:
            t += 1
            continue
        # Extra supply may only avoid an earlier loss, so the step doubles until it tells.
        step = (
            min(2 * step, limits[HIGHEST, periods - 1])
            if stuck == missing * periods + t
            else missing
        )
        stuck = missing * periods + t
        while lots[t] == limits[MOST, t]:
            t -= 1
        lots[t] = min(max(lots[t] + step, least), limits[MOST, t])
        t, level = 0, 0
        for s in range(len(need)):
            lost[s] = 0
    level, enough = 0, 0
    for t in range(periods):
        for s in range(len(need)):
            enough = max(enough, limits[LOWEST, t], -(-(need[s, t] + floor[s, t]) // pack))
    for t in range(periods):
        if level < enough:
            level += min(lots[t], max(enough - level, least))
        lots[t] = level
    return lots
