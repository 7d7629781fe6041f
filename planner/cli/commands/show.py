"""`planner show`: what the cycles have stored."""

from collections.abc import Sequence
from dataclasses import asdict
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from planner.cli.options import AsJson, with_settings
from planner.cli.output import counted, print_json, print_table, say
from planner.errors import BadInput, NotFound
from planner.rolling.plan_status import chosen_status

if TYPE_CHECKING:
    from sqlalchemy import Connection

    from planner.service.settings import Settings
    from planner.store.queries.plans import StoredPlan


class What(StrEnum):
    summary = "summary"
    cycles = "cycles"
    plans = "plans"
    plan = "plan"
    problem = "problem"
    position = "position"
    accuracy = "accuracy"
    horizons = "horizons"
    alternatives = "alternatives"
    group_alternatives = "group-alternatives"
    loads = "loads"
    orders = "orders"
    alerts = "alerts"
    log = "log"


_COLUMNS = {
    What.cycles: "cycle_id as_of status started_at items items_failed orders_committed error",
    What.plans: "item model status cost decision_periods forecast_periods saving stale",
    What.accuracy: "item lead error bias observations assumed mean_demand",
    What.horizons: "item decision_periods forecast_periods regret_bound horizon_sentence",
    What.orders: (
        "order_id item level release_date due_date quantity received_quantity status reason "
        "overtaken_on"
    ),
    What.loads: "resource period_start capacity load overtime price",
    What.group_alternatives: "resource alternative chosen cost measure amount unit shortage price",
    What.alerts: "item kind amount message",
    What.log: "change_id changed_at actor action item order_id quantity note",
}
_TABLE_ROWS = 50


