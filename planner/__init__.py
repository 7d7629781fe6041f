"""Exact lot sizing. The names in `__all__` are the whole public Python interface."""

from planner.lotsizing.registry import solve

__all__ = ["solve"]
