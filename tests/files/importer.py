"""Importing files that a test writes, and following a refusal's advice as a user would."""

import io
import re
import shlex
from datetime import date

import pytest
import xlsxwriter

from planner.errors import BadInput
from planner.service.exchange.imports import ImportOptions, import_file
from planner.store.schema.input_tables import INPUT_TABLES
from planner.store.schema.tables import import_layouts

_WORD = r"""(?:"[^"]*"|'[^']*'|[^\s"',;])+"""
_SWITCHES = "sum|skip-empty|match-items|replace-dates|replace|keep-totals|forget"
_VALUED = "column|set|ignore|where|unit|fill-down|range|sheet|dates|decimal|span|first-date"
_FLAG = rf"--(?:(?:{_SWITCHES})(?![\w-])|(?:{_VALUED}) {_WORD})"


def advised(message):
    """The flags that each line of a message names first. Flags in a row go together."""
    runs = (re.search(rf"{_FLAG}(?: {_FLAG})*", line) for line in message.splitlines())
    return " ".join(dict.fromkeys(run[0].removesuffix(".") for run in runs if run))


def options_of(flags):
    """Typed flags as the keywords of `ImportOptions`."""
    options, words = {}, iter(shlex.split(flags))
    for word in words:
        name = word.removeprefix("--").replace("-", "_")
        default = getattr(ImportOptions(), name)
        if default is False:
            options[name] = True
        elif default is None:
            options[name] = next(words)
        else:
            options.setdefault(name, []).append(next(words))
    return options


class Importer:
    def __init__(self, plant, folder):
        self.plant = plant
        self.sql = plant.sql
        self.path = folder / "upload"
        self.settings = plant.settings()

    def clear(self):
        self.configure()
        with self.plant.database.write() as connection:
            for table in [*INPUT_TABLES.values(), import_layouts]:
                connection.execute(table.delete())

    def configure(self, **settings):
        self.settings = self.plant.settings(**settings)

    def load(self, content, table="forecasts", flags="", **options):
        self.path.write_bytes(content.encode() if isinstance(content, str) else content)
        given = ImportOptions(**options_of(flags), **options)
        database = self.plant.database
        return import_file(database, table, self.path, given, "f.csv", settings=self.settings)

    def told(self, content, table="forecasts", flags="", **options):
        """The report of an import, as one text."""
        return "\n".join(self.load(content, table, flags, **options).lines())

    def refusal(self, content, table="forecasts", flags="", **options):
        """The message for a file that must be refused and change nothing."""
        before = self.sql(f"SELECT * FROM {table}")
        with pytest.raises(BadInput) as caught:
            self.load(content, table, flags, **options)
        assert self.sql(f"SELECT * FROM {table}") == before
        return str(caught.value)

    def follow(self, content, table="forecasts"):
        """Be refused, and import with the advised flags. Returns the refusal."""
        message = self.refusal(content, table)
        self.load(content, table, advised(message))
        return message

    def rows(self, table="forecasts", columns="item, date, quantity"):
        return sorted(self.sql(f"SELECT {columns} FROM {table}"), key=str)

    def spans(self, table="forecasts"):
        return self.rows(table, "date, end_date, quantity")

    def totals(self, table="forecasts"):
        return dict(self.sql(f"SELECT item, SUM(quantity) FROM {table} GROUP BY item"))


def workbook(change=None, *, date_1904=False, **sheets):
    """The bytes of a workbook. A cell is a value, or a value and its number format."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True, "date_1904": date_1904}) as book:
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


def lines(text):
    """A file's rows, written on one line with " / " between them."""
    return text.replace(" / ", "\n") + "\n"
