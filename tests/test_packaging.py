"""The wheel. `scripts/check-install` goes further, with fresh environments and the demo."""

import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import planner

ROOT = Path(__file__).parents[1]


def test_the_wheel_holds_every_file_and_migrates_outside_the_checkout(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    for folder in ("planner", "migrations"):
        shutil.copytree(
            ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__")
        )
    wanted = {
        path.relative_to(source).as_posix().replace("migrations/", "planner/migrations/")
        for path in source.rglob("*")
        if path.is_file()
    }
    for name in ("pyproject.toml", "setup.py", "README.md"):
        shutil.copy(ROOT / name, source)
    build = [
        sys.executable,
        "-m",
        "build",
        "--wheel",
        "--no-isolation",
        "--outdir",
        tmp_path,
        source,
    ]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert wanted - set(wheel.namelist()) == set()
        wheel.extractall(site)
    # In that folder its copy comes before the checkout's.
    code = (
        "import planner.migrations, planner.cli.main as cli;"
        "print(planner.migrations.__file__); cli.main(['db', 'upgrade'])"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=site, capture_output=True, text=True)
    assert done.stdout.startswith(str(site)), done.stderr
    assert "is set up" in done.stdout


def test_every_public_name_exists():
    assert [getattr(planner, name).__name__ for name in planner.__all__] == planner.__all__
    problem = planner.SingleProblem(demand=[3, 2, 1], setup_cost=5, holding_cost=2)
    assert isinstance(planner.solve(problem), planner.SingleResult)


def test_help_loads_no_heavy_library():
    heavy = "{'numba', 'numpy', 'sqlalchemy', 'pydantic', 'fastapi'}"
    code = f"import sys, planner.cli.main; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