@with_settings()
def show(
    settings: "Settings",
    what: Annotated[What, typer.Argument(help="What to show.")] = What.summary,
    item: Annotated[
        str | None, typer.Argument(help="Only this item, or for loads and groups this resource.")
    ] = None,
    cycle: Annotated[int | None, typer.Option(help="A cycle. Default: the newest.")] = None,
    limit: Annotated[
        int | None, typer.Option(min=1, max=10**9, help="Most rows. Default: 50, or all in JSON.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Show stored cycles, plans, positions, loads, accuracy, orders, alternatives and alerts."""
    from planner.store.schema.migrate import open_database

    with open_database(settings.database_url) as database, database.read() as connection:
        present(connection, what, item, cycle, limit, as_json)


def present(
    connection: "Connection",
    what: What,
    item: str | None = None,
    cycle: int | None = None,
    limit: int | None = None,
    as_json: bool = False,
) -> None:
    from planner.service.operator.overview import expenditure_label
    from planner.store.queries import plans

    if what is What.summary:
        _summary(connection, item, cycle, as_json)
    elif what in (What.plan, What.problem, What.position) and item is None:
        raise BadInput(f"Name an item: `planner show {what} ITEM`.")
    elif what is What.position and item is not None:
        _position(connection, item, cycle, as_json)
    elif what in (What.plan, What.problem) and item is not None:
        cycle_id = plans.readable_cycle(connection, cycle).cycle_id
        plan = plans.read_plan(connection, cycle_id, item)
        if what is What.problem or as_json:
            print_json(plan.problem if what is What.problem else asdict(plan))
        else:
            _print_plan(plan)
    elif as_json:
        print_json(_rows(connection, what, item, cycle, limit))
    else:
        most = limit or _TABLE_ROWS
        rows = _rows(connection, what, item, cycle, most + 1)
        if what is What.alternatives:
            label = expenditure_label(connection, item) if item else None
            print_table(_flat_alternative(row, label) for row in rows[:most])
        elif what is What.plans:
            shown = (
                row | {"status": chosen_status(row["status"], row["gap"])} for row in rows[:most]
            )
            print_table(shown, _COLUMNS[what].split())
        else:
            print_table(rows[:most], _COLUMNS[what].split())
        if what is What.group_alternatives and rows:
            say("Each front is a sample: better plans may lie between these, or beyond them.")
        if len(rows) > most:
            say(f"There are more than these {most}. Use --limit or --json.")


def _rows(
    connection: "Connection", what: What, item: str | None, cycle: int | None, limit: int | None
) -> list[dict[str, Any]]:
    return [asdict(record) for record in _records(connection, what, item, cycle, limit)]


def _records(
    connection: "Connection", what: What, item: str | None, cycle: int | None, limit: int | None
) -> Sequence[Any]:
    from planner.store.queries import accuracy, group_alternatives, loads, plans, review
    from planner.store.queries.paging import ALL_ROWS, PageRequest

    part = PageRequest(limit=limit) if limit else ALL_ROWS
    if what is What.cycles:
        return review.cycle_page(connection, part).rows
    if what is What.log:
        return review.change_page(connection, part, item).rows
    if what is What.orders:
        if cycle is not None:
            plans.readable_cycle(connection, cycle)
        return review.order_page(connection, part, item=item, cycle_id=cycle).rows
    cycle_id = plans.readable_cycle(connection, cycle).cycle_id
    if what is What.accuracy:
        if cycle_id != plans.readable_cycle(connection).cycle_id:
            raise BadInput("--cycle: only the newest cycle has the accuracy. Leave it out.")
        return accuracy.list_accuracy(connection, item, limit)
    if what is What.loads:
        return loads.list_loads(connection, cycle_id, item)[:limit]
    if what is What.group_alternatives:
        return group_alternatives.list_group_alternatives(connection, cycle_id, item)[:limit]
    if what is What.alerts:
        return review.alert_page(connection, cycle_id, part, item=item).rows
    if what is What.alternatives:
        return plans.list_alternatives(connection, cycle_id, item, limit)
    return plans.list_plans(connection, cycle_id, item, limit)


def _summary(connection: "Connection", item: str | None, cycle: int | None, as_json: bool) -> None:
    from planner.store.queries.plans import readable_cycle

    found = readable_cycle(connection, cycle)
    if as_json:
        print_json(asdict(found))
        return
    items = counted(found.items_done or 0, "item")
    alerts = counted(found.alerts or 0, "alert")
    say(f"Cycle {found.cycle_id}, as of {found.as_of}: {items}, {alerts}.")
    sections = {What.plans: "Plans", What.orders: "Orders it committed", What.alerts: "Alerts"}
    for what, title in sections.items():
        say(f"\n{title}")
        present(connection, what, item, found.cycle_id, limit=20)


def _position(connection: "Connection", item: str, cycle: int | None, as_json: bool) -> None:
    from planner.store.queries.plans import readable_cycle
    from planner.store.queries.position import read_statements

    found = readable_cycle(connection, cycle)
    rows = [asdict(each) for each in read_statements(connection, found.cycle_id, item)]
    if not rows:
        raise NotFound(
            f'Cycle {found.cycle_id} has no position for "{item}". Check its spelling, and whether '
            "it failed."
        )
    if as_json:
        print_json(rows)
    else:
        print_table(rows, title=f"{item}, from its last count to the start of {found.as_of}")


def _flat_alternative(row: dict[str, Any], label: str | None) -> dict[str, Any]:
    # A label that is another column's name would overwrite that column.
    names = {"expenditure": label} if label and label not in row else {}
    flat = {
        names.get(key, key): value
        for key, value in row.items()
        if key not in ("cycle_id", "scenarios")
    }
    for key in ("cost", "regret"):
        flat |= {f"{each['scenario']} {key}": each[key] for each in row["scenarios"]}
    return flat


def _print_plan(plan: "StoredPlan") -> None:
    summary = plan.summary
    series = plan.series
    stale = " It is stale: the item has failed since." if plan.stale else ""
    say(f"{plan.item}: {summary.plan_status} plan of cycle {summary.cycle_id}.{stale}")
    parts = (
        f"{key} {getattr(summary, key + '_cost'):,.2f}"
        for key in ("setup", "unit", "holding", "shortage")
    )
    say(f"Cost {summary.cost:,.2f} ({', '.join(parts)}), by {summary.method}.")
    for line in filter(None, (summary.horizon_sentence, summary.note)):
        say(line)
    columns: dict[str, Any] = {"period_start": plan.period_starts, "demand": series.demand}
    if plan.buffering:
        say(plan.buffering.sentence)
        columns["expected_demand"] = plan.buffering.expected_demand
    for level in plan.levels:
        columns |= {f"{level.name} inflow": level.production, f"{level.name} stock": level.stock}
    if not plan.levels:
        columns |= {"production": series.production, "stock": series.stock}
    if plan.buffering:
        columns["buffer"] = plan.buffering.buffer
    columns["shortage"] = series.shortage
    print_table(dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
