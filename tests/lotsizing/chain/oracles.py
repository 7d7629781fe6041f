"""Two answers to a chain problem that share no code with the planner: enumeration and a MIP."""

from copy import copy
from itertools import product
from math import inf

import highspy


def series(value, periods, default=0):
    values = value if isinstance(value, list) else [value] * periods
    return [default if entry is None else entry for entry in values]


def tiers(discounts):
    """(start, end, factor) of each stretch of a discounted quantity."""
    steps = [(0, 1), *sorted((d["above"], d["factor"]) for d in discounts or ())]
    ends = [above for above, _ in steps[1:]] + [inf]
    return [(start, end, factor) for (start, factor), end in zip(steps, ends, strict=True)]


def charged(quantity, discounts):
    if not discounts:
        return quantity
    return sum(f * max(min(quantity, end) - start, 0) for start, end, f in tiers(discounts))


class Rules:
    """A problem's keys, each as one value a period."""

    def __init__(self, problem):
        self.problem, self.levels = problem, problem["levels"]
        self.demand = problem["demand"]
        self.periods = len(self.demand)
        self.capacity = series(problem.get("capacity"), self.periods, inf)
        self.safety = series(problem.get("safety_stock"), self.periods)
        self.most = series(problem.get("max_stock"), self.periods, inf)
        self.waits = problem.get("backlog_cost") is not None
        self.loses = problem.get("lost_sale_cost") is not None
        penalty = problem.get("backlog_cost" if self.waits else "lost_sale_cost")
        self.penalty = series(penalty, self.periods)
        self.min_lot, self.multiple = problem.get("min_lot", 0), problem.get("lot_multiple", 1)
        owed = sum(sum(series(level.get("fixed"), self.periods)) for level in self.levels[1:])
        self.largest = sum(self.demand) + max(self.safety) + owed + self.min_lot + self.multiple

    def get(self, place, key, t, default=0):
        value = self.levels[place].get(key)
        value = value[t] if isinstance(value, list) else value
        return default if value is None else value

    def choices(self, place, t, stock_before):
        fixed = self.get(place, "fixed", t, None)
        if fixed is not None:
            return [fixed]
        if t + self.levels[place].get("lead_time", 0) >= self.periods:
            return [0]
        if place:
            return range(stock_before + 1)
        lots = range(0, min(self.capacity[t], self.largest) + 1, self.multiple)
        return [lot for lot in lots if lot == 0 or lot >= self.min_lot]

    def level_cost(self, place, t, inflow, stock):
        level = self.levels[place]
        return (
            self.get(place, "setup_cost", t) * (inflow > 0)
            + self.get(place, "unit_cost", t) * charged(inflow, level.get("discounts"))
            + self.get(place, "holding_cost", t) * charged(stock, level.get("holding_discounts"))
        )


def _period(rules, t, states):
    """Every (stocks, goods in transit) after period t, with its least cost."""
    for place in range(len(rules.levels)):
        reached = {}
        for (stocks, transit), cost in states.items():
            for inflow in rules.choices(place, t, stocks[place - 1]):
                after, pipes = list(stocks), list(transit)
                arriving, *pipe = (*transit[place], inflow)
                pipes[place] = tuple(pipe)
                after[place] += arriving + rules.get(place, "receipts", t)
                if place:
                    after[place - 1] -= inflow
                    if after[place - 1] < 0:
                        continue
                total = cost + rules.level_cost(place, t, inflow, 0)
                key = (tuple(after), tuple(pipes))
                reached[key] = min(total, reached.get(key, inf))
        states = reached
    reached = {}
    for (stocks, transit), cost in states.items():
        net = stocks[-1] - rules.demand[t]
        if net < 0 and not (rules.loses or (rules.waits and t < rules.periods - 1)):
            continue
        held = (*stocks[:-1], max(net, 0))
        cost += rules.penalty[t] * max(-net, 0)
        cost += sum(rules.level_cost(place, t, 0, stock) for place, stock in enumerate(held))
        key = ((*stocks[:-1], net if rules.waits else held[-1]), transit)
        reached[key] = min(cost, reached.get(key, inf))
    return reached


