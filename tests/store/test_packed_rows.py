"""Rows that the database packs are those that the driver would give one by one."""

import pickle
from random import Random

from planner.store.bulk import insert_rows
from planner.store.inputs.raw_rows import FORECAST_COLUMNS, RawReader
from planner.store.schema.input_tables import forecasts
from tests.plant import week


def assert_alike(plant):
    names = [name for (name,) in plant.sql("SELECT DISTINCT item FROM forecasts")]
    with plant.database.read() as connection:
        reader = RawReader(connection)
        plain = reader.rows_by_item(forecasts, names, FORECAST_COLUMNS)
        packed = pickle.loads(
            pickle.dumps(reader.packed_by_item(forecasts, names, FORECAST_COLUMNS))
        )
    for name in names:
        assert sorted(map(repr, packed[name])) == sorted(map(repr, plain[name]))
    return packed


def test_every_value_comes_back_to_its_last_bit(plant):
    random = Random(1)
    quantities = {
        "whole": [0, 7, -3, 1e15],
        "fractions": [random.random() * 10 ** random.randint(0, 12) + 0.01 for _ in range(300)],
        "tiny": [1e-300, 1e-5 / 3],
        "huge": [1e19, 1e300, float("inf")],
    }
    rows = [
        (name, 'a "b", null\\' * (number % 2), week(number), week(9) if number % 3 else None, value)
        for name, values in quantities.items()
        for number, value in enumerate(values)
    ]
    with plant.database.write() as connection:
        insert_rows(connection, forecasts, ("item", *FORECAST_COLUMNS), rows)
    assert not isinstance(assert_alike(plant)["fractions"], list)
    odd = ["'2027-01-04', 'NaN'", "'infinity', 1", "'0044-03-15 BC', 1"]
    if plant.database.is_sqlite:
        odd += ["20270104, '12 kg'", "CAST(x'E9' AS text), x'00'", "x'FF01', 1"]
    for number, values in enumerate(odd):
        plant.sql(f"INSERT INTO forecasts (item, date, quantity) VALUES ('{number}', {values})")
        assert_alike(plant)


def test_any_name_finds_its_own_rows(plant):
    names = ['a","b', "a", "b", "back\\", "{x, y}", " NULL", "NULL", "", "é%s'"]
    for name in names:
        plant.insert("forecasts", item=name, date=week(1), quantity=1)
    with plant.database.read() as connection:
        for wanted in ([], names, *([name] for name in names)):
            found = RawReader(connection).packed_by_item(forecasts, wanted, FORECAST_COLUMNS)
            assert sorted(found) == sorted(wanted)
