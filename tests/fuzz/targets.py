"""The readers that are fuzzed. Each target makes one input and reads it.

A reader may take its input or refuse it with its own error. Any other exception is a fault.
"""

import csv
import io
import json
import math
import zipfile
from contextlib import suppress
from datetime import date
from functools import cache
from pathlib import Path

from planner.errors import BadInput
from planner.files.layout.finding import find_table
from planner.files.memory.keeping import to_remember
from planner.files.memory.recalling import recall
from planner.files.options import CHOICES, ImportOptions
from planner.files.problems import read_problems
from planner.files.reading.opening import open_file
from planner.files.records.reader import RecordReader
from planner.files.records.reading_notes import reading_notes
from planner.files.request import ImportRequest, PlantFacts
from planner.files.values.dates import Dates
from planner.files.values.errors import BadValue
from planner.files.values.numbers import Numbers
from planner.lotsizing import registry
from planner.rolling.periods import EARLIEST, LATEST
from planner.service.exchange.imports import import_file
from planner.service.settings import Settings, load_settings
from planner.store.schema.input_tables import INPUT_TABLES
from planner.store.schema.migrate import open_database
from tests.files.erp_exports import EXPORTS
from tests.files.importer import lines, workbook
from tests.fuzz import mutations
from tests.fuzz.mutations import ODD_CELLS, ODD_VALUES, damaged_text, encoded

TABLES = [
    ("forecasts", "item,date,quantity,uom / A,2027-01-04,10,EA / B,2027-01-11,2.5,BOX"),
    ("forecasts", "Plan / SKU,Jan-27,Feb-27,Total / A,1,2,3 / B,,4,4 / Total,1,6,7"),
    ("forecasts", "week start,A,B / 2027-01-03,1,2 / 2027-01-10,3,4"),
    ("forecasts", "item,W51,W52,W1 / A,1,2,3"),
    ("actuals", ",,Jan 2027,,Feb 2027, / ,,Qty,Value,Qty,Value / N,A,4,40,5,50 / ,B,1,2,3,4"),
    ("actuals", ",2026,2027 / item,Dec,Jan / A,1,2"),
    ("actuals", "item,Year,Week,Sales / A,2027,1,5 / A,2027,2,6"),
    ("actuals", "item,week,qty / A,52,1 / A,1,2"),
    ("stock", "A,2027-01-04,5 / B,2027-01-04,6"),
    ("items", "item,model,limit,Lead Time,shelf_life,block_start / A,budget,8,2,3,2027-01-04"),
    ("calendar", "item,from,to,capacity / ,2027-08-02,2027-08-15,0"),
    ("closed_days", "date,end_date / 2027-12-24,2027-12-26"),
    ("discounts", "item,above,factor / A,100,0.9"),
    ("scenarios", "scenario,probability / low,25% / high,0.75"),
    ("levels", "item,level,name,lead_time / A,1,Plant, / A,2,Depot,1"),
]
DATES = "2027-03-15|15/03/2027 12:00 AM|Mar-27|KW 05/2027|2027-Q2|46461|Mon, 15 Mar 2027|2027-W11-1"
NUMBERS = "1234.5|1,234.5|1.234,5|1 234,5|1'234.5|1e3|$12|(5)|1,23,456"
PROBLEMS = [
    {
        "demand": [3, 2],
        "capacity": [9, 9],
        "unit_step": 0.5,
        "discounts": [{"above": 5, "factor": 0.9}],
    },
    {"model": "stock", "demand": [3, 2, 1], "setup_cost": 5, "holding_cost": 2},
    {"model": "budget", "demand": [1, 4], "expenditure": {"unit": 5}, "block": 1, "limit": 90},
    {"model": "chain", "demand": [6, 7], "levels": [{"setup_cost": 9}, {"holding_cost": 2}]},
    {"model": "scenarios", "scenarios": [{"name": "low", "demand": [2, 1], "probability": 1}]},
]
SETTINGS = """\
period = "week"
schedule = "0 5 * * 1-5"
timezone = "Europe/Berlin"
working_days = "mon-fri"
week_start = "sunday"
window = 52
allowed_hosts = ["planner.example"]
[credentials.erp]
secret = "a long enough secret"
[sources.stock]
url = "sqlite:///erp.db"
query = "SELECT 1"
"""
PLANT = PlantFacts(date(2027, 1, 4), item_names=lambda: frozenset({"A", "BOLT"}))


@cache
def _tables():
    texts = [(table, lines(text)) for table, text in TABLES]
    texts += [entry for export in EXPORTS.values() for entry in export.items()]
    return [
        (table, list(csv.reader(text.splitlines(), delimiter=";" if ";" in text else ",")))
        for table, text in texts
    ]


