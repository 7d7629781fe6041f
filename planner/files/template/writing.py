"""The template's sheets: a guide, one for each input table, and the columns' meanings.

A table's sheet has its header in row 1 and nothing but records below, so that any program can add
rows. It holds no formula, and so reads the same whatever has saved it.
"""

from datetime import date
from typing import IO, Any

from sqlalchemy import Column

from planner.files.holding_rate import PERIODS_A_YEAR, RATE, holding_cost_from
from planner.files.request import readable_columns
from planner.files.template.examples import Rows
from planner.files.template.meanings import TABLES, Meaning, meanings_of
from planner.store.importing.staging import is_required
from planner.store.schema.input_tables import INPUT_TABLES

GUIDE_SHEETS = ("Read me", "Columns")

_SHARES = (RATE, "fill_rate", "probability")
_LAST_CHECKED_ROW = 100_000
_STEPS = (
    "1. Replace the rows that name EXAMPLE with your own, in every sheet. Or first load the "
    "workbook as it is, to see a plan.",
    "2. Fill in items, forecasts and stock. Dark headers need a value in each row, and all other "
    "cells and sheets may stay empty. Point at a header for its meaning, or see the sheet Columns.",
    "3. Upload the workbook on the page Data, or run: planner import all FILE.xlsx",
    "4. Start a cycle on the page Today, or run: planner run",
)
_RULES = (
    "Costs, capacities and lead times are by the {period}. Use one currency throughout.",
    f"If you know only a price, put it in unit_cost, with a {RATE}. The import derives "
    "holding_cost from them, as in {derivation}.",
    "The workbook is loaded whole or not at all. An empty or missing sheet leaves its table as it "
    "is. An empty cell sets the default.",
    "Items that you delete here stay in the planner, and so do the examples once loaded. To keep "
    'only what the workbook has, tick "Replace the whole table", or pass --replace.',
)


def write_template(stream: IO[bytes], period: str, examples: dict[str, Rows]) -> None:
    import xlsxwriter

    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        sheets = _Sheets(book, period)
        tables = list(dict.fromkeys([*TABLES, *INPUT_TABLES]))
        sheets.add_guide()
        for table in tables:
            sheets.add_table(table, examples.get(table, []))
        sheets.add_meanings(tables)


class _Sheets:
    def __init__(self, book: Any, period: str) -> None:
        self._book = book
        self._words = {
            "period": period,
            "periods_a_year": PERIODS_A_YEAR[period],
            "derivation": holding_cost_from(10.4, 0.25, period).derivation,
        }
        self._title = book.add_format({"bold": True, "font_size": 14})
        self._prose = book.add_format({"text_wrap": True, "valign": "top"})
        self._needed = book.add_format({"bold": True, "bg_color": "#2552C9", "font_color": "white"})
        self._optional = book.add_format({"bold": True, "bg_color": "#E9EFFF"})
        self._text = book.add_format({"num_format": "@"})  # Or Excel would make 123 of 00123.
        self._day = book.add_format({"num_format": "yyyy-mm-dd"})
        self._share = book.add_format({"num_format": "0.0%"})

    def add_guide(self) -> None:
        sheet = self._book.add_worksheet(GUIDE_SHEETS[0])
        sheet.hide_gridlines(2)
        sheet.set_column(0, 0, 18, self._prose)
        sheet.set_column(1, 1, 100, self._prose)
        sheet.write_string(0, 1, "Your plant's data for lot-planner", self._title)
        row = 2
        for heading, lines in (("What to do", _STEPS), ("Good to know", _RULES)):
            sheet.write_string(row, 0, heading, self._optional)
            sheet.write_column(row, 1, [line.format_map(self._words) for line in lines])
            row += len(lines) + 1
        sheet.write_row(row, 0, ("Sheet", "Holds"), self._optional)
        for number, (table, text) in enumerate(TABLES.items(), row + 1):
            sheet.write_url(number, 0, f"internal:'{table}'!A1", string=table)
            sheet.write_string(number, 1, text.format_map(self._words))

    def add_table(self, table: str, rows: Rows) -> None:
        sheet = self._book.add_worksheet(table)
        sheet.freeze_panes(1, 1)
        for index, (column, meaning) in enumerate(self._columns(table)):
            name = column.name
            shown = self._format(column)
            width = 24 if name in ("item", "description", "resource") else max(len(name) + 3, 12)
            sheet.set_column(index, index, width, shown)
            sheet.write(0, index, name, self._needed if is_required(column) else self._optional)
            note = f"{meaning.text}\n\nUnit: {meaning.unit}"
            sheet.write_comment(0, index, note, {"width": 320, "height": 130})
            if choices := column.info.get("choices"):
                offered = {"validate": "list", "source": list(choices)}
                sheet.data_validation(1, index, _LAST_CHECKED_ROW, index, offered)
            for number, row in enumerate(rows, 1):
                if name in row:
                    sheet.write(number, index, row[name], shown)

    def add_meanings(self, tables: list[str]) -> None:
        sheet = self._book.add_worksheet(GUIDE_SHEETS[1])
        for index, width in enumerate((17, 21, 9, 36, 90)):
            sheet.set_column(index, index, width, self._prose)
        sheet.write_row(0, 0, ("Sheet", "Column", "Needed", "Unit", "Meaning"), self._optional)
        rows = [
            (table, column.name, "yes" if is_required(column) else "", meaning.unit, meaning.text)
            for table in tables
            for column, meaning in self._columns(table)
        ]
        for number, row in enumerate(rows, 1):
            sheet.write_row(number, 0, row)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(rows), 4)

    def _columns(self, table: str) -> list[tuple[Column[Any], Meaning]]:
        columns = readable_columns(INPUT_TABLES[table])
        return [
            (columns[name], Meaning(*(text.format_map(self._words) for text in meaning)))
            for name, meaning in meanings_of(table, list(columns)).items()
        ]

    def _format(self, column: Column[Any]) -> Any:
        if column.name in _SHARES:
            return self._share
        return {str: self._text, date: self._day}.get(column.type.python_type)
