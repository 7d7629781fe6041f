"""The operator's pages and the JSON API."""
