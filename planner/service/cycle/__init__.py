"""One replanning cycle, from taking the lease to publishing."""
