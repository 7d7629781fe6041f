"""The install steps and the grants of docs/operations.md, followed as written."""

import getpass
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from sqlalchemy import NullPool, create_engine, text
from sqlalchemy.exc import ProgrammingError

from tests.plant import Plant
from tests.servers import scratch_role

ROOT = Path(__file__).parents[1]
GUIDE = (ROOT / "docs" / "operations.md").read_text("utf-8")


def statements(page):
    blocks = re.findall(r"```sql\n(.*?);\n```", page, re.S)
    return [statement for block in blocks for statement in block.split(";")]


def test_the_installed_command_reaches_the_daemons_database_from_any_folder(tmp_path):
    def moved(text):
        """The same text for an install under `tmp_path`, by the present user."""
        text = re.sub(r"/(etc|opt|var|usr/local)/", rf"{tmp_path}/\1/", text)
        return text.replace("= planner ]", f"= {getpass.getuser()} ]").replace("-g planner", "")

    for folder in ("config", "opt/lot-planner/bin", "var/lib/lot-planner", "usr/local/bin", "home"):
        Path(folder).mkdir(parents=True)
    Path("config/planner.toml").write_bytes((ROOT / "config/planner.toml").read_bytes())
    Path("config/planner.sh").write_text(moved((ROOT / "config/planner.sh").read_text()))
    program = Path("opt/lot-planner/bin/planner")
    program.write_text(f'#!/bin/sh\nexec "{sys.executable}" -m planner "$@"')
    program.chmod(0o755)
    for step in re.findall(r"^sudo ((?:install|sed) .*)", GUIDE, re.M):
        subprocess.run(moved(step), shell=True, check=True)

    def installed(*words):
        command = [tmp_path / "usr/local/bin/planner", *words]
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        done = subprocess.run(command, cwd="home", env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done

    unit = moved((ROOT / "config/planner.service").read_text())
    plant = Plant(f"sqlite:///{re.search('WorkingDirectory=(.*)', unit)[1]}/planner.db")
    with plant.database:
        Path("home/items.csv").write_text("item\nA\n")
        assert installed("import", "items", "items.csv").stderr == ""
        assert plant.sql("SELECT item FROM items") == [("A",)]
    assert os.listdir("home") == ["items.csv"]

    variables = Path(re.search("EnvironmentFile=-(.*)", unit)[1])
    variables.write_text(f'# A remark\n\nPLANNER_DATABASE_URL="sqlite:///{tmp_path}/a&b $c.db"')
    assert f"{tmp_path}/a&b $c.db" in installed("db", "upgrade").stdout


def test_a_postgres_role_with_the_listed_grants_does_all_that_an_erp_does(postgres_url):
    plant = Plant(postgres_url)
    with plant.database, scratch_role(postgres_url) as (role, url):
        for grant in (each for each in statements(GUIDE) if each.endswith("TO erp")):
            plant.sql(grant.replace("TO erp", f"TO {role}"))
        erp = create_engine(url, isolation_level="AUTOCOMMIT", poolclass=NullPool)
        with erp.connect() as connection:
            for statement in statements((ROOT / "docs" / "integration.md").read_text("utf-8")):
                if statement.lstrip().startswith("GRANT"):
                    continue
                if "order_changes" in statement:
                    plant.run()
                connection.execute(text(statement), {"last_change_id": 0, "order_id": 1})
            with pytest.raises(ProgrammingError, match="permission denied"):
                connection.execute(text("UPDATE orders SET quantity = 1"))
        plant.command("order", "apply")
        assert plant.sql("SELECT DISTINCT outcome FROM order_reports") == [("applied",)]
