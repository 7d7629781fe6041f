"""What other systems can see of a plant, and what must hold of it after any fault."""

from random import Random

from planner.store.bulk import insert_rows
from planner.store.schema import input_tables
from tests.plant import MONDAY, USUAL_ITEM, week

_VISIBLE = {
    "orders": "SELECT order_id, item, level, release_date, due_date, quantity, status, reason "
    "FROM committed_orders",
    "plans": "SELECT item, period_start, demand, production, stock, shortage FROM current_plans",
    "loads": "SELECT resource, period_start, capacity, load FROM current_loads",
    "alerts": "SELECT item, kind, message FROM current_alerts",
    "log": "SELECT change_id, action, order_id, quantity FROM changes",
}
_BROKEN = {
    "an order of an unfinished cycle": "SELECT 1 FROM orders JOIN cycles USING (cycle_id) "
    "WHERE cycles.status <> 'finished'",
    "a cycle without all its orders": "SELECT 1 FROM cycles WHERE status = 'finished' AND "
    "orders_committed <> (SELECT count(*) FROM orders JOIN changes USING (order_id) WHERE "
    "orders.cycle_id = cycles.cycle_id AND action = 'commit' AND actor = 'planner')",
    "a cycle without all its items": "SELECT 1 FROM cycles WHERE status = 'finished' AND NOT "
    "pruned AND items <> (SELECT count(*) FROM cycle_items i WHERE i.cycle_id = cycles.cycle_id)",
    "an item whose plan is gone": "SELECT 1 FROM cycle_items i WHERE plan_cycle_id IS NOT NULL AND "
    "NOT EXISTS (SELECT 1 FROM plans p WHERE p.cycle_id = i.plan_cycle_id AND p.item = i.item)",
    "a group without its loads": "SELECT 1 FROM plant, uses WHERE current_cycle_id IS NOT NULL AND "
    "item NOT IN (SELECT item FROM item_loads WHERE cycle_id = current_cycle_id)",
    "an order that is not in the log": "SELECT 1 FROM orders WHERE order_id NOT IN "
    "(SELECT order_id FROM changes WHERE order_id IS NOT NULL)",
}
_LEFT_OVER = (
    "SELECT cycle_id FROM cycles WHERE status = 'running' OR status = 'failed' AND "
    "cycle_id IN (SELECT cycle_id FROM plans UNION SELECT cycle_id FROM cycle_items "
    "UNION SELECT cycle_id FROM resource_plans)"
)


def stock_up(plant, names=("A", "B", "C"), weeks=8, first=MONDAY):
    """Items whose demand depends on nothing but their names."""
    mondays = [first + (week(number) - MONDAY) for number in range(1, weeks + 1)]
    with plant.database.write() as connection:
        rows = [(name, *USUAL_ITEM.values()) for name in names]
        insert_rows(connection, input_tables.items, ("item", *USUAL_ITEM), rows)
        rows = [
            (name, day, Random(f"{name}{day}").randrange(2, 40))
            for name in names
            for day in mondays
        ]
        insert_rows(connection, input_tables.forecasts, ("item", "date", "quantity"), rows)


def share_a_line(plant, names=("A", "B")):
    """The items' own plans need more than this line has, in most weeks."""
    plant.insert("resources", resource="line", capacity=55)
    for name in names:
        plant.insert("uses", item=name, resource="line", setup=3, unit=1)


def visible(plant, parts=_VISIBLE):
    return {name: sorted(plant.sql(_VISIBLE[name])) for name in parts}


def statuses(plant):
    with plant.database.read() as connection:
        query = "SELECT status FROM cycle_history ORDER BY cycle_id"
        return list(connection.exec_driver_sql(query).scalars())


def assert_whole(plant):
    if plant.database.is_sqlite:
        assert plant.sql("PRAGMA integrity_check") == [("ok",)]
    assert [fault for fault, query in _BROKEN.items() if plant.sql(query)] == []


def assert_recovered(plant):
    """The data is whole, and nothing is left of any dead cycle but its record."""
    assert_whole(plant)
    assert plant.sql(_LEFT_OVER) == []
