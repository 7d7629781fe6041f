"""What a plan did about forecast error, for the planner who reads it."""

from collections.abc import Sequence

from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.values import written
from planner.rolling.outcome import Buffering
from planner.rolling.uncertainty.outlook import Outlook
from planner.rolling.uncertainty.settings import fill_rate_target

_NAMED_PERIODS = 3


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
        sentences.append(f"The target is {target:.1%}{_whose_target(item, target)}.")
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


def _whose_target(item: ItemParameters, target: float) -> str:
    """One price serves the target over all items, so a single one may lie above or below it."""
    is_shared = item.data.plant.error_model.price_for(target) is not None
    return ", over all items without a shortage cost" if is_shared else ""
