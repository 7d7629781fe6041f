"""The guide's sessions run as shown, and the reference names every flag and key."""

import re
import shlex
from dataclasses import fields
from pathlib import Path

from planner.service.exchange.imports import ImportOptions, ImportReport
from planner.web.upload_parameters import Upload

DOCS = Path(__file__).parents[2] / "docs"


def test_the_guides_sessions_print_what_they_show(sqlite_plant):
    guide = (DOCS / "files.md").read_text(encoding="utf-8")
    sessions = "".join(re.findall(r"^```text\n(.*?)^```", guide, re.S | re.M))
    steps = re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", sessions, re.M)
    assert len(steps) > 15
    for line, shown in steps:
        program, *arguments = shlex.split(line)
        if program == "cat":
            Path(arguments[0]).write_text(shown)
            continue
        done = sqlite_plant.command(*arguments)
        pattern = ".*".join(map(re.escape, re.split(r"^  …\n|…", shown, flags=re.M)))
        assert re.fullmatch(pattern, done.out + done.err, re.S), done.out + done.err


def test_every_flag_is_in_the_reference_the_command_and_the_upload(sqlite_plant, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    reference = (DOCS / "files-reference.md").read_text(encoding="utf-8")
    usage = sqlite_plant.command("import", "--help").out
    for name in (field.name for field in fields(ImportOptions)):
        flag = "--" + name.replace("_", "-")
        assert f"`{flag}" in reference and flag in usage and name in Upload.model_fields, flag
    assert [key.name for key in fields(ImportReport) if f"`{key.name}`" not in reference] == []
