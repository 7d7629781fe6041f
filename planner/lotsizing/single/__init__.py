"""One item at one stock point, after Sandbothe and Thompson (1987)."""
