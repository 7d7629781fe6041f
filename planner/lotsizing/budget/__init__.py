"""Cost against the largest expenditure in a block (Romeijn, Romero Morales and van den Heuvel)."""
