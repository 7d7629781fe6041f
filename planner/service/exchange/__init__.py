"""Data from and for other systems."""
