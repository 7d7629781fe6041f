"""Finds the packages. Everything else is in pyproject.toml.

The migrations live at the top level and ship inside the package, which its search cannot express.
"""

from setuptools import find_packages, setup

setup(
    packages=[
        *find_packages(include=["planner", "planner.*"]),
        "planner.migrations",
        "planner.migrations.versions",
    ],
    package_dir={"planner": "planner", "planner.migrations": "migrations"},
)
