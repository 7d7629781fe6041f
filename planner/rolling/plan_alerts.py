"""Alerts that follow from a plan: shortages, surplus supply and commitments that no longer fit."""

from collections.abc import Iterator

from planner.rolling.input_alerts import unit_value
from planner.rolling.models.base import Model, Solved
from planner.rolling.netting import Position
from planner.rolling.outcome import Alert, ItemPlan
from planner.rolling.terms import Terms
from planner.rolling.values import written

NOTABLE_GAP = 0.01


def plan_alerts(model: Model, solved: Solved, plan: ItemPlan) -> list[Alert]:
    alerts = [
        *_shortage(model.terms, model.position, solved, plan),
        *_surplus(model.terms, model.position, plan),
        *_misfit(model, solved),
        *model.alerts(solved),
    ]
    if plan.gap and plan.gap > NOTABLE_GAP:
        text = f"The plan is not proven best: it may be up to {plan.gap:.1%} off."
        alerts.append(Alert("approximate", f"{text} A larger time_limit may close the gap."))
    return alerts


def _shortage(terms: Terms, position: Position, solved: Solved, plan: ItemPlan) -> Iterator[Alert]:
    shortage, rules = plan.series.shortage, terms.rules
    if not any(shortage):
        return
    short = [offset for offset, quantity in enumerate(shortage) if quantity]
    first = f"{written(shortage[short[0]])} short in {rules.label(short[0])}"
    text = f"{first}: {_cause(terms, position, plan, short[0])}."
    if len(short) > 1:
        size = f"{written(sum(shortage))} in all"
        if "backlog_cost" in plan.problem:
            size = f"at most {written(max(shortage))} waiting"
        text += f" {rules.periods.counted(len(short))} fall short, with {size}."
    amount = plan.cost_split.shortage + solved.total_unserved * unit_value(terms)
    yield Alert("shortage", text, amount)


def _cause(terms: Terms, position: Position, plan: ItemPlan, offset: int) -> str:
    made = offset
    for supply in reversed(position.levels):
        made -= supply.lead_time
        if made < 0:
            return "no new supply can arrive by then"
        if supply.fixed.get(made):
            committed = written(terms.steps.units(supply.fixed[made]))
            return f"the order of {terms.rules.label(made)} is committed at {committed}"
        if made in supply.fixed:
            return f"{terms.rules.label(made)} is closed to new orders"
    capacity = _at(plan.problem.get("capacity"), made)
    if capacity is not None:
        lot = plan.series.production[made]
        least = plan.problem.get("lot_multiple", terms.steps.size)
        if capacity == 0:
            return f"{terms.rules.label(made)} is a shutdown"
        if max(lot + least, plan.problem.get("min_lot", 0)) > capacity + terms.steps.size / 2:
            return f"the capacity of {written(capacity)} allows no more"
    return "supplying it would cost more than the shortage does"


def _surplus(terms: Terms, position: Position, plan: ItemPlan) -> Iterator[Alert]:
    """A receipt is surplus as far as the plan keeps it to the end and makes nothing after it."""
    rules, series, supply = terms.rules, plan.series, position.levels[-1]
    taken = 0.0
    for level, day, amount in sorted(position.ledger.receipts, reverse=True):
        offset = rules.offset(day)
        if level < len(position.levels) or day < position.ledger.cut or offset >= position.periods:
            continue
        inflow = plan.inflows[-1]
        later = range(max(offset - supply.lead_time, 0), position.periods)
        if any(inflow[period] and period not in supply.fixed for period in later):
            continue
        spare = min(
            series.stock[period] - (_at(plan.problem.get("safety_stock"), period) or 0)
            for period in range(offset, position.periods)
        )
        quantity = terms.steps.units(amount)
        surplus = round(min(quantity, spare - taken), 9)
        if surplus > 0:
            taken += surplus
            holding = surplus * (terms.number("holding_cost") or 0) * (position.periods - offset)
            yield Alert(
                "surplus_receipt",
                f"{written(surplus)} of the receipt of {written(quantity)} on {day} is surplus: "
                f"no demand to {rules.label(position.periods - 1)} needs it. "
                "Reduce it, or bring it forward.",
                holding,
            )


def _misfit(model: Model, solved: Solved) -> Iterator[Alert]:
    """Solve again with the open orders set free, and say what would change."""
    terms, levels = model.terms, model.position.levels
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
    changes = [
        (order, inflow[offset])
        for freed, inflow in zip(free, model.inflows(better), strict=True)
        for offset, order in sorted(freed.items())
        if offset < len(inflow) and inflow[offset] != order.quantity
    ]
    if not changes:
        return
    saving = model.saving(solved, better)
    rescued = solved.total_unserved - better.total_unserved
    if rescued < 0 or (rescued == 0 and saving < terms.rules.min_saving):
        return
    steps = [
        f"{'change' if lot else 'cancel'} order {order.order_id} of {order.release_date} "
        + (
            f"from {written(order.quantity)} to {written(lot)}"
            if lot
            else f"({written(order.quantity)})"
        )
        for order, lot in changes
    ]
    gain = f"serve {written(rescued)} more" if rescued else f"save {saving:,.2f}"
    amount = rescued * unit_value(terms) if rescued else saving
    text = f"New data has overtaken a commitment. To {gain}, {' and '.join(steps)}."
    yield Alert("order_misfit", text, amount, changes[0][0].order_id)


def _at(series: float | list[float | None] | None, offset: int) -> float | None:
    return series[offset] if isinstance(series, list) else series
