"""The flag --unit, which converts the rows of one unit into that of the plan."""

from planner.errors import BadInput
from planner.files.cells import Cell
from planner.files.layout.layout import Layout
from planner.files.layout.row_labels import Role, label_columns, unit_of
from planner.files.options import unquoted
from planner.files.request import ImportRequest
from planner.files.values.columns import LARGEST, CellCache
from planner.files.values.errors import BadValue
from planner.files.values.numbers import readings


def unit_factors(request: ImportRequest) -> dict[str, float]:
    """The values of --unit, by the one name of each unit."""
    factors = {}
    for flag in request.options.unit:
        unit, _, number = unquoted(flag).rpartition("=")
        factor = next(iter(readings(number.strip()).values()), 0.0)
        if not unit_of(unit) or not 0 < factor <= 1e9:
            raise BadInput(f'--unit: "{flag}" does not fit. Write UNIT=NUMBER, such as BOX=12.')
        factors[unit_of(unit)] = factor
    return factors


class UnitConversion:
    """Multiplies each row's quantities as --unit says."""

    def __init__(self, layout: Layout, request: ImportRequest) -> None:
        factors = unit_factors(request)
        labels = label_columns(layout, sorted([*layout.unused(), *layout.skipped]))
        columns = [label.column for label in labels if label.role is Role.UNIT]
        if not columns or "quantity" not in request.table.c:
            raise BadInput("--unit: no column gives a quantity's unit. Call that column uom.")
        self._columns = columns
        self._factors = CellCache(lambda cell: factors.get(unit_of(cell)))

    def convert(self, quantity: float | None, cells: list[Cell]) -> float | None:
        factors = (self._factors[cells[index]] for index in self._columns if index < len(cells))
        factor = next(filter(None, factors), None)
        if factor is None or quantity is None:
            return quantity
        if abs(quantity * factor) > LARGEST[float]:
            raise BadValue("the quantity is too large once it is converted. Correct --unit.")
        return float(round(quantity * factor, 9))
