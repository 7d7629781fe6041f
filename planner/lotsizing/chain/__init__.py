"""A factory and its warehouses in series (van Hoesel, Romeijn, Romero Morales and Wagelmans)."""
