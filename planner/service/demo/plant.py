"""The example plant: a maker of preserves, cereals and drinks. All of it is invented."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from math import cos, pi
from random import Random
from typing import Any

Tables = dict[str, list[dict[str, Any]]]
FORECAST_WEEKS = 70
PAST_WEEKS = 26
"""The forecasts and sales from before the first cycle, which errors are measured on."""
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


_BRIEF_PROOF = {"time_limit": 0.25}
"""A scenario item spends its time limit on the last fraction of a gap, and a demo should not."""
_BRIEF_SEARCH = {"time_limit": 0.4}
"""So does a group of items that share a resource."""
_EMISSIONS = {
    "expenditure_setup": 120,
    "expenditure_unit": 0.4,
    "expenditure_holding": 0.05,
    "expenditure_label": "kg CO2",
}
PRODUCTS = (
    Product(
        "JAM-STRAW",
        "Strawberry jam, case of 12",
        weekly=180,
        season=0.2,
        peak=24,
        unit_cost=14,
        setup_cost=160,
        columns={"capacity": 700, "buffer": "none"},  # It shows a horizon, which a buffer can cost.
    ),
    Product(
        "JAM-APRI",
        "Apricot jam, case of 12",
        weekly=70,
        season=0.15,
        peak=30,
        unit_cost=15,
        setup_cost=140,
        columns={"capacity": 500, "lost_sale_cost": None, "fill_rate": 0.998},
    ),
    Product(
        "HONEY",
        "Blossom honey, case of 6",
        weekly=95,
        season=0.3,
        peak=50,
        unit_cost=24,
        setup_cost=90,
        columns={"capacity": 400, "safety_stock": 40},
    ),
    Product(
        "MUESLI",
        "Fruit muesli, case of 8",
        weekly=260,
        season=0.1,
        peak=3,
        unit_cost=11,
        setup_cost=220,
        columns={"capacity": 1200, "lot_multiple": 40},
    ),
    Product(
        "GRANOLA",
        "Nut granola, case of 8",
        weekly=150,
        season=0.1,
        peak=3,
        unit_cost=16,
        setup_cost=180,
        columns={"capacity": 600, "lead_time": 1},
    ),
    Product(
        "SOUP-TOM",
        "Tomato soup, case of 12",
        weekly=210,
        season=0.55,
        peak=2,
        unit_cost=9,
        setup_cost=200,
        columns={"capacity": 900, "min_lot": 300},
    ),
    Product(
        "LEMONADE",
        "Lemonade, crate of 20",
        weekly=320,
        season=0.6,
        peak=29,
        unit_cost=8,
        setup_cost=150,
        columns={"capacity": 800},
    ),
    Product(
        "SPICE-MIX",
        "Baking spice, kg",
        weekly=12.5,
        season=0.5,
        peak=48,
        unit_cost=31,
        setup_cost=45,
        columns={"unit_step": 0.1, "capacity": 80},
    ),
    Product(
        "CHUTNEY",
        "Plum chutney, case of 12, being phased out",
        weekly=25,
        season=0,
        peak=1,
        unit_cost=17,
        setup_cost=110,
    ),
    Product(
        "CHOC-SPREAD",
        "Chocolate spread, case of 12",
        weekly=140,
        season=0.1,
        peak=46,
        unit_cost=19,
        setup_cost=170,
        columns={"model": "scenarios", "capacity": 650, "buffer": "none", **_BRIEF_PROOF},
    ),
    Product(
        "ICED-TEA",
        "Iced tea, crate of 20",
        weekly=110,
        season=0.4,
        peak=30,
        unit_cost=7,
        setup_cost=90,
        columns={"model": "scenarios", "capacity": 600, "choose": "expected", **_BRIEF_PROOF},
    ),
    Product(
        "COFFEE",
        "Roast coffee, case of 10; the roaster's CO2 is capped each quarter",
        weekly=120,
        season=0.1,
        peak=1,
        unit_cost=42,
        setup_cost=130,
        columns={"model": "budget", "block": "quarter", "expenditure_limit": 1400, **_EMISSIONS},
    ),
    Product(
        "PESTO",
        "Fresh pesto, case of 12; the cold store is small",
        weekly=85,
        season=0.2,
        peak=27,
        unit_cost=22,
        setup_cost=150,
        columns={"model": "stock", "stock_limit": 4000},
    ),
    Product(
        "KETCHUP",
        "Ketchup, case of 12, through a depot to the shops",
        weekly=200,
        season=0.25,
        peak=28,
        unit_cost=10,
        setup_cost=320,
        columns={"model": "chain", "capacity": 1200},
    ),
    Product(
        "YOGHURT",
        "Fruit yoghurt, tray of 20; it keeps for two weeks",
        weekly=130,
        season=0.2,
        peak=26,
        unit_cost=9,
        setup_cost=240,
        columns={"capacity": 600, "shelf_life": 2},
    ),
)
MADE_TO_ORDER = Product(
    "HAMPER",
    "Gift hamper, made to order in three working days",
    weekly=0,
    season=0,
    peak=1,
    unit_cost=38,
    setup_cost=60,
    columns={"capacity": 300, "lead_time_days": 3},
)
_CHAIN = (
    {"level": 1, "name": "factory", "setup_cost": 320, "holding_cost": 0.04, "lead_time": 0},
    {"level": 2, "name": "depot", "setup_cost": 110, "holding_cost": 0.06, "lead_time": 1},
    {"level": 3, "name": "shops", "setup_cost": 35, "holding_cost": 0.14, "lead_time": 0},
)
_OVERTIME = {"overtime_cost": 45, "overtime_limit": 8, "unit": "hours"}
_RESOURCES: tuple[dict[str, Any], ...] = (
    {"resource": "Jar line", "capacity": 30, **_OVERTIME, "trade_off": "stock_value"},
    {"resource": "Cereal line", "capacity": 32, **_OVERTIME},
    {"resource": "Cold store", "capacity": 11, "unit": "pallets", "trade_off": "use"},
)
_USES: tuple[dict[str, Any], ...] = (
    {"item": "JAM-APRI", "resource": "Jar line", "setup": 3, "unit": 0.04},
    {"item": "HONEY", "resource": "Jar line", "setup": 2, "unit": 0.03},
    {"item": "SOUP-TOM", "resource": "Jar line", "setup": 3, "unit": 0.025},
    {"item": "MUESLI", "resource": "Cereal line", "setup": 2, "unit": 0.025},
    {"item": "GRANOLA", "resource": "Cereal line", "setup": 3, "unit": 0.04},
    {"item": "PESTO", "resource": "Cold store", "holding": 0.02},
    {"item": "YOGHURT", "resource": "Cold store", "holding": 0.03},
)


def opening_tables(first: date, last: date) -> Tables:
    """The plant's inputs on the Monday `first`. `last` is the demo's last Monday."""
    weeks = range(-PAST_WEEKS, (last - first).days // 7 + FORECAST_WEEKS)
    mondays = [first + timedelta(weeks=n) for n in weeks]
    shutdown = last + timedelta(weeks=30)
    holiday = last + timedelta(weeks=2, days=3)
    return {
        "items": [_item(product) for product in (*PRODUCTS, MADE_TO_ORDER)],
        "forecasts": [row for product in PRODUCTS for row in _forecasts(product, mondays, last)],
        "actuals": [row for monday in mondays[:PAST_WEEKS] for row in sales(monday, last)],
        "stock": [
            {
                "item": product.item,
                "level": level,
                "date": first,
                "quantity": product.rounded(1.4 * product.expected(first)),
            }
            for product in (*PRODUCTS, MADE_TO_ORDER)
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
        "levels": [{"item": "KETCHUP", **level} for level in _CHAIN],
        "resources": [dict(resource) for resource in _RESOURCES],
        "uses": [dict(use) for use in _USES],
        "customer_orders": _customer_orders(last),
        # A holiday on a Thursday, and the Friday after it.
        "closed_days": [{"date": holiday, "end_date": holiday + timedelta(days=1)}],
    }


def _customer_orders(last: date) -> list[dict[str, Any]]:
    """None is due before the Monday `last`, so none ships while the demo runs."""

    def order(item: str, days: int, quantity: float, reference: str) -> dict[str, Any]:
        due = last + timedelta(days=days)
        return {"item": item, "date": due, "quantity": quantity, "reference": reference}

    return [
        order("HAMPER", 9, 80, "SO-2041"),
        order("HAMPER", 11, 25, "SO-2057"),
        order("HAMPER", 39, 140, "SO-2063"),
        order("HONEY", 8, 30, "SO-2049"),  # It is within that week's forecast, and adds nothing.
        order("HONEY", 30, 320, "SO-2060"),  # It is above the forecast, and takes its place.
    ]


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
    """Holding costs 1.2% of the unit cost a week, and a lost sale 180%."""
    is_shared = any(use["item"] == product.item for use in _USES)
    return {
        "item": product.item,
        "description": product.description,
        "setup_cost": product.setup_cost,
        "unit_cost": product.unit_cost,
        "holding_cost": round(product.unit_cost * 0.012, 3),
        "lost_sale_cost": round(product.unit_cost * 1.8, 2),
        **(_BRIEF_SEARCH if is_shared else {}),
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