def _layers(rules, floors, ceilings=None):
    stocks = tuple(level.get("opening_stock", 0) for level in rules.levels)
    transit = tuple((0,) * level.get("lead_time", 0) for level in rules.levels)
    layers = [{(stocks, transit): 0}]
    for t, floor in enumerate(floors):
        states = _period(rules, t, layers[-1])
        most = ceilings[t] if ceilings else inf
        layers.append(
            {key: cost for key, cost in states.items() if floor <= max(key[0][-1], 0) <= most}
        )
    return layers


def _floors(problem):
    """Safety stock, or the highest stock of the plans that lose no sale earlier than they must."""
    levels = [{k: v for k, v in level.items() if "cost" not in k} for level in problem["levels"]]
    rules = Rules(problem | {"levels": levels})
    rules.penalty = [rules.loses * (rules.periods - t) for t in range(rules.periods)]
    floors = [0] * rules.periods
    layers = _layers(rules, floors)
    least = min(layers[-1].values(), default=0)
    alive = {item for item in layers[-1].items() if item[1] == least}
    for t in reversed(range(rules.periods)):
        floors[t] = min(rules.safety[t], max([0, *(state[0][-1] for state, _ in alive)]))
        alive = {i for i in layers[t].items() if _period(rules, t, dict([i])).items() & alive}
    return floors


def limits(problem):
    """The last level's least and most stock in each period, under `max_stock`.

    The floor is the safety stock, as far as `max_stock` and any plan allow. The ceiling is
    `max_stock`, or else the stock that is left if open shipments bring just what was needed.
    """
    levels = [{k: v for k, v in level.items() if "cost" not in k} for level in problem["levels"]]
    rules = Rules(problem | {"levels": levels})
    rules.penalty = [rules.loses] * rules.periods
    last = len(levels) - 1
    lead = levels[last].get("lead_time", 0)
    states = _layers(rules, [])[0]
    leanest = levels[last].get("opening_stock", 0)
    floors = []
    ceilings = []
    for t in range(rules.periods):
        leanest += rules.get(last, "receipts", t) - rules.demand[t]
        leanest += rules.get(last, "fixed", t - lead) if t >= lead else 0
        ceilings.append(max(rules.most[t], leanest))
        states = {
            k: lost for k, lost in _period(rules, t, states).items() if k[0][-1] <= ceilings[t]
        }
        fewest = min(states.values(), default=0)
        able = sorted((key for key in states if states[key] == fewest), key=lambda key: -key[0][-1])
        fullest = next((key[0][-1] for key in able if _can_end(rules, t, key)), 0)
        floors.append(min(rules.safety[t], max(fullest, 0)))
        leanest = max(leanest, min(rules.safety[t], fullest))
    return floors, ceilings


def _can_end(rules, t, state):
    """Whether the fixed shipments after period t can still be supplied."""
    if not any(level.get("fixed") for level in rules.levels[1:]):
        return True
    relaxed = copy(rules)
    relaxed.demand = [0] * rules.periods
    relaxed.loses = True
    states = {state: 0}
    for later in range(t + 1, rules.periods):
        states = _period(relaxed, later, states)
    return bool(states)


def enumerated(problem):
    """The least cost over every whole-unit plan, or `None`. For tiny problems."""
    rules = Rules(problem)
    if "max_stock" in problem:
        return min(_layers(rules, *limits(problem))[-1].values(), default=None)
    floors = _floors(problem) if any(rules.safety) else rules.safety
    return min(_layers(rules, floors)[-1].values(), default=None)


