"""A problem together with what every algorithm reads of it."""

from typing import NamedTuple

from planner.lotsizing.core.features import Features, features_of
from planner.lotsizing.core.instance import Instance, build_instance
from planner.lotsizing.core.uncertainty.curves import with_curves
from planner.lotsizing.single.problem import SingleProblem


class Prepared(NamedTuple):
    """A problem in whole steps, its arrays, and the features that an algorithm must support."""

    problem: SingleProblem
    instance: Instance
    features: Features


def prepare(problem: SingleProblem) -> Prepared:
    """The given periods of a problem in whole steps."""
    features = features_of(problem)
    if problem.continuation:
        features -= {"continuation"}  # It becomes more periods before any algorithm runs.
    if problem.min_lot == 1:
        features -= {"min_lot"}  # Every lot is at least one step.
    instance = build_instance(problem, problem.demand)
    if "demand_sd" in features:
        instance = with_curves(problem, instance)
    return Prepared(problem, instance, features)
