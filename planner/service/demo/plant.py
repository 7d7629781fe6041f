"""The example plant: a maker of preserves, cereals and drinks. All of it is invented."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from math import cos, pi
from random import Random
from typing import Any

Tables = dict[str, list[dict[str, Any]]]
FORECAST_WEEKS = 70
PROMOTION_WEEK = 7
"""Counted from the demo's last week."""


@dataclass(frozen=True, slots=True)
class Product:
    """Demand swings by `season` around `weekly`, and peaks in the week `peak` of the year."""

    item: str
    description: str
    weekly: float
    season: float
    peak: int
    unit_cost: float
    setup_cost: float
    columns: dict[str, Any] = field(default_factory=dict)

    def expected(self, monday: date) -> float:
        angle = 2 * pi * (monday.isocalendar().week - self.peak) / 52
        return self.weekly * (1 + self.season * cos(angle))

    def rounded(self, quantity: float) -> float:
        return round(quantity, 1) if "unit_step" in self.columns else round(quantity)


_BRIEF_PROOF = {"time_limit": 2}
"""A scenario item spends its time limit on the last fraction of a gap, and a demo should not."""
_EMISSIONS = {"expenditure_setup": 120, "expenditure_unit": 0.4, "expenditure_holding": 0.05}
PRODUCTS = (
    Product("JAM-STRAW", "Strawberry jam, case of 12", 180, 0.2, 24, 14, 160, {"capacity": 700}),
    Product("JAM-APRI", "Apricot jam, case of 12", 70, 0.15, 30, 15, 140, {"capacity": 500}),
    Product(
        "HONEY",
        "Blossom honey, case of 6",
        95,
        0.3,
        50,
        24,
        90,
        {"capacity": 400, "safety_stock": 40},
    ),
    Product(
        "MUESLI",
        "Fruit muesli, case of 8",
        260,
        0.1,
        3,
        11,
        220,
        {"capacity": 1200, "lot_multiple": 40},
    ),
    Product(
        "GRANOLA", "Nut granola, case of 8", 150, 0.1, 3, 16, 180, {"capacity": 600, "lead_time": 1}
    ),
    Product(
        "SOUP-TOM",
        "Tomato soup, case of 12",
        210,
        0.55,
        2,
        9,
        200,
        {"capacity": 900, "min_lot": 300},
    ),
    Product("LEMONADE", "Lemonade, crate of 20", 320, 0.6, 29, 8, 150, {"capacity": 800}),
    Product(
        "SPICE-MIX", "Baking spice, kg", 12.5, 0.5, 48, 31, 45, {"unit_step": 0.1, "capacity": 80}
    ),
    Product("CHUTNEY", "Plum chutney, case of 12, being phased out", 25, 0, 1, 17, 110),
    Product(
        "CHOC-SPREAD",
        "Chocolate spread, case of 12",
        140,
        0.1,
        46,
        19,
        170,
        {"model": "scenarios", "capacity": 650, **_BRIEF_PROOF},
    ),
    Product(
        "ICED-TEA",
        "Iced tea, crate of 20",
        110,
        0.4,
        30,
        7,
        90,
        {"model": "scenarios", "capacity": 600, "choose": "expected", **_BRIEF_PROOF},
    ),
    Product(
        "COFFEE",
        "Roast coffee, case of 10; the roaster's CO2 is capped each quarter",
        *(120, 0.1, 1, 42, 130),
        {"model": "budget", "block": "quarter", "expenditure_limit": 1400, **_EMISSIONS},
    ),
    Product(
        "PESTO",
        "Fresh pesto, case of 12; the cold store is small",
        85,
        0.2,
        27,
        22,
        150,
        {"model": "stock", "stock_limit": 4000},
    ),
    Product(
        "KETCHUP",
        "Ketchup, case of 12, through a depot to the shops",
        200,
        0.25,
        28,
        10,
        320,
        {"model": "chain", "capacity": 1200},
    ),
)
_CHAIN = (("factory", 320, 0.04, 0), ("depot", 110, 0.06, 1), ("shops", 35, 0.14, 0))


