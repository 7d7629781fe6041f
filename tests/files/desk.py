"""Importing files that a test writes."""

import io
from datetime import date

import pytest
import xlsxwriter

from planner.errors import BadInput
from planner.service.exchange.imports import ImportOptions, import_file
from planner.store.schema.input_tables import INPUT_TABLES


class Desk:
    def __init__(self, plant, folder):
        self.plant, self.sql, self.path = plant, plant.sql, folder / "upload"

    def clear(self):
        with self.plant.database.write() as connection:
            for table in INPUT_TABLES.values():
                connection.execute(table.delete())

    def load(self, content, table="forecasts", **options):
        self.path.write_bytes(content.encode() if isinstance(content, str) else content)
        return import_file(self.plant.database, table, self.path, ImportOptions(**options), "f.csv")

    def refusal(self, content, table="forecasts", **options):
        """The message for a file that must be refused and change nothing."""
        before = self.sql(f"SELECT * FROM {table}")
        with pytest.raises(BadInput) as caught:
            self.load(content, table, **options)
        assert self.sql(f"SELECT * FROM {table}") == before
        return str(caught.value)

    def rows(self, table="forecasts", columns="item, date, quantity"):
        return sorted(self.sql(f"SELECT {columns} FROM {table}"), key=str)

    def spans(self, table="forecasts"):
        return self.rows(table, "date, end_date, quantity")


def workbook(change=None, **sheets):
    """The bytes of a workbook. A cell is a value, or a value and its number format."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    usual = "yyyy-mm-dd" if isinstance(cell, date) else "General"
                    value, shown = cell if isinstance(cell, tuple) else (cell, usual)
                    sheet.write(row, column, value, book.add_format({"num_format": shown}))
        if change:
            change(*book.worksheets())
    return stream.getvalue()
