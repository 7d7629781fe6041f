"""Imported lists of open orders, as the cycles after them see them."""

import pytest

from tests.files.importer import Importer, lines
from tests.plant import week

HEADER = "PO,SKU,Due Date,Open Qty"


def test_a_late_order_is_still_supply(each_importer):
    plant = each_importer.plant
    plant.item("A", [100] * 4, capacity=None)
    each_importer.load(lines(f"{HEADER} / P1,A,2026-12-30,200"), "receipts")
    plant.run()
    assert plant.plan() == [0, 0, 100, 100]
    assert "overdue" in plant.alerts()


@pytest.mark.parametrize(
    ("rest", "flags"),
    [
        (" / P2,A,2027-06-07,5", ""),
        (" / P2,B,2027-06-07,5", ""),
        (" / P2,B,2027-06-07,5", "--replace"),
        ("", ""),
    ],
)
def test_an_order_that_has_left_the_list_counts_once(sqlite_plant, tmp_path, rest, flags):
    importer = Importer(sqlite_plant, tmp_path)
    sqlite_plant.item("A", [100] * 4, capacity=None)
    importer.load(lines(f"{HEADER} / P1,A,2027-01-04,300"), "receipts")
    sqlite_plant.run()
    importer.load(lines(HEADER + rest), "receipts", flags)
    sqlite_plant.run(week(2))
    assert sqlite_plant.plan("stock")[:2] == [100, 0]
    assert sqlite_plant.plan() == [0, 0, 100]


def test_an_order_that_a_list_lacks_before_its_date_is_kept_with_an_alert(sqlite_plant, tmp_path):
    importer = Importer(sqlite_plant, tmp_path)
    sqlite_plant.item("A", [100] * 4, capacity=None)
    other = f"{HEADER} / P2,B,2027-06-07,5"
    importer.load(lines(f"{other} / P1,A,2027-01-25,100"), "receipts")
    sqlite_plant.run()
    importer.load(lines(other), "receipts")
    for _ in range(2):
        sqlite_plant.run(week(2))
        assert sqlite_plant.plan()[-1] == 0
        assert "missing from the newest list" in sqlite_plant.alerts()["assumed_receipt"]
    importer.load(lines(other), "receipts", "--replace")
    sqlite_plant.run(week(2))
    assert sqlite_plant.plan()[-1] == 100
    assert "assumed_receipt" not in sqlite_plant.alerts()
