"""A yearly holding rate in a file of items, and the price that it is a share of."""

from planner.files.cells import text_of
from planner.files.holding_rate import RATE
from planner.files.layout.columns.aliases import HINTS
from planner.files.layout.columns.item import contradiction, tie
from planner.files.layout.headers import plain, word_set
from planner.files.layout.layout import Field, Layout

_RATES = word_set(
    "yearlyholdingrate annualholdingrate holdingrate holdingrateperyear holdingratepa "
    "yearlycarryingrate annualcarryingrate carryingrate carryingrateperyear lagerkostensatz"
)
_PRICES = word_set("price unitprice purchaseprice priceperunit preis") | HINTS["unit_cost"]


def choose_rate(layout: Layout) -> None:
    """A price alone may be what the item sells for, so it is read only beside a rate."""
    rates = _headed(layout, _RATES)
    if rates and RATE in layout.constants:
        layout.questions[RATE] = contradiction(layout, RATE, rates[0])
    elif rates and RATE not in layout.fields:
        is_ours = text_of(layout.header[rates[0]]) == RATE
        layout.fields[RATE] = Field((rates[0],), is_tentative=not is_ours)
        if len(rates) > 1:
            layout.questions[RATE] = tie(layout, RATE, rates)
    if not layout.has(RATE) or layout.has("unit_cost"):
        return
    field = layout.fields.get(RATE)
    is_tentative = field is not None and field.is_tentative
    if is_tentative and (layout.has("holding_cost") or not layout.cells(rates[0])):
        layout.drop(RATE)  # It would give no cost, and so is no reason to read a price.
    elif prices := _headed(layout, _PRICES):
        _take_price(layout, prices, is_tentative)
    else:
        _lack_price(layout)


def drop_lone_rate_or_price(layout: Layout) -> None:
    """Once one of the two has been left out as unreadable, the other has no use."""
    price = layout.fields.get("unit_cost")
    if not layout.has("unit_cost"):
        layout.fields.pop(RATE, None)
    elif price and price.meaning == "price" and not layout.has(RATE):
        layout.drop("unit_cost")


def _headed(layout: Layout, headers: frozenset[str]) -> list[int]:
    return [index for index in layout.named() if plain(layout.header[index]) in headers]


def _take_price(layout: Layout, prices: list[int], is_tentative: bool) -> None:
    layout.fields["unit_cost"] = Field((prices[0],), meaning="price", is_tentative=is_tentative)
    if len(prices) > 1:
        layout.questions["unit_cost"] = tie(layout, "unit_cost", prices)
    layout.notes["unit_cost"] = (
        f"{layout.title(prices[0])} is taken for what a unit costs you, not for what it sells for."
    )


def _lack_price(layout: Layout) -> None:
    field = layout.fields.get(RATE)
    layout.drop(RATE)
    layout.constants.pop(RATE, None)
    said = layout.notes if field and field.is_tentative else layout.questions
    said[RATE] = (
        "A yearly holding rate gives no holding_cost without a price. Name the column of prices "
        "with --column unit_cost=HEADER."
    )
