"""Logging in to MariaDB, on a server of the tests' own, since ed25519 needs a plugin loaded."""

import getpass
import shutil
import subprocess
from contextlib import suppress
from urllib.parse import quote

import pymysql
import pytest

from tests.erp import failure, refresh
from tests.faults.postgres import free_port
from tests.processes import wait_for
from tests.servers import unavailable

PASSWORD = "Grüße-2027"
USERS = {
    "native": f"BY '{PASSWORD}'",
    "latin1": "BY PASSWORD '{latin1_hash}'",
    "edwards": f"VIA ed25519 USING PASSWORD('{PASSWORD}')",
    "kanji": "BY '工場-2027'",
}


@pytest.fixture(scope="module")
def port(tmp_path_factory):
    server = shutil.which("mariadbd") or shutil.which("mariadbd", path="/usr/sbin")
    if not server:
        unavailable("the MariaDB server is not installed")
    folder = tmp_path_factory.mktemp("mariadb")
    port = free_port()
    shared = ["--no-defaults", f"--datadir={folder}/data", "--innodb-log-file-size=4M"]
    subprocess.run(
        [
            "mariadb-install-db",
            *shared,
            "--auth-root-authentication-method=normal",
            "--skip-test-db",
        ],
        check=True,
        capture_output=True,
    )
    own = [f"--port={port}", "--bind-address=127.0.0.1", "--socket=own.sock"]
    own += [f"--user={getpass.getuser()}", "--plugin-load-add=auth_ed25519", "--skip-name-resolve"]

    def as_root():
        assert process.poll() is None, "MariaDB did not start"
        with suppress(pymysql.OperationalError):
            return pymysql.connect(host="127.0.0.1", port=port, user="root")

    with subprocess.Popen([server, *shared, *own], stderr=subprocess.DEVNULL) as process:
        try:
            with wait_for(as_root) as root, root.cursor() as cursor:
                cursor.execute(f"SELECT PASSWORD(CONVERT('{PASSWORD}' USING latin1))")
                [latin1_hash] = cursor.fetchone()
                for name, login in USERS.items():
                    login = login.format(latin1_hash=latin1_hash)
                    cursor.execute(f"CREATE USER {name}@'127.0.0.1' IDENTIFIED {login}")
                cursor.execute("SET GLOBAL sql_select_limit = 1")
            yield port
        finally:
            process.kill()


def source(port, user, password):
    query = "SELECT 'A' AS item UNION SELECT 'B'"
    return {"items": {"url": f"mariadb://{user}:{password}@127.0.0.1:{port}/", "query": query}}


def test_every_kind_of_password_logs_in_and_gets_every_row(sqlite_plant, port):
    for user in USERS:
        password = "工場-2027" if user == "kanji" else PASSWORD
        for written in (password, quote(password)):
            sqlite_plant.sql("DELETE FROM items")
            refresh(sqlite_plant, source(port, user, written))
            assert sqlite_plant.sql("SELECT item FROM items ORDER BY item") == [("A",), ("B",)]
    refused = failure(sqlite_plant, source(port, "native", "Größe-2028"))
    assert ("Access denied" in refused, "2028" in refused) == (True, False)
