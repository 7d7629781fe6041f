"""Writing imported rows into the input tables."""
