"""An item whose alternatives can be checked by hand."""


def cold_item(plant, name="A", **columns):
    """Demand 10 a week for six weeks. The cheapest plan makes 30 twice; less stock costs more."""
    terms = {"model": "stock", "setup_cost": 35, "lost_sale_cost": None}
    plant.item(name, [10] * 6, **terms | columns)


def alternative(plant, production, item="A"):
    """The number of the alternative that makes these quantities."""
    plans = {}
    for number, lot in plant.sql(
        "SELECT alternative, production FROM current_alternative_plans WHERE item = :item "
        "ORDER BY alternative, period_start",
        item=item,
    ):
        plans.setdefault(number, []).append(lot)
    return next(number for number, lots in plans.items() if lots == production)


IN_TWOS = [20, 0, 20, 0, 20, 0]
WEEKLY = [10] * 6
