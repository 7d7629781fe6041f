"""A long table gives the same whether it is read in blocks or row by row."""

from datetime import date, timedelta
from random import Random

import pytest

from planner.errors import BadInput
from planner.files.records import block_reader, reader

ODD_QUANTITIES = ["", "-", "-3", "1e3", "1.2.3", "1,5", "1.500", ".5", "5.", "٣", "9" * 16, "$4"]
ODD_LINES = ["", "Total;;;9;", "Printed by hand", "item;date;end_date;quantity;uom", "A;soon;;1;EA"]


def random_file(random):
    mark = random.choice(".,")
    rows = []
    for number in range(24):
        day = date(2027, 1, 4) + timedelta(weeks=number)
        end = random.choice(["", day + timedelta(days=6)])
        quantity = random.choice([f"{number}", f"{number}{mark}25"])
        rows.append([random.choice("AB"), day, end, quantity, "EA"])
    odd = random.choice(rows[4:])
    column, value = random.choice(
        [(0, "Total"), (0, ""), (2, "2020-01-01"), (4, "BOX"), (1, rows[0][1])]
        + [(3, quantity) for quantity in ODD_QUANTITIES]
    )
    odd[column] = value
    lines = [";".join(map(str, row)) for row in rows]
    if random.random() < 0.3:
        lines.insert(random.randrange(4, 25), random.choice(ODD_LINES))
    return "\n".join(["item;date;end_date;quantity;uom", *lines])


def outcome(importer, file):
    importer.sql("DELETE FROM forecasts")
    try:
        return importer.told(file), importer.rows(columns="*")
    except BadInput as refusal:
        return str(refusal)


def test_blocks_change_no_record_note_or_refusal(importer, monkeypatch):
    monkeypatch.setattr(reader, "BLOCK_ROWS", 3)
    read, taken = block_reader.BlockReader.read, []

    def counting(self, block):
        taken.append(records := read(self, block))
        return records

    monkeypatch.setattr(block_reader.BlockReader, "read", counting)
    random = Random(1)
    files = [random_file(random) for _ in range(60)]
    in_blocks = [outcome(importer, file) for file in files]
    assert sum(map(bool, taken)) > 300
    assert 15 < sum(isinstance(each, str) for each in in_blocks) < 45
    monkeypatch.setattr(reader, "reads_in_blocks", lambda *_: False)
    assert [outcome(importer, file) for file in files] == in_blocks


@pytest.mark.parametrize("table", ["forecasts", "actuals"])
def test_a_column_that_is_empty_in_some_statements_keeps_its_values(importer, table):
    ends = {700: "2027-01-10", 1500: "2027-01-05"}
    rows = [f"I{n},2027-01-04,{ends.get(n, '')},{n}.5\n" for n in range(1501)]
    importer.load("item,date,end_date,quantity\n" + "".join(rows), table)
    stored = importer.rows(table, "item, end_date, quantity")
    assert set(stored) == {(f"I{n}", ends.get(n), n + 0.5) for n in range(1501)}
