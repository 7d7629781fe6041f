"""Rows as CSV, Excel or JSON, a row at a time. Text stays text, whatever it starts with."""

import codecs
import csv
import json
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime
from typing import IO, Any

Rows = Iterable[Sequence[Any]]
SHEET_ROWS = 1_048_575
"""The most rows below a sheet's header. More go on further sheets."""
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def _csv_value(value: Any) -> Any:
    if isinstance(value, str):
        is_risky = value.startswith(_FORMULA_STARTS) or value.lstrip().startswith(_FORMULA_STARTS)
        return f"'{value}" if is_risky else value
    if isinstance(value, bool):
        return str(value).lower()
    return value.isoformat() if isinstance(value, date) else value


def write_csv(stream: IO[bytes], title: str, columns: Sequence[str], rows: Rows) -> None:
    writer = csv.writer(codecs.getwriter("utf-8")(stream))
    writer.writerow(columns)
    writer.writerows(map(_csv_value, row) for row in rows)


def write_json(stream: IO[bytes], title: str, columns: Sequence[str], rows: Rows) -> None:
    encode = json.JSONEncoder(default=lambda day: day.isoformat(), ensure_ascii=False).encode
    stream.write(b"[")
    for number, row in enumerate(rows):
        record = encode(dict(zip(columns, row, strict=True)))
        stream.write(f"{',' if number else ''}\n{record}".encode())
    stream.write(b"\n]\n")


def write_xlsx(stream: IO[bytes], title: str, columns: Sequence[str], rows: Rows) -> None:
    import xlsxwriter

    options = {"constant_memory": True, "remove_timezone": True, "use_zip64": True}
    with xlsxwriter.Workbook(stream, options) as book:
        bold = book.add_format({"bold": True})
        day = book.add_format({"num_format": "yyyy-mm-dd"})
        time = book.add_format({"num_format": 'yyyy-mm-dd hh:mm:ss "UTC"'})

        def new_sheet(name: str) -> Any:
            sheet = book.add_worksheet(name)
            for index, column in enumerate(columns):
                sheet.set_column(index, index, _width(column))
            sheet.freeze_panes(1, 0)
            sheet.write_row(0, 0, columns, bold)
            return sheet

        sheet = new_sheet(title)
        for number, row in enumerate(rows):
            page, line = divmod(number, SHEET_ROWS)
            if page and not line:
                sheet = new_sheet(f"{title} {page + 1}")
            for index, value in enumerate(row):
                if isinstance(value, str):
                    _write_text(sheet, line + 1, index, value)
                elif isinstance(value, date):
                    shown = time if isinstance(value, datetime) else day
                    sheet.write_datetime(line + 1, index, value, shown)
                else:
                    sheet.write(line + 1, index, value)


def _width(column: str) -> int:
    if column in ("message", "sentence", "note", "error"):
        return 80
    return 24 if column in ("item", "slot") or column.endswith("_at") else max(len(column) + 2, 12)


def _write_text(sheet: Any, row: int, column: int, text: str) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it as markup.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    else:
        sheet.write_string(row, column, text)


WRITERS: dict[str, Callable[[IO[bytes], str, Sequence[str], Rows], None]] = {
    "csv": write_csv,
    "xlsx": write_xlsx,
    "json": write_json,
}
