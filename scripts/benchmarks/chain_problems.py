"""Seeded chains for the benchmark."""

from random import Random
from typing import Any

CLASSES = ("linear", "unlimited", "fixed charge", "speculative")


def paper_chain(kind: str, periods: int, levels: int, seed: int) -> dict[str, Any]:
    """Demand of 100 on average and a capacity of 200. An odd seed has opening stock everywhere.

    Holding costs rise down the chain. Except in the fixed-charge class, shipping costs vary
    enough to make it worth shipping early.
    """
    random = Random(f"{periods} {levels} {seed}")
    chain = []
    for place in range(levels):
        varies = place == 0 or kind != "fixed charge"
        setups = [random.randint(400, 800) // (1 + place) for _ in range(periods)]
        level = {
            "name": f"level {place + 1}",
            "setup_cost": 0 if place and kind == "linear" else setups,
            "unit_cost": [random.randint(10, 30) / 10 for _ in range(periods)] if varies else 2,
            "holding_cost": 1 + 0.4 * place,
        }
        chain.append(level | ({"opening_stock": random.randint(20, 120)} if seed % 2 else {}))
    demand = [random.randint(20, 180) for _ in range(periods)]
    problem = {"model": "chain", "demand": demand, "levels": chain}
    return problem if kind == "unlimited" else problem | {"capacity": 200}


def rolling_chain(item: dict[str, Any], seed: int, levels: int = 3) -> dict[str, Any]:
    """A jewelry item as a chain in mid-run: stock everywhere, lead times and goods in transit."""
    random, demand = Random(seed), item["demand"]
    week = sum(demand) // len(demand)
    chain = []
    for place in range(levels):
        lead_time = random.choice([0, 1, 1, 2])
        receipts = [random.randint(0, 2 * week) * (t < lead_time) for t in range(len(demand))]
        chain.append(
            {
                "name": f"level {place + 1}",
                "setup_cost": item["setup_cost"] / (1 + place),
                "unit_cost": 0.2 if place else item["unit_cost"],
                "holding_cost": item["holding_cost"] * (1 + 0.3 * place),
                "opening_stock": random.randint(0, 3 * week),
                "lead_time": lead_time,
                "receipts": receipts,
            }
        )
    keys = {key: item[key] for key in ("demand", "capacity", "lost_sale_cost")}
    return {"model": "chain", "levels": chain, **keys}
