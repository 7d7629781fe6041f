"""Reading the user's own databases."""
