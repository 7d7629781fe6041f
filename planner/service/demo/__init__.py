"""The example plant."""
