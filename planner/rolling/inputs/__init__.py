"""An item's stored rows, and their validation."""
