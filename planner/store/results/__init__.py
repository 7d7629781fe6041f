"""Storing and removing a cycle's plans and alerts."""
