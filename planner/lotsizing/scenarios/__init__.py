"""One production plan for several forecasts (Gutiérrez, Puerto and Sicilia, 2004)."""
