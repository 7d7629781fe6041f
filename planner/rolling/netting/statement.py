"""How each level's stock follows from its last count, for people to check."""

from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.values import Amount
from planner.rolling.netting.position import Position
from planner.rolling.outcome import StockStatement


def statements(item: ItemParameters, position: Position) -> list[StockStatement]:
    def units(amount: Amount) -> float:
        return round(item.steps.units(amount), 6) if amount else 0

    found = []
    for level, point in enumerate(position.ledger.stock_points, 1):
        shelf = point.shelf
        found.append(
            StockStatement(
                level=level,
                count_date=point.count.day if point.count.is_real else None,
                count=units(shelf.start),
                received=units(shelf.received),
                shipped=units(shelf.shipped),
                sold=units(shelf.sold),
                estimated=units(shelf.estimated),
                unserved=units(shelf.lost),
                expired=units(shelf.expired),
                stock=units(shelf.amount),
                opening_stock=units(position.levels[level - 1].opening_stock),
            )
        )
    return found
