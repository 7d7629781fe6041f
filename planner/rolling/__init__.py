"""Periods, netting, the commit rule and alerts: pure functions of a snapshot and a date."""
