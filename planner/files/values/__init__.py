"""From a cell to a date, a number or a name."""
