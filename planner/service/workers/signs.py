"""What a worker process says on its pipe, so that its supervisor knows what it is busy with."""

NEXT_GROUP = b"g"
COMPILING = b"c"
COMPILED = b"d"
RESULTS = b"r"
"""It is followed by the length of a pickle, and the pickle."""
LENGTH_BYTES = 8
