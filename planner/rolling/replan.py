"""One item through steps 2 to 5 of the cycle: net, solve, commit."""

import logging
from collections.abc import Sequence
from functools import cache
from hashlib import blake2b
from importlib.metadata import version

from planner.lotsizing.core.errors import InvalidProblem
from planner.rolling.alerts.inputs import input_alerts
from planner.rolling.alerts.plan import plan_alerts
from planner.rolling.commit import orders_to_commit
from planner.rolling.inputs.item_data import ItemData, ItemGroup
from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.values import BadData, round_down
from planner.rolling.models import model_for
from planner.rolling.models.base import AnyModel
from planner.rolling.outcome import GroupOutcome, ItemOutcome, NewOrder
from planner.rolling.rules import Rules

log = logging.getLogger("planner")


def replan_group(group: ItemGroup, rules: Rules) -> GroupOutcome:
    """Plan a group's items. They share no resource, so each is planned by itself."""
    return GroupOutcome([replan(data, rules) for data in group.items])


def replan(data: ItemData, rules: Rules) -> ItemOutcome:
    """Plan one item. Whatever goes wrong with it is its outcome, not an exception."""
    try:
        return _replan(data, rules)
    except (BadData, InvalidProblem) as error:
        return ItemOutcome.failed(data.name, str(error))
    except MemoryError:
        text = "Its solver ran out of memory. Raise worker_memory_mb, or shorten the window."
        return ItemOutcome.failed(data.name, text)
    except Exception as error:
        log.debug("Planning %r raised.", data.name, exc_info=True, extra={"event": "item.crashed"})
        return ItemOutcome.failed(data.name, f"The solver failed: {error!r}")


def _replan(data: ItemData, rules: Rules) -> ItemOutcome:
    if data.fault:
        raise BadData(data.fault)
    model = model_for(ItemParameters(data, rules))
    position = model.position
    alerts = input_alerts(model.item, position)
    if not position.periods:
        return ItemOutcome(data.name, alerts)
    digest = _digest(model)
    if data.previous and data.previous.fingerprint == _fingerprint(digest, model, ()):
        return ItemOutcome(data.name, [*alerts, *data.previous.alerts], unchanged=True)
    solution = model.solve([supply.fixed for supply in position.levels])
    plan = model.describe(solution)
    orders = orders_to_commit(data.name, plan, position, rules)
    orders = [order for order in orders if model.may_commit(rules.offset(order.period_start))]
    plan.fingerprint = _fingerprint(digest, model, orders)
    alerts += plan_alerts(model, solution, plan, orders)
    return ItemOutcome(data.name, alerts, plan, orders)


def _digest(model: AnyModel) -> bytes:
    rules = model.item.rules
    shaping = (_version(), rules.now, rules.fence, rules.commit_limit, rules.min_saving)
    beyond = (model.may_continue, model.item.calendar_outlasts(model.position.periods))
    named = repr((shaping, beyond, model.keys))
    return blake2b(named.encode(), digest_size=16).digest()


def _fingerprint(digest: bytes, model: AnyModel, committing: Sequence[NewOrder]) -> str:
    """Names the problem as it stands once these orders are committed.

    A plan's own orders are no news to it. So a second run finds the item unchanged, and cannot
    use the first run's commitments to prove, and commit, more.
    """
    item = model.item
    fixed = {
        (level, offset): (lot, offset in supply.amendable)
        for level, supply in enumerate(model.position.levels, 1)
        for offset, lot in supply.fixed.items()
    }
    for order in committing:
        lot = round_down(item.steps.of(order.quantity))
        fixed[order.level, item.rules.offset(order.period_start)] = (lot, True)
    return blake2b(digest + repr(sorted(fixed.items())).encode(), digest_size=16).hexdigest()


@cache
def _version() -> str:
    return version("lot-planner")
