"""What a worker process says on its pipe, so that its supervisor knows what it is busy with.

A sign is a letter and a number.
"""

from collections.abc import Callable
from struct import Struct

FORMAT = Struct("<cd")
Say = Callable[[bytes, float], object]

NEXT_GROUP = b"g"
"""The number is the sum of its items' time limits."""
COMPILING = b"c"
COMPILED = b"d"
STORING = b"s"
ANSWER = b"r"
"""The number is the length of the pickle that follows."""
