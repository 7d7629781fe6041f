"""What the solver can say about an order: what shapes it, and what other choices would cost."""

from dataclasses import dataclass, field

from planner.rolling.explaining.choices import Choice, other_choices
from planner.rolling.explaining.coverage import coverage_of
from planner.rolling.explaining.shaping import Influence, Shaping
from planner.rolling.explaining.subject import Subject
from planner.rolling.explaining.trials import Trials, Unsolved
from planner.rolling.inputs.values import written
from planner.rolling.plan_status import gap_in_percent

_A_CENT = 0.005
_RULES = {
    "cheapest": "the least cost",
    "expected": "the least expected cost over its scenarios",
    "minimax_cost": "the least cost in its dearest scenario",
    "minimax_regret": "the least regret in the scenario where that is largest",
    "least": "the least {measure}",
    "balanced": "the best balance of cost and {measure}",
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Analysis:
    """An order beside the other choices that were tried.

    Attributes:
        rule: What the item's plan is chosen by, in a sentence.
        shaped_by: The rules and resources that shape the order.
        is_complete: Whether there was time to try every rule and choice.
        measure: The name of the model's second objective, if it has one.
        cheapest_tried: The choice with the least `extra_cost`. An untried one may be cheaper.
        summary: That, in words.
        notes: How to read the costs.
    """

    rule: str = ""
    shaped_by: list[Influence] = field(default_factory=list)
    is_complete: bool = False
    measure: str | None = None
    choices: list[Choice] = field(default_factory=list)
    cheapest_tried: Choice | None = None
    summary: str
    notes: list[str] = field(default_factory=list)


def analyse(subject: Subject, seconds: float) -> Analysis:
    """No solve begins after `seconds`."""
    trials = Trials(subject, seconds)
    try:
        drift = trials.stored.value - trials.reference.value
    except Unsolved as error:
        return Analysis(rule=_rule(trials), summary=str(error))
    choices = other_choices(trials, coverage_of(subject))
    is_complete = all(choice.status != "unsolved" for choice in choices)
    notes = []
    shaped_by = []
    try:
        for influence in Shaping(trials).influences():
            shaped_by.append(influence)
    except Unsolved as error:
        is_complete = False
        notes.append(f"Not every rule was tried. {error}")
    priced = [choice for choice in choices if choice.extra_cost is not None]
    cheapest = min(priced, key=lambda choice: choice.extra_cost or 0, default=None)
    return Analysis(
        rule=_rule(trials),
        shaped_by=shaped_by,
        is_complete=is_complete,
        measure=trials.measure_name,
        choices=choices,
        cheapest_tried=cheapest,
        summary=_summary(trials, cheapest, len(choices)),
        notes=[*notes, *_notes(trials, drift)],
    )


def _rule(trials: Trials) -> str:
    problem = trials.problem
    subject = trials.subject
    aim = _RULES[getattr(problem, "choose", "cheapest")].format(measure=trials.measure_name)
    if (weight := getattr(problem, "weight", None)) is not None:
        aim = f"the least {weight:g} × cost + {1 - weight:g} × total stock"
    if getattr(problem, "has_error", False):
        aim = "the least expected cost, given how wrong the forecast has been"
    if problem.model == "chain":
        aim += " of all its levels together"
    if subject.is_joint:
        aim += ", together with the items that share its resources"
    if getattr(problem, "limit", None) is not None:
        aim += f", with a limit on {trials.measure_name}"
    text = f"The plan aims at {aim}."
    if subject.gap:
        text += f" It is proven to be within {gap_in_percent(subject.gap)} of the best."
    return text


def _summary(trials: Trials, cheapest: Choice | None, count: int) -> str:
    tried = f"the {count} other choices that were tried"
    if cheapest is None:
        return f"None of {tried} gave a plan. One that was not tried might."
    extra = cheapest.extra_cost or 0
    cost = _more_or_less(extra) if abs(extra) >= _A_CENT else "the same"
    name = cheapest.text[0].lower() + cheapest.text[1:]
    text = f"Of {tried}, the cheapest costs {cost}: {name}."
    if extra <= -_A_CENT:
        text += f" {trials.why_not_cheapest}"
    return text


def _more_or_less(extra: float) -> str:
    return f"{abs(extra):,.2f} {'more' if extra > 0 else 'less'}"


def _notes(trials: Trials, drift: float) -> list[str]:
    problem = trials.problem
    notes = ["Each choice fixes the lots that it names, and plans all other open periods anew."]
    if abs(drift) >= _A_CENT:
        notes.append(
            "So that like is compared with like, the same was done for the order itself. That "
            f"plan costs {_more_or_less(-drift)} than the stored one."
        )
    if dropped := trials.subject.dropped_demand:
        notes.append(
            f"The rules put {written(dropped)} of the demand out of reach. Every plan that is "
            "compared here leaves that out, even with a rule lifted."
        )
    if trials.rooms:
        notes.append(
            "The other items keep their plans. If they made way, a choice might cost less."
        )
    if any(room.overtime_cost for room in trials.rooms):
        notes.append("Costs include overtime.")
    if trials.looks_past_window:
        notes.append("Costs include the demand that the plan assumes after its last period.")
    if getattr(problem, "has_error", False):
        notes.append("Costs include what forecast error is expected to cost.")
    if problem.model == "scenarios":
        notes.append("Costs are expected over the scenarios. Shortage is that of the leading one.")
    if not trials.is_by_cost:
        notes.append("The item's own rule picks each plan, so it need not be the cheapest.")
    return notes
