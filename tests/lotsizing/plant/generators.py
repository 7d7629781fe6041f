"""Seeded plants."""

import random

from tests.lotsizing.plant import oracle
from tests.lotsizing.single.generators import limited_problem, random_problem


def mixed_plant(seed, periods=3, size=3):
    """Two or three items with all keys mixed, on one or two resources of any kind."""
    rng = random.Random(seed)
    names = ["line", "store"][: rng.choice([1, 1, 2])]
    items = []
    for number in range(rng.randint(2, 3)):
        generator = limited_problem if rng.random() < 0.2 else random_problem
        item = generator(rng, periods, size, rng.choice([0.1, 0.3]))
        if rng.random() < 0.5:
            del item["capacity"]
        used = [name for name in names if rng.random() < 0.85]
        items.append(item | {"name": f"item {number}", "uses": [_use(rng, name) for name in used]})
    resources = [_resource(rng, name, periods, size * len(items)) for name in names]
    return {"model": "plant", "items": items, "resources": resources}


def _use(rng, name):
    if name == "store":
        return {"resource": name, "holding": rng.choice([0.5, 1, 2]), "unit": rng.choice([0, 0, 1])}
    return {
        "resource": name,
        "setup": rng.choice([0, 1, 1.5]),
        "unit": rng.choice([0, 0.5, 1, 1, 2]),
    }


def _resource(rng, name, periods, usual_load):
    resource = {"name": name}
    if rng.random() < 0.3:
        resource["block"] = rng.choice([2, periods, [1, periods - 1]])
    lengths = [len(block) for block in oracle.blocks(resource, periods)]
    resource["capacity"] = [rng.randint(usual_load // 4, usual_load) * each for each in lengths]
    if rng.random() < 0.4:
        resource["overtime_cost"] = rng.choice([0, 0.5, 2, 7])
        if rng.random() < 0.5:
            resource["overtime_limit"] = rng.choice([1, 3])
    return resource


def line_plant(seed, items=3, periods=7, load=0.9):
    """One line, and items of every shortage rule without lot rules."""
    rng = random.Random(seed)
    plant = []
    for number in range(items):
        item = {
            "name": f"item {number}",
            "demand": [rng.choice([0, *[rng.randint(5, 40)] * 4]) for _ in range(periods)],
            "setup_cost": rng.choice([20, 50, 120]),
            "unit_cost": rng.choice([0, [rng.choice([1, 2]) for _ in range(periods)]]),
            "holding_cost": rng.choice([0.5, 1, 2]),
            "opening_stock": rng.randint(30, 60),
            "uses": [
                {"resource": "line", "setup": rng.choice([0, 8]), "unit": rng.choice([1, 1, 2])}
            ],
        }
        plant.append(item | rng.choice([{}, {"lost_sale_cost": 9}, {"backlog_cost": 2.5}]))
    work = sum(sum(item["demand"]) * item["uses"][0]["unit"] for item in plant)
    line = {"name": "line", "capacity": round(work / periods / load)}
    line |= rng.choice([{}, {}, {"overtime_cost": 3}, {"overtime_cost": 2, "overtime_limit": 5}])
    return {"model": "plant", "items": plant, "resources": [line]}
