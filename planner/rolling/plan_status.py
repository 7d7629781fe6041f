"""The status and the gap to show for a chosen plan."""

from decimal import ROUND_CEILING, Context, Decimal


def chosen_status(status: str, gap: float | None) -> str:
    """A solver's `approximate` may mean only that its front is a sample, and leave no gap.

    >>> chosen_status("approximate", None), chosen_status("approximate", 0.02)
    ('optimal', 'approximate')
    """
    return "optimal" if status == "approximate" and not gap else status


def gap_in_percent(gap: float) -> str:
    """With two digits, rounded up: a smaller gap is not proven.

    >>> [gap_in_percent(gap) for gap in (0.0124, 0.012, 0.0000031, 1.0)]
    ['1.3%', '1.2%', '0.00031%', '100%']
    """
    percent = Context(prec=2, rounding=ROUND_CEILING).plus(Decimal(f"{100 * gap:.9g}"))
    return f"{percent:f}%"