def _table_case(random):
    """An input table, the rows of a file, and flags that mostly go with them."""
    table, rows = random.choice(random.choice([_tables(), _tables()[: len(TABLES)]]))
    rows = mutations.damaged_rows(random, rows)
    if random.random() < 0.15:
        table = random.choice(list(INPUT_TABLES))

    def title():
        return random.choice([*random.choice([rows[0], rows[0], rows[-1]]), *"ABCZ"])

    def titles():
        return random.choice("+-").join(title() for _ in range(random.choice([1, 1, 2])))

    def name():
        return random.choice(INPUT_TABLES[table].c.keys())

    flags = {
        **dict.fromkeys(("sum", "keep_totals", "skip_empty", "match_items", "add_items"), True),
        **dict.fromkeys(("replace", "replace_dates", "forget"), True),
        **{flag: random.choice(choices) for flag, choices in CHOICES.items()},
        "range": random.choice(["A:C", "2:9", "B2:Z3", "0:0", "C:A"]),
        "first_date": random.choice(["2026-12-14", "2027-01", random.choice(ODD_CELLS)]),
        "column": [f"{name()}={titles()}" for _ in range(random.randint(1, 3))],
        "set": [f"{name()}={random.choice(['today', '1', random.choice(ODD_CELLS)])}"],
        "ignore": [title()],
        "fill_down": [title()],
        "where": [f"{title()}{random.choice(['=', '!='])}{title()}"],
        "unit": [f"BOX={random.choice(['12', random.choice(ODD_CELLS)])}"],
    }
    chosen = random.sample(sorted(flags), random.choice([0, 1, 1, 2, 4]))
    chosen += ["first_date"] if random.random() < 0.3 else []
    return table, rows, ImportOptions(**{flag: flags[flag] for flag in chosen})


def _write_text(random, rows):
    stream = io.StringIO()
    csv.writer(stream, delimiter=random.choice(",,;\t|"), escapechar="\\").writerows(rows)
    text = stream.getvalue()
    return _written(encoded(random, damaged_text(random, text) if random.random() < 0.2 else text))


def _written(content, name="input"):
    path = Path(name)
    path.write_bytes(content)
    return path


def _read_table(table, path, options):
    request = ImportRequest(INPUT_TABLES[table], options, PLANT)
    with suppress(BadInput), open_file(path, "input", PLANT.item_names) as file:
        found = find_table(file, request)
        records = RecordReader(found, request, lambda step, share: None)
        assert all(len(record) == 1 + len(records.columns) for record in records)
        records.faults.refuse_if_any()
        assert reading_notes(found, records, request)
        if layout := to_remember(file, found, request):
            assert recall(file, request, [layout]), "the file's own layout is not recalled"


def tables(random):
    table, rows, options = _table_case(random)
    _read_table(table, _write_text(random, rows), options)


@cache
def _database():
    return open_database("sqlite:///plant.db")


def imports(random):
    """The whole import. The database keeps the rows and the layouts of the cases before."""
    table, rows, options = _table_case(random)
    with suppress(BadInput):
        report = import_file(_database(), table, _write_text(random, rows), options)
        assert report.lines() and json.dumps(report.to_dict(), allow_nan=False)


@cache
def _workbook_parts():
    day = date(2027, 1, 4)
    rows = [["item", "date", "qty"], [(7, "000"), day, (5, "$0")], ["B", (day, "mmm-yy"), "=1+1"]]
    content = workbook(lambda sheet: sheet.merge_range("D1:D2", "Note"), Plan=rows)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


def workbooks(random):
    parts = dict(_workbook_parts())
    for _ in range(random.randint(1, 2)):
        name = random.choice(
            ["xl/worksheets/sheet1.xml"] * 4 + ["xl/styles.xml", "xl/workbook.xml"]
        )
        parts[name] = mutations.damaged_xml(random, parts[name])
    with zipfile.ZipFile("input", "w") as archive:
        for name, xml in parts.items():
            archive.writestr(name, xml)
    _read_table("forecasts", Path("input"), ImportOptions())


def dates(random):
    cells = [damaged_text(random, random.choice(DATES.split("|"))), random.choice(ODD_CELLS)]
    reader = Dates(
        lambda: cells,
        order=random.choice([None, *CHOICES["dates"]]),
        span=random.choice([None, *CHOICES["span"]]),
        first_date=random.choice([None, EARLIEST, LATEST]),
        week_start=random.randrange(7),
    )
    for cell in cells:
        with suppress(BadValue):
            first, last = reader.read(cell)
            assert EARLIEST <= first <= last <= LATEST


def numbers(random):
    cells = [damaged_text(random, random.choice(NUMBERS.split("|"))), random.choice(ODD_CELLS)]
    reader = Numbers(lambda: cells, mark=random.choice([None, *CHOICES["decimal"]]))
    for cell in cells:
        with suppress(BadValue):
            assert not math.isnan(reader.read(cell))


def problems(random):
    """Reading and checking a problem. Solving one is the solvers' tests' concern."""
    problem = random.choice(PROBLEMS)
    for _ in range(random.randrange(3)):
        problem = mutations.damaged_value(random, problem)
    text = json.dumps(problem, indent=random.choice([None, 1]))
    if random.random() < 0.4:
        text = damaged_text(random, text)
    path = _written(encoded(random, text), random.choice(["input.json", "input.jsonl"]))
    with suppress(BadInput):
        for entry in read_problems(str(path)):
            (
                entry.fault or json.dumps(entry.problem, ensure_ascii=False)
            ).encode()  # As if printed.
            with suppress(registry.InvalidProblem):
                if entry.fault is None and (parsed := registry.parse(entry.problem)).unit_step != 1:
                    parsed.in_steps(parsed.unit_step)


def settings(random):
    """Only reading and checking them: nothing is connected to."""
    key = random.choice(sorted(Settings.model_fields))
    value = json.dumps(random.choice([random.choice(ODD_VALUES), random.choice(ODD_CELLS)]))
    text = random.choice([damaged_text(random, SETTINGS), f"{key} = {value}"])
    with suppress(BadInput):
        loaded = load_settings(_written(encoded(random, text)))
        loaded.rules(loaded.today())


TARGETS = {
    target.__name__: target
    for target in (tables, imports, workbooks, dates, numbers, problems, settings)
}
