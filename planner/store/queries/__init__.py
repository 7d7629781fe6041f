"""Reading stored results for people and other systems."""
