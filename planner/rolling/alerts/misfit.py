"""The alert for commitments that new data has overtaken."""

from collections.abc import Sequence

from planner.rolling.alerts.facts import facts_of
from planner.rolling.alerts.urgency import saving_can_wait
from planner.rolling.inputs.item_data import Order
from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.values import written
from planner.rolling.outcome import Alert, ItemPlan, NewOrder
from planner.rolling.review import Revision


def misfit_alert(
    item: ItemParameters, plan: ItemPlan, advice: Revision, new: Sequence[NewOrder]
) -> Alert:
    """Say what to change.

    The advice covers the `new` orders too. They make up for the old ones as those stand, so
    changing only the old ones would double a quantity.
    """
    orders: list[Order | NewOrder] = [*advice.overtaken, *new]
    changes = " and ".join(filter(None, (_change(item, advice, order) for order in orders)))
    if advice.rescued:
        gain = f"serve {written(advice.rescued)} more"
        amount = advice.rescued * item.unit_value
    else:
        gain = f"save {advice.saving:,.2f}"
        amount = advice.saving
    text = f"New data has overtaken a commitment. To {gain}, {changes}."
    return Alert(
        "order_misfit",
        text,
        amount,
        advice.overtaken[0].order_id,
        facts=facts_of(*(_change(item, advice, order) for order in advice.overtaken)),
        can_wait=not advice.rescued and saving_can_wait(plan, advice.saving),
    )


def _change(item: ItemParameters, advice: Revision, order: Order | NewOrder) -> str | None:
    lot = advice.lot(order.level, item.rules.offset(order.period_start))
    if lot == order.quantity:
        return None
    name = f"order {order.order_id}" if isinstance(order, Order) else "the order"
    if len(advice.inflows) > 1:
        name += f" at level {order.level}"
    name += f" of {order.release_date}"
    if not lot:
        return f"cancel {name} ({written(order.quantity)})"
    return f"change {name} from {written(order.quantity)} to {written(lot)}"
