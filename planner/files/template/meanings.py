"""What each input table and column means, in words for someone who has not read the manual.

`{period}` stands for the plant's day, week or month. Tables and columns are listed in the order in
which a new user needs them.
"""

from typing import NamedTuple

from planner.files.holding_rate import RATE


class Meaning(NamedTuple):
    text: str
    unit: str = ""


TABLES = {
    "items": "Needed. What you make or buy, with its costs and rules. One row an item.",
    "forecasts": "Needed. The demand that you expect. An item is planned up to its last forecast.",
    "stock": "What you have. An item without a count starts with nothing.",
    "receipts": "Supply that is on its way, such as open purchase orders.",
    "customer_orders": "Firm demand that has not shipped. The sheet replaces the whole list.",
    "actuals": "Demand that really came. From it the planner measures the forecast's error.",
    "closed_days": "Holidays and shutdowns, of the plant or of one resource.",
    "resources": "Lines, stores and budgets that several items share.",
    "uses": "What each item takes of a resource.",
    "calendar": "Capacities and costs that differ on some dates. A row holds for whole {period}s.",
    "discounts": "Price breaks.",
    "scenarios": "Possible futures. They count only for an item whose model is scenarios.",
    "levels": "The stock points from factory to shop. Only for an item whose model is chain.",
}

_UNITS = "units of the item"
_PER_LOT = "money for one lot"
_PER_UNIT = "money for one unit"
_PER_UNIT_AND_PERIOD = "money for one unit and one {period}"
_OF_RESOURCE = "the resource's unit"

_SHARED = {
    "item": Meaning("The item's name, as in the sheet items.", "text"),
    "end_date": Meaning("The last day, if the row covers several.", "date"),
    "level": Meaning("The stock point of a chain. Empty is 1, the factory.", "whole number"),
    "setup_cost": Meaning("What a lot costs whatever its size.", _PER_LOT),
    "unit_cost": Meaning("What it costs you to make or buy a unit.", _PER_UNIT),
    "holding_cost": Meaning("The cost of stock at a {period}'s end.", _PER_UNIT_AND_PERIOD),
    "lost_sale_cost": Meaning("What you lose if demand finds no stock and is gone.", _PER_UNIT),
    "backlog_cost": Meaning("What it costs if demand has to wait.", _PER_UNIT_AND_PERIOD),
    "block": Meaning(
        "month, quarter, year or a number of {period}s, over which use adds up against the limit.",
        "text",
    ),
    "block_start": Meaning("The first day of any one block.", "date"),
}

_ITEMS = {
    "item": Meaning("The item's name or number. Other sheets must spell it the same.", "text"),
    "description": Meaning("Any text that helps you to find the item.", "text"),
    "setup_cost": Meaning(
        "What a lot costs whatever its size: the hours of a changeover or an order times their "
        "cost, plus scrap and freight. With 0, each {period}'s demand is made by itself.",
        _PER_LOT,
    ),
    "unit_cost": Meaning("The price: what it costs you to make or buy a unit.", _PER_UNIT),
    RATE: Meaning(
        "If you have no holding_cost: what a year in stock costs in interest, space and risk. "
        "The import then sets holding_cost to unit_cost × this rate ÷ {periods_a_year} {period}s.",
        "share of the price, such as 25%",
    ),
    "holding_cost": Meaning(
        f"The cost of stock at a {{period}}'s end. Leave it empty to have it derived from {RATE}.",
        _PER_UNIT_AND_PERIOD,
    ),
    "lead_time": Meaning("The time from releasing a lot to its arrival.", "whole {period}s"),
    "lead_time_days": Meaning("The lead time in days, instead of lead_time.", "working days"),
    "capacity": Meaning("The largest lot. Empty is no limit.", "units a {period}"),
    "min_lot": Meaning("The smallest lot.", _UNITS),
    "lot_multiple": Meaning("Every lot is a multiple of this, such as a pallet.", _UNITS),
    "safety_stock": Meaning("The least stock at a {period}'s end.", _UNITS),
    "lost_sale_cost": Meaning(
        "What you lose if demand finds no stock and is gone. It must be above unit_cost, or "
        "nothing is worth making. Without it or backlog_cost, all demand is to be met on time.",
        _PER_UNIT,
    ),
    "backlog_cost": Meaning(
        "What it costs if demand has to wait. Give this or lost_sale_cost, not both.",
        _PER_UNIT_AND_PERIOD,
    ),
    "max_stock": Meaning("The most stock that new lots may cause. Empty is no limit.", _UNITS),
    "shelf_life": Meaning(
        "How long a lot can serve demand, the {period} of its arrival included.", "whole {period}s"
    ),
    "discontinued_on": Meaning("No forecast counts from this day on.", "date"),
    "unit_step": Meaning("The smallest quantity. Empty is 1; 0.1 plans in tenths.", _UNITS),
    "buffer": Meaning(
        "measured (or empty) holds stock against the forecast's measured error. none trusts the "
        "forecast.",
        "choice",
    ),
    "fill_rate": Meaning(
        "The demand to serve on time, for an item without a shortage cost. Empty is the plant's.",
        "share, such as 98%",
    ),
    "shrink": Meaning(
        "With no, a forecast is planned as entered, whatever its measured error. Empty is yes.",
        "yes or no",
    ),
    "model": Meaning(
        "single (or empty) plans one stock point at least cost. scenarios plans for several "
        "futures, budget under a limit such as emissions, stock weighs cost against stock, and "
        "chain plans several stock points together.",
        "choice",
    ),
    "future_demand": Meaning(
        "What a proof may assume of demand after the forecast: within_capacity (or empty), or any.",
        "choice",
    ),
    "time_limit": Meaning("The most time to solve the item. Empty is the plant's.", "seconds"),
    "max_plans": Meaning("The most alternatives to keep. Empty is the plant's.", "whole number"),
    "choose": Meaning(
        "Which alternative is the plan. Model scenarios: minimax_regret (or empty), expected or "
        "minimax_cost. Models budget and stock: cheapest (or empty), least or balanced.",
        "text",
    ),
    "plan_set": Meaning("Model scenarios: all (or empty) alternatives, or the extreme.", "choice"),
    "expenditure_label": Meaning("Model budget: the budget's unit, such as kg CO2.", "text"),
    "expenditure_setup": Meaning("Model budget: what a lot uses.", "the budget's unit"),
    "expenditure_unit": Meaning("Model budget: what making a unit uses.", "the budget's unit"),
    "expenditure_holding": Meaning(
        "Model budget: what a unit in stock uses in a {period}.", "the budget's unit"
    ),
    "expenditure_limit": Meaning("Model budget: the most to use in a block.", "the budget's unit"),
    "block": _SHARED["block"],
    "block_start": _SHARED["block_start"],
    "stock_limit": Meaning("Model stock: the most that all end stocks may add up to.", _UNITS),
    "weight": Meaning("Model stock: the weight of cost against stock. Not a mass.", "number"),
}

