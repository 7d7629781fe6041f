"""Instances for the tests of the core."""

import random

from planner.lotsizing.core.instance import build_instance
from planner.lotsizing.registry import parse
from tests.lotsizing.single.generators import random_problem


def instance_of(problem):
    return build_instance(parse(problem), problem["demand"])


def mixed_problems(count, periods):
    """Seeded problems with all keys mixed, each with its generator and its instance."""
    for seed in range(count):
        rng = random.Random(seed)
        problem = random_problem(rng, rng.randint(1, periods), size=5, variety=0.4)
        yield rng, problem, instance_of(problem)
