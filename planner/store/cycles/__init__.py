"""A cycle's row and its lock."""
