"""The demand that is assumed after the window."""
