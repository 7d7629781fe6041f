"""Benchmarks: ours and the peers, timed in one run."""