def opening_tables(first: date, last: date) -> Tables:
    """The plant's inputs on the Monday `first`. `last` is the demo's last Monday."""
    mondays = [first + timedelta(weeks=n) for n in range((last - first).days // 7 + FORECAST_WEEKS)]
    shutdown = last + timedelta(weeks=30)
    return {
        "items": [_item(product) for product in PRODUCTS],
        "forecasts": [row for product in PRODUCTS for row in _forecasts(product, mondays, last)],
        "stock": [
            {
                "item": product.item,
                "level": level,
                "date": first,
                "quantity": product.rounded(1.4 * product.expected(first)),
            }
            for product in PRODUCTS
            for level in range(1, 1 + (len(_CHAIN) if product.item == "KETCHUP" else 1))
        ],
        "calendar": [
            {
                "item": item,
                "date": shutdown,
                "end_date": shutdown + timedelta(days=11),
                "capacity": 0,
            }
            for item in ("JAM-STRAW", "JAM-APRI")
        ],
        "receipts": [{"item": "CHUTNEY", "date": last + timedelta(weeks=6), "quantity": 150}],
        "discounts": [{"item": "MUESLI", "above": 800, "factor": 0.98}],
        "scenarios": [
            {"item": "ICED-TEA", "scenario": name, "probability": probability}
            for name, probability in (("cool summer", 0.25), ("base", 0.5), ("hot summer", 0.25))
        ],
        "levels": [
            dict(zip(("name", "setup_cost", "holding_cost", "lead_time"), row, strict=True))
            | {"item": "KETCHUP", "level": level}
            for level, row in enumerate(_CHAIN, 1)
        ],
    }


def sales(monday: date, last: date) -> list[dict[str, Any]]:
    """What really sold in a week. In the last week that is known, granola sold out."""
    rows = []
    for product in PRODUCTS:
        luck = Random(f"{product.item} {(last - monday).days}").uniform(0.85, 1.12)
        if product.item == "GRANOLA" and (last - monday).days == 7:
            luck = 5
        quantity = product.rounded(product.expected(monday) * luck)
        rows.append({"item": product.item, "date": monday, "quantity": quantity})
    return rows


def _item(product: Product) -> dict[str, Any]:
    return {
        "item": product.item,
        "description": product.description,
        "setup_cost": product.setup_cost,
        "unit_cost": product.unit_cost,
        "holding_cost": round(product.unit_cost * 0.012, 3),
        "lost_sale_cost": round(product.unit_cost * 1.8, 2),
    } | product.columns


def _forecasts(product: Product, mondays: list[date], last: date) -> list[dict[str, Any]]:
    rows = []
    for monday in mondays:
        ahead = (monday - last).days // 7
        if product.item == "CHUTNEY" and ahead > 8:
            break
        base = product.expected(monday) * Random(f"{product.item} {ahead}").uniform(0.9, 1.1)
        factors = {"": 2.6 if product.item == "JAM-STRAW" and ahead == PROMOTION_WEEK else 1.0}
        if product.item == "CHOC-SPREAD":  # The promotion's volume is agreed, and its week is not.
            weeks = {"early promotion": PROMOTION_WEEK - 2, "late promotion": PROMOTION_WEEK + 2}
            factors = {name: 4 if ahead == week else 1 for name, week in weeks.items()}
        elif product.item == "ICED-TEA":
            summer = max(product.expected(monday) / product.weekly - 1, 0)
            factors = {"cool summer": 1 - summer / 2, "base": 1, "hot summer": 1 + summer}
        rows += [
            {
                "item": product.item,
                "scenario": name,
                "date": monday,
                "quantity": product.rounded(base * factor),
            }
            for name, factor in factors.items()
        ]
    return rows
