"""Each ERP's usual exports import rightly in at most two tries, and the next week in one."""

import csv

import pytest

from planner.errors import BadInput
from tests.files.erp_exports import EXPORTS
from tests.files.importer import advised, workbook

OPEN = "SELECT item, date, SUM(quantity) FROM {} WHERE quantity > 0 GROUP BY 1, 2 ORDER BY 1"


def as_workbook(text):
    delimiter = ";" if ";" in text else ","
    return workbook(Sheet1=list(csv.reader(text.splitlines(), delimiter=delimiter)))


@pytest.mark.parametrize("saved", [str, as_workbook])
@pytest.mark.parametrize("erp", EXPORTS)
def test_the_totals_are_right(importer, erp, saved):
    for table, text in EXPORTS[erp].items():
        try:
            importer.load(saved(text), table)
        except BadInput as refusal:
            importer.load(saved(text), table, advised(str(refusal)))
        importer.load(saved(text), table)

    assert importer.rows("items", "item, lead_time, lead_time_days, min_lot") == [
        ("BOLT", 0, 14, 0 if erp == "Odoo" else 50),
        ("NUT", 0, 7, 0),
    ]
    assert importer.totals("stock") == {"BOLT": 150, "NUT": 1200}
    assert importer.sql(OPEN.format("receipts")) == [
        ("BOLT", "2027-01-18", 60),
        ("NUT", "2027-01-25", 500),
    ]
    assert set(importer.rows("receipts", "awaited")) == {(True,)}
    assert importer.sql(OPEN.format("customer_orders")) == [
        ("BOLT", "2027-01-11", 30),
        ("NUT", "2027-01-20", 250),
    ]
