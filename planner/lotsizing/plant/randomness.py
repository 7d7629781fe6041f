"""Seeded random numbers for kernels, so that one problem gives one plan in any process."""

import numpy as np
from numpy.typing import NDArray

from planner.lotsizing.core.compiled import inline_step

Generator = NDArray[np.uint64]
"""The one word of state of Marsaglia's xorshift generator."""


def new_generator(seed: int = 0) -> Generator:
    """A generator whose state is never 0."""
    return np.random.SeedSequence(seed).generate_state(1, np.uint64) | np.uint64(1)


@inline_step
def uniform(generator: Generator) -> float:
    """A number above 0 and below 1."""
    word = generator[0]
    word ^= word << np.uint64(13)
    word ^= word >> np.uint64(7)
    word ^= word << np.uint64(17)
    generator[0] = word
    return (float(word >> np.uint64(12)) + 0.5) / 2.0**52


@inline_step
def below(generator: Generator, count: int) -> int:
    """A whole number from 0 to `count` − 1."""
    return int(uniform(generator) * count)
