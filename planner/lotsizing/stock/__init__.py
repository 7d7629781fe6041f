"""Cost against total stock (Richter)."""
