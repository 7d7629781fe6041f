"""An order's explanation: what it covers, what shapes it, and what other choices would cost."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from planner.errors import PlannerError
from planner.rolling.explaining.coverage import Coverage, coverage_of
from planner.rolling.explaining.subject import Subject
from planner.rolling.explaining.why import Analysis, analyse
from planner.service.background.inside import with_kernels_compiled
from planner.service.background.questions import Runner
from planner.service.explaining.finding import Found
from planner.service.settings import Settings

_SOLVING_SHARE = 0.5
"""Solves begin within this part of the time limit, so that the last one can still end."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Explanation:
    """Why a plan has an order.

    Attributes:
        quantity: As the plan has it. An order may have been amended since.
        basis: Why it is committed, or that it is not.
        cycle_id: The cycle whose plan explains it. Null, like `covers` and `analysis`, if no stored
            plan holds the order.
        arrives_in: The first day of the period in which the plan has it arrive.
        feeds: At a chain's earlier levels, the next level. The demand is then the shipments to it.
    """

    item: str
    level: int
    period_start: date
    quantity: float
    state: Literal["proposed", "committed"]
    order_id: int | None
    basis: str
    cycle_id: int | None
    arrives_in: date | None
    feeds: str | None
    covers: Coverage | None
    analysis: Analysis | None
    notes: list[str]


def explain(found: Found, settings: Settings, runner: Runner) -> Explanation:
    """If the solver cannot be asked, the rest is still told, and `analysis` says why."""
    subject = found.subject
    analysis = None
    arrives_in = None
    feeds = None
    if subject:
        arrives_in = subject.rules.start(subject.offset + subject.level_keys.get("lead_time", 0))
        feeds = None if subject.is_last_level else subject.levels[subject.level].name
        try:
            analysis = runner.run(_analysed, subject, settings.what_if_seconds * _SOLVING_SHARE)
        except PlannerError as error:
            analysis = Analysis(summary=f"No rule and no other choice was tried. {error}")
    return Explanation(
        item=found.item,
        level=found.level,
        period_start=found.period_start,
        quantity=found.quantity,
        state=found.state,
        order_id=found.order_id,
        basis=found.basis,
        cycle_id=found.cycle_id,
        arrives_in=arrives_in,
        feeds=feeds,
        covers=coverage_of(subject) if subject else None,
        analysis=analysis,
        notes=found.notes,
    )


def _analysed(subject: Subject, seconds: float) -> Analysis:
    return with_kernels_compiled(lambda: analyse(subject, seconds))
