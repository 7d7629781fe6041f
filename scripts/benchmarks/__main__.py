"""Run the benchmark suites named on the command line, or all of them."""

import argparse
from importlib import import_module

from scripts.benchmarks.harness import Unavailable

SUITES = (
    "single",
    "horizons",
    "scenarios",
    "budget",
    "stock",
    "chain",
    "plant",
    "groups",
    "imports",
    "pages",
    "cycle",
    "scale",
    "savings",
    "model_savings",
    "group_savings",
)
ON_REQUEST = ("million",)
"""These run only when they are named."""

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    known = ", ".join(SUITES + ON_REQUEST)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=known)
    parser.add_argument("--quick", action="store_true", help="fewer and smaller problems")
    parser.add_argument(
        "--cases", nargs="+", metavar="PATTERN", help="for plant: only these, such as 'jewelry/*'"
    )
    arguments = parser.parse_args()
    if arguments.cases and arguments.suites != ["plant"]:
        parser.error("--cases picks among the cases of plant. Name that suite alone.")
    picked = [arguments.cases] if arguments.cases else []
    for unknown in set(arguments.suites) - set(SUITES + ON_REQUEST):
        parser.error(f"{unknown} is not a suite. Use any of: {known}")
    for suite in arguments.suites or SUITES:
        print(f"\n== {suite} ==", flush=True)
        try:
            import_module(f"scripts.benchmarks.{suite}").run(arguments.quick, *picked)
        except Unavailable as reason:
            print(f"skipped: {reason}")
