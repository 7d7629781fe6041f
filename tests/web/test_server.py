import re
import signal
import socket
from pathlib import Path

import httpx

from tests.plant import command
from tests.processes import running


def test_a_taken_port_is_named_before_any_work_is_done():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        for words in (("serve",), ("demo", "--serve")):
            refused = command(*words, "--port", port)
            assert (refused.code, f"Port {port} on 127.0.0.1 is taken" in refused.err) == (1, True)
    assert list(Path().iterdir()) == []


def test_the_demo_is_served_and_a_stop_ends_an_operators_cycle_cleanly():
    with running("demo", "--serve", "--weeks", 1, "--port", 0) as process:
        found = (re.search(r"http://\S+", line) for line in process.stdout)
        with httpx.Client(base_url=next(filter(None, found))[0], trust_env=False) as client:
            assert "JAM-STRAW" in client.get("/items").text
            assert client.post("/api/v1/cycles", json={"as_of": "2999-01-01"}).status_code == 202
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGINT):
            process.send_signal(number)
        _, errors = process.communicate(timeout=60)
    assert (process.returncode, "Traceback" in errors, "Stopped." in errors) == (0, False, True)
    cycles = command("show", "cycles", "--json", "--database-url", "sqlite:///demo.db").json
    assert (cycles[0]["started_by"], cycles[0]["status"] == "running") == ("operator", False)
