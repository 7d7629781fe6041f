"""What a plan did about forecast error, for the planner who reads it."""

from collections.abc import Sequence

from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.values import written
from planner.rolling.outcome import Buffering
from planner.rolling.uncertainty.error_model import ErrorModel
from planner.rolling.uncertainty.outlook import Outlook
from planner.rolling.uncertainty.settings import fill_rate_target

_NAMED_PERIODS = 3
_NOTICEABLE = 0.001
"""Fill rates are shown to this."""


def explain(
    item: ItemParameters,
    outlook: Outlook,
    given: Sequence[float],
    expected: Sequence[float],
    buffer: Sequence[float],
    fill_rate: float | None,
) -> Buffering:
    """The series are in units. A plan without a `fill_rate` keeps its buffer as a safety stock."""
    errors = (outlook.errors.round(2) * item.steps.size).round(12).tolist()
    periods = item.rules.periods
    target = fill_rate_target(item)
    error = errors[min(outlook.span, len(errors)) - 1]
    sentences = [
        f"Judging by the last {periods.counted(outlook.observations)}, the demand of "
        f"{periods.counted(outlook.span)} differs from what is expected by about "
        f"{written(float(f'{error:.3g}'))}."
    ]
    kept = f"a buffer of up to {written(max(buffer))}" if any(buffer) else "no buffer"
    if fill_rate is None:
        sentences.append(f"The plan keeps {kept}{', as a safety stock' if any(buffer) else ''}.")
    else:
        sentences.append(f"The plan keeps {kept}, and should serve {fill_rate:.1%} on time.")
    if target is not None:
        sentences.append(_about_target(item.data.plant.error_model, target))
    if list(given) != list(expected):
        sentences.append(
            f"The forecast is drawn toward what the item has sold, so the demand of "
            f"{written(sum(given))} in all is planned as {written(sum(expected))}."
        )
    if outlook.news:
        named = ", ".join(map(item.rules.label, outlook.news[:_NAMED_PERIODS]))
        if more := max(len(outlook.news) - _NAMED_PERIODS, 0):
            named += f" and {more} more"
        sentences.append(f"The forecast for {named} is new or unusual, and is taken as entered.")
    return Buffering(
        expected_demand=expected,
        error=errors,
        buffer=buffer,
        fill_rate=fill_rate,
        target=target,
        sentence=" ".join(sentences),
    )


def _about_target(model: ErrorModel, target: float) -> str:
    """One price serves the target over all items, so a single one may lie above or below it."""
    text = f"The target is {target:.1%}"
    if not model.fill_rates:
        return f"{text}."
    text += ", over all items without a shortage cost"
    without_buffer = model.fill_rates[0][1]
    if model.highest_fill_rate < target:
        reached = f"about {model.highest_fill_rate:.1%} can be reached"
        return f"{text}, but their history shows that {reached}."
    aim = model.aim(target)
    if without_buffer >= max(aim, target):
        return (
            f"{text}. Meeting their forecasts serves about {without_buffer:.1%} without a buffer."
        )
    if abs(aim - target) < _NOTICEABLE:
        return f"{text}."
    so_far = "above" if aim < target else "below"
    return f"{text}. A replay puts them {so_far} it so far, so they now aim at {aim:.1%}."
