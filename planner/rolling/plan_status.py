"""The status to show for a chosen plan."""


def chosen_status(status: str, gap: float | None) -> str:
    """A solver's `approximate` may mean only that its front is a sample, and leave no gap.

    >>> chosen_status("approximate", None), chosen_status("approximate", 0.02)
    ('optimal', 'approximate')
    """
    return "optimal" if status == "approximate" and not gap else status
