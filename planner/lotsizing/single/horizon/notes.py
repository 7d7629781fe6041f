"""Why a plan has no horizon, in words for the user."""

from planner.lotsizing.core.instance import (
    BACKLOG,
    CAPACITY,
    DEMAND,
    LOST_SALES,
    SAFETY_STOCK,
    UNLIMITED,
    Instance,
)
from planner.lotsizing.single.problem import SingleProblem

TOO_LARGE = "The problem is too large to test for a horizon within the time and memory."
NO_CHOICE = "No order that is still open can arrive within the forecast."
NO_THEOREM = (
    "None of Theorems 15 to 17 holds within the forecast. Set horizon_tests to all for the "
    "stronger test."
)


def theorems_do_not_apply(reason: str) -> str:
    """The note for a problem outside the paper's model."""
    return f"Theorems 15 to 17 do not apply: {reason}. Set horizon_tests to all."


def no_test_for(key: str) -> str:
    """The note for a key whose effect on the future no proof takes into account."""
    return f"No horizon test covers {key}."


def obstacle_under_error(instance: Instance) -> str | None:
    """Why the one bound that holds under forecast error cannot prove anything, if it cannot."""
    if instance.quantities[CAPACITY].max() < UNLIMITED:
        return (
            "With forecast error and a capacity, a plan that is short of stock pays for it until "
            "it has caught up, and later demand decides how long that takes."
        )
    if instance.shortage_rule == BACKLOG:
        return "No test covers backlog together with forecast error."
    return None


def obstacle(problem: SingleProblem, instance: Instance) -> str:
    """The likeliest reason why the zero-regret test proved nothing."""
    capacities = instance.quantities[CAPACITY].tolist()
    peak = max(capacities)
    last = capacities[-1]
    if problem.shelf_life and 2 * problem.shelf_life > instance.periods:
        return (
            f"The forecast is too short: with a shelf life of {problem.shelf_life} periods, "
            "demand after it decides how much of the stock can be sold."
        )
    if instance.shortage_rule == BACKLOG and instance.min_lot > instance.lot_multiple:
        return "No test covers backlog together with a minimum lot."
    if last < UNLIMITED and problem.future_demand == "any":
        may_lose = instance.shortage_rule == LOST_SALES
        verb = "could" if may_lose and not instance.quantities[SAFETY_STOCK, -1] else "would"
        if problem.shelf_life or problem.max_stock is not None:
            verb = "could"
        return (
            f"A large enough later demand {verb} change the first open period. If demand will "
            "stay within capacity, set future_demand to within_capacity."
        )
    if last < peak:
        return (
            "The last period has less than full capacity and is taken to last, so later demand "
            "could call for more stock now."
        )
    if peak < UNLIMITED and (peak % instance.lot_multiple or peak < instance.min_lot):
        return (
            "The lot rules keep production below capacity, so lasting demand at capacity could "
            "call for more stock now. Set the capacity to the largest lot."
        )
    over_capacity = (instance.quantities[DEMAND] > peak).nonzero()[0]
    if len(over_capacity):
        return (
            f"Demand exceeds capacity as late as period {over_capacity[-1] + 1}, and the forecast "
            "after that is too short to settle the first open period."
        )
    return "The forecast is too short: demand after it could still change the first open period."
