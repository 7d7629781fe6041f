"""A refusal in the words of the form that it stands in."""

import re

from planner.service.editing.fields import FIELDS

_LABELS = {
    name: field.label.lower()
    for table in ("items", "resources")
    for name, field in FIELDS[table].items()
    if "_" in name
}
_COLUMN_OR_QUOTE = re.compile(r'"[^"]*"|\w+')


def labelled(message: str) -> str:
    """A message with the labels of the form in place of the columns' names.

    >>> labelled('Give lead_time or lead_time_days for "min_lot".')
    'Give lead time or lead time in days for "min_lot".'
    """
    return _COLUMN_OR_QUOTE.sub(lambda found: _LABELS.get(found[0], found[0]), message)