_OWN = {
    "items": _ITEMS,
    "forecasts": {
        "item": _SHARED["item"],
        "date": Meaning("The day of the demand, or the first of several.", "date"),
        "end_date": Meaning("With it, the quantity is spread evenly up to this day.", "date"),
        "quantity": Meaning("The demand that you expect.", _UNITS),
        "scenario": Meaning("Empty, unless this is the forecast of one scenario.", "text"),
    },
    "stock": {
        "item": _SHARED["item"],
        "date": Meaning("The day at whose start the stock was there.", "date"),
        "quantity": Meaning("The stock.", _UNITS),
    },
    "receipts": {
        "item": _SHARED["item"],
        "date": Meaning("The day of arrival.", "date"),
        "quantity": Meaning("What is still to come.", _UNITS),
        "awaited": Meaning(
            "With yes it is still to come, even if late. Otherwise it arrives on its date.",
            "yes or no",
        ),
    },
    "customer_orders": {
        "item": _SHARED["item"],
        "date": Meaning("The day on which the order is due.", "date"),
        "quantity": Meaning("What is still to ship. It uses up the forecast.", _UNITS),
        "reference": Meaning("Your order number.", "text"),
    },
    "actuals": {
        "item": _SHARED["item"],
        "date": Meaning("The day of the demand, or the first of several.", "date"),
        "end_date": _SHARED["end_date"],
        "quantity": Meaning("The demand that came. A return is negative.", _UNITS),
    },
    "closed_days": {
        "date": Meaning("The first closed day.", "date"),
        "end_date": _SHARED["end_date"],
        "resource": Meaning("The resource that is closed. Empty is the whole plant.", "text"),
    },
    "resources": {
        "resource": Meaning("The name of the line, store or budget.", "text"),
        "capacity": Meaning("What it has in a {period}, or in a block.", _OF_RESOURCE),
        "unit": Meaning("What its capacity counts, such as hours or kg CO2.", "text"),
        "overtime_cost": Meaning(
            "The price of going above capacity. Empty forbids that.",
            f"money for one of {_OF_RESOURCE}",
        ),
        "overtime_limit": Meaning("The most overtime. Empty is no limit.", _OF_RESOURCE),
        "trade_off": Meaning(
            "What its alternatives weigh cost against. Empty lets the planner choose.", "choice"
        ),
    },
    "uses": {
        "item": _SHARED["item"],
        "resource": Meaning("The resource's name, as in the sheet resources.", "text"),
        "setup": Meaning("What a lot takes whatever its size.", _OF_RESOURCE),
        "unit": Meaning("What making a unit takes.", _OF_RESOURCE),
        "holding": Meaning("What a unit in stock takes, such as of a store.", _OF_RESOURCE),
    },
    "calendar": {
        "item": Meaning("The item. Empty is all items, or else the resource.", "text"),
        "resource": Meaning("In a row without an item: the resource with this capacity.", "text"),
        "date": Meaning("A day in the first {period} with these values.", "date"),
        "end_date": Meaning("A day in the last, if there are several.", "date"),
        "capacity": Meaning("The capacity then.", f"units, or {_OF_RESOURCE}, a {{period}}"),
        "safety_stock": _ITEMS["safety_stock"],
    },
    "discounts": {
        "item": _SHARED["item"],
        "above": Meaning("The units of a lot beyond this many get the discount.", _UNITS),
        "factor": Meaning("What they cost: 0.9 is 10% off.", "share of the cost"),
        "cost": Meaning("unit_cost (or empty); or holding_cost, for a large stock.", "choice"),
        "scenario": Meaning("Empty, unless the discount is one scenario's.", "text"),
    },
    "scenarios": {
        "item": Meaning("The item. Empty is all scenario items without rows of their own.", "text"),
        "scenario": Meaning("The scenario's name, as in the sheet forecasts.", "text"),
        "probability": Meaning("How likely it is.", "share, such as 30%"),
    },
    "levels": {
        "item": _SHARED["item"],
        "level": Meaning("1 is the factory, and the last serves the demand.", "whole number"),
        "name": Meaning("What you call the stock point.", "text"),
        "lead_time": Meaning("The time to get a lot to this level.", "whole {period}s"),
    },
}


def meanings_of(table: str, columns: list[str]) -> dict[str, Meaning]:
    """The meaning of each of a table's `columns`, in the order in which to show them."""
    own = _OWN.get(table, {})
    ordered = dict.fromkeys([*(name for name in own if name in columns), *columns])
    return {name: own.get(name) or _SHARED.get(name, Meaning("")) for name in ordered}
