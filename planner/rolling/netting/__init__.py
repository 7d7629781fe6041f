"""From counts, demand and supply to the position that a plan starts from."""
