"""A plan in the few parts by which it is compared with another, be it new or stored."""

from dataclasses import dataclass

from planner.rolling.outcome import ItemPlan, Series


@dataclass(frozen=True, slots=True)
class PlanOutline:
    """`series` is the item as a whole, and only a chain has `levels`."""

    series: Series
    levels: list[Series]
    gap: float | None
    fill_rate: float | None


def outline_of(plan: ItemPlan) -> PlanOutline:
    fill_rate = plan.buffering.fill_rate if plan.buffering else None
    return PlanOutline(plan.series, list(plan.levels), plan.gap, fill_rate)
