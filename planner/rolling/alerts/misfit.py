"""The alert for commitments that new data has overtaken."""

from collections.abc import Iterator, Sequence

from planner.rolling.alerts.inputs import unit_value
from planner.rolling.inputs.item_data import Order
from planner.rolling.inputs.values import written
from planner.rolling.models.base import AnyModel, AnySolution
from planner.rolling.outcome import Alert, NewOrder


def misfit(model: AnyModel, solution: AnySolution, new: Sequence[NewOrder]) -> Iterator[Alert]:
    """Solve again with the open orders set free, and say what would change.

    The advice covers the `new` orders too. They make up for the old ones as those stand, so
    changing only the old ones would double a quantity.
    """
    item, levels = model.item, model.position.levels
    free = [
        {offset: order for offset, order in supply.amendable.items() if model.may_question(order)}
        for supply in levels
    ]
    if not any(free):
        return
    kept = [
        {offset: lot for offset, lot in supply.fixed.items() if offset not in freed}
        for supply, freed in zip(levels, free, strict=True)
    ]
    better = model.solve(kept, plan_only=True)
    inflows = model.inflows(better)

    def change(order: Order | NewOrder) -> str | None:
        offset = item.rules.offset(order.period_start)
        if offset >= model.position.periods or inflows[order.level - 1][offset] == order.quantity:
            return None
        lot, before = inflows[order.level - 1][offset], written(order.quantity)
        name = f"order {order.order_id}" if isinstance(order, Order) else "the order"
        name += f" at level {order.level}" * (len(levels) > 1) + f" of {order.release_date}"
        return (
            f"change {name} from {before} to {written(lot)}" if lot else f"cancel {name} ({before})"
        )

    overtaken = [order for freed in free for _, order in sorted(freed.items()) if change(order)]
    if not overtaken:
        return
    saving = model.saving(solution, better)
    rescued = solution.total_unserved - better.total_unserved
    if rescued < 0 or (rescued == 0 and saving < item.rules.min_saving):
        return
    steps = " and ".join(filter(None, [*map(change, overtaken), *map(change, new)]))
    gain = f"serve {written(rescued)} more" if rescued else f"save {saving:,.2f}"
    amount = rescued * unit_value(item) if rescued else saving
    text = f"New data has overtaken a commitment. To {gain}, {steps}."
    yield Alert("order_misfit", text, amount, overtaken[0].order_id)
