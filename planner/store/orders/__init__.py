"""Orders, held periods and the change log."""
