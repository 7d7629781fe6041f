import io
import json
from pathlib import Path

import pytest

from tests.plant import command

PROBLEM = {"demand": [3, 2, 1], "setup_cost": 5, "holding_cost": 2}
LINE = json.dumps(PROBLEM)


def results(finished):
    return [json.loads(line) for line in finished.out.splitlines()]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("indent", [None, 2])
def test_a_file_reads_the_same_however_it_was_saved(encoding, indent):
    text = "\n" + json.dumps(PROBLEM, indent=indent) + "\n\n"
    Path("p.json").write_text(text, encoding=encoding, newline="\r\n")
    assert [
        result["plans"][0]["cost"] for result in results(command("solve", "p.json", "--json"))
    ] == [12]


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ('{"demand": [1, 2', "this is not JSON at"),
        ("[1, 2]", "[1, 2] is not a problem"),
        ('{"demand": [1, -2]}', "demand, period 2: -2 is negative"),
        ('{"demand": [1], "demand": [2]}', "demand: this key is given twice"),
        ('{"demand": [NaN]}', "NaN is not a number"),
        ('{"demand": [1], "setup": 2}', "setup: this key has no meaning here"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
    ],
)
@pytest.mark.parametrize("source", ["p.jsonl", "-"])
def test_a_bad_line_is_named_and_the_others_are_solved(bad, message, source, monkeypatch):
    text = f"{bad}\n\n{LINE}\n{bad}\n"
    Path("p.jsonl").write_text(text)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    finished = command("solve", source, "--json")
    first, good, last = results(finished)
    assert (finished.code, first["status"], good["status"]) == (2, "invalid", "optimal")
    assert "line 4: " in last["message"]
    assert message in last["message"]


def test_a_missing_or_empty_file_is_bad_input():
    Path("empty.json").touch()
    for name, message in [("nothing.json", "No such file"), ("empty.json", "there is no problem")]:
        finished = command("solve", name)
        assert (finished.code, message in finished.err) == (2, True)


def test_the_table_shows_the_plan_or_why_there_is_none():
    Path("p.jsonl").write_text(LINE + '\n{"demand": [5, 9], "capacity": 6}\n')
    finished = command("solve", "p.jsonl")
    assert finished.code == 0
    assert "line 1: optimal, cost 12" in finished.out
    assert ["2", "2", "3", "1", "0"] in [line.split() for line in finished.out.splitlines()]
    assert "Period 2 is 2 short" in finished.out


def test_a_weight_picks_its_plan_and_is_refused_by_other_models():
    Path("p.json").write_text(json.dumps(PROBLEM | {"model": "stock"}))
    assert "cost 15" in command("solve", "p.json", "--weight", 0.1).out
    assert "best for weights from 0.25 to 1" in command("solve", "p.json", "--weight", 0.9).out
    Path("p.json").write_text(LINE)
    assert "weight: this key has no meaning" in command("solve", "p.json", "--weight", 0.1).err


def test_the_flags_stop_at_the_first_horizon_and_choose_its_test():
    costs = {"setup_cost": 12, "unit_cost": 1, "holding_cost": 1, "lost_sale_cost": 3.5}
    Path("p.json").write_text(json.dumps({"demand": [10] * 40, "capacity": 20} | costs))
    flags = ("--stop-at-horizon", "--theorems-only")
    [result] = results(command("solve", "p.json", "--json", *flags))
    assert (result["plans"][0]["production"], result["horizon"]["test"]) == ([20, 0], "theorem 15")
    assert "first 2 periods holds" in command("solve", "p.json", *flags).out


def test_waste_has_a_column():
    Path("p.json").write_text(json.dumps(PROBLEM | {"shelf_life": 1, "opening_stock": 80}))
    header, _, first = command("solve", "p.json").out.splitlines()[1:4]
    assert (header.split()[-1], first.split()[-1]) == ("waste", "77")