def replayed(problem, plan):
    """The cost of a result's plan, after checking its rules and that it conserves every unit."""
    rules, cost = Rules(problem), 0
    outflows = [level.inflow for level in plan.levels[1:]] + [rules.demand]
    for place, (level, outflow) in enumerate(zip(plan.levels, outflows, strict=True)):
        net, lead = (rules.levels[place].get(key, 0) for key in ("opening_stock", "lead_time"))
        for t in range(rules.periods):
            lot = level.inflow[t]
            assert lot in rules.choices(place, t, lot)
            net += rules.get(place, "receipts", t) - outflow[t]
            net += level.inflow[t - lead] if t >= lead else 0
            assert level.stock[t] == max(net, 0)
            cost += rules.level_cost(place, t, lot, level.stock[t])
            if level is plan.levels[-1]:
                assert plan.shortage[t] == max(-net, 0)
                cost += rules.penalty[t] * plan.shortage[t]
                net = max(net, 0) if rules.loses else net
            assert net >= 0 or (level is plan.levels[-1] and rules.waits)
        assert net >= 0
    return cost


def by_mip(problem):
    """The optimum of the plain big-M program, or `None`. Safety stock must be within reach,
    and no stock above `max_stock` unavoidable."""
    rules, highs = Rules(problem), highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
        highs.setOptionValue(option, value)
    periods, places = range(rules.periods), range(len(rules.levels))
    big = rules.largest + rules.periods * (rules.min_lot + rules.multiple)
    for level in rules.levels:
        big += level.get("opening_stock", 0) + sum(level.get("receipts") or [])
        big += sum(series(level.get("fixed"), rules.periods))

    def cost_of(quantity, rate, discounts):
        if not discounts:
            return rate * quantity
        parts, total = [], 0
        for start, end, factor in tiers(discounts):
            part, used = highs.addVariable(0), highs.addBinary()
            highs.addConstr(part <= min(end - start, big) * used)
            for earlier, size in parts:
                highs.addConstr(earlier >= size * used)
            parts.append((part, end - start))
            total = total + rate * factor * part
        highs.addConstr(sum(part for part, _ in parts) == quantity)
        return total

    inflow = {key: highs.addVariable(0) for key in product(places, periods)}
    cost = 0
    for place, level in enumerate(rules.levels):
        stock, lead = level.get("opening_stock", 0), level.get("lead_time", 0)
        for t in periods:
            lot, setup = inflow[place, t], highs.addBinary()
            highs.addConstr(lot <= big * setup)
            if (fixed := rules.get(place, "fixed", t, None)) is not None:
                highs.addConstr(lot == fixed)
            elif t + lead >= rules.periods:
                highs.addConstr(lot == 0)
            elif place == 0:
                highs.addConstr(lot <= min(rules.capacity[t], big) * setup)
                highs.addConstr(lot >= rules.min_lot * setup)
                if rules.multiple > 1:
                    highs.addConstr(lot == rules.multiple * highs.addIntegral(0))
            net = stock + rules.get(place, "receipts", t)
            net = net + (inflow[place, t - lead] if t >= lead else 0)
            stock = held = highs.addVariable(0)
            if place < places[-1]:
                highs.addConstr(held + inflow[place + 1, t] == net)
            else:
                may = rules.loses or (rules.waits and t < periods[-1])
                most = (big if rules.waits else rules.demand[t]) * (may and not rules.safety[t])
                short = highs.addVariable(0, most)
                highs.addConstr(held - short + rules.demand[t] == net)
                highs.addConstr(held >= rules.safety[t])
                if rules.most[t] < inf:
                    highs.addConstr(held <= rules.most[t])
                cost = cost + rules.penalty[t] * short
                stock = held - short if rules.waits else held
            cost = cost + rules.get(place, "setup_cost", t) * setup
            cost = cost + cost_of(lot, rules.get(place, "unit_cost", t), level.get("discounts"))
            rate = rules.get(place, "holding_cost", t)
            cost = cost + cost_of(held, rate, level.get("holding_discounts"))
    highs.minimize(cost)
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()
