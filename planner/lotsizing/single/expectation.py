"""What a result says about forecast error."""

from dataclasses import replace

from planner.lotsizing.core.uncertainty.service import service_of
from planner.lotsizing.single.prepared import Prepared
from planner.lotsizing.single.result import SingleResult


def with_expectation(result: SingleResult, prepared: Prepared) -> SingleResult:
    """The result with its plan's expected cost, fill rate and buffer, if demand is uncertain."""
    if result.chosen is None or "demand_sd" not in prepared.features:
        return result
    service = service_of(prepared.problem, prepared.instance, result.plan)
    return replace(
        result,
        expected_cost=result.plan.expected_cost,
        fill_rate=service.fill_rate,
        buffer=service.buffer,
    )
