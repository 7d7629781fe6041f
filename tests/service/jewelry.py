"""The jewelry demand, for rolling runs."""

import csv
from datetime import date, timedelta

from tests.shared_data import shared_path


def jewelry_week(number):
    """The Monday of a week, counted from 0."""
    return date(1998, 1, 26) + timedelta(weeks=number)


def jewelry_item(name):
    """An item's columns and its weekly demand."""

    def rows(table):
        lines = shared_path(f"data/jewelry/{table}.csv").read_text(encoding="utf-8").splitlines()
        return [row for row in csv.DictReader(lines) if row.pop("item") == name]

    columns = {key: float(value) for key, value in rows("items")[0].items()}
    return columns, [int(row["quantity"]) for row in rows("forecasts")]
