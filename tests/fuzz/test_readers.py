"""A short, seeded run of `scripts/fuzz`. It has a process of its own, for its cap on memory."""

import os
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.skipif(sys.platform != "linux", reason="it caps memory as Linux does")
@pytest.mark.long
def test_damaged_input_causes_no_traceback_and_no_hang():
    done = subprocess.run(
        [sys.executable, "-m", "tests.fuzz.run", "--cases", "100"],
        cwd=Path(__file__).parents[2],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # Each thread reserves memory.
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert (done.returncode, done.stderr) == (0, ""), done.stdout
    assert done.stdout.count("100 cases, 0 kinds of fault") == 7
