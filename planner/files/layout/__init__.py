"""From a grid to the meaning of its columns."""
