"""The position by day: customer orders, closed days, open lists and an item's life.

Every step adds to a table in place. No table is rebuilt, so rows, grants and the views that users
have built on ours all stay.
"""

from typing import Any

import sqlalchemy as sa
from alembic import op

from planner.errors import PlannerError

revision = "0003"
down_revision = "0002"

_CURRENT_PLANS = """plant
    JOIN cycle_items i ON i.cycle_id = plant.current_cycle_id
    JOIN plans p ON p.cycle_id = i.plan_cycle_id AND p.item = i.item"""


def upgrade() -> None:
    _add_inputs()
    _add_records()
    _add_forecast_errors()
    _extend_views()
    _add_resources()
    _add_loads_view()
    if op.get_bind().dialect.name != "sqlite":
        _widen_report_ids()


def _add_inputs() -> None:
    op.add_column("items", sa.Column("lead_time_days", sa.Integer()))
    op.add_column("items", sa.Column("max_stock", sa.Double()))
    op.add_column("items", sa.Column("shelf_life", sa.Integer()))
    op.add_column("items", sa.Column("discontinued_on", sa.Date()))
    op.add_column("items", sa.Column("buffer", sa.Text(), server_default=sa.text("'measured'")))
    op.execute("UPDATE items SET buffer = 'none'")  # No plant's orders are to jump on an upgrade.
    op.add_column("items", sa.Column("fill_rate", sa.Double()))
    op.add_column("items", sa.Column("shrink", sa.Boolean()))
    op.add_column("receipts", sa.Column("awaited", sa.Boolean()))
    op.create_table(
        "customer_orders",
        sa.Column("item", sa.Text(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("quantity", sa.Double(), nullable=False),
        sa.Column("reference", sa.Text()),
    )
    op.create_index("customer_orders_by_item", "customer_orders", ["item", "date"])
    op.create_table(
        "closed_days",
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("end_date", sa.Date()),
    )


def _add_records() -> None:
    op.add_column("plant", sa.Column("week_start", sa.Text()))
    # Schema 0002 knows only weeks that start on Monday.
    op.execute("UPDATE plant SET week_start = 'monday' WHERE period IS NOT NULL")
    op.add_column("cycle_items", sa.Column("memory", sa.Text()))
    op.add_column("cycle_items", sa.Column("position", sa.Text()))
    op.add_column("orders", sa.Column("overtaken_on", sa.Date()))
    op.add_column(
        "orders", sa.Column("merged", sa.Boolean(), server_default=sa.false(), nullable=False)
    )
    op.drop_index("one_order_a_period", "orders")
    holds_period = sa.text("NOT reopened AND NOT merged")
    op.create_index(
        "one_order_a_period",
        "orders",
        ["item", "level", "period_start"],
        unique=True,
        sqlite_where=holds_period,
        postgresql_where=holds_period,
    )
    op.add_column("changes", sa.Column("previous_item", sa.Text()))
    op.create_table(
        "import_layouts",
        sa.Column("table_name", sa.Text(), nullable=False),
        sa.Column("fingerprint", sa.Text(), nullable=False),
        sa.Column("headers", sa.Text(), nullable=False),
        sa.Column("options", sa.Text(), nullable=False),
        sa.Column("saved_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("table_name", "fingerprint"),
    )


def _add_forecast_errors() -> None:
    op.add_column("plant", sa.Column("error_model", sa.Text()))
    op.add_column("plant", sa.Column("error_model_basis", sa.Text()))
    for name in ("fill_rate", "target_fill_rate"):
        op.add_column("plans", sa.Column(name, sa.Double()))
    for name in ("expected_demand", "error", "buffer", "buffer_sentence"):
        op.add_column("plans", sa.Column(name, sa.Text()))
    op.create_table(
        "issued_forecasts",
        sa.Column("cycle_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("item", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("period_start", sa.Date(), nullable=False),
        sa.Column("quantities", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("cycle_id", "item"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "histories",
        sa.Column("cycle_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("item", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("period_start", sa.Date(), nullable=False),
        sa.Column("basis", sa.Text(), nullable=False),
        sa.Column("accuracy", sa.Text(), nullable=False),
        sa.Column("packed", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("cycle_id", "item"),
    )
    op.create_index("histories_by_item", "histories", ["item", "cycle_id"])
    op.execute(f"CREATE VIEW forecast_accuracy AS {_forecast_accuracy()}")
    op.execute(f"""
        CREATE VIEW current_fill_rates AS
        SELECT i.item, p.fill_rate, p.target_fill_rate AS target, p.buffer_sentence AS sentence,
            i.stale
        FROM {_CURRENT_PLANS}""")


def _forecast_accuracy() -> str:
    number = "double precision"
    kinds = {
        "lead": "integer",
        "error": number,
        "bias": number,
        "observations": "integer",
        "assumed": "integer",
        "mean_demand": number,
    }
    if op.get_bind().dialect.name == "sqlite":
        lines = "json_each(h.accuracy) n"
        value = "json_extract(n.value, '$[{}]')"
    else:
        lines = "LATERAL json_array_elements(CAST(h.accuracy AS json)) n(value)"
        value = "n.value ->> {}"
    columns = ", ".join(
        f"CAST({value.format(index)} AS {kind}) AS {name}"
        for index, (name, kind) in enumerate(kinds.items())
    )
    return f"""
        SELECT i.item, {columns}
        FROM plant
        JOIN cycle_items i ON i.cycle_id = plant.current_cycle_id
        JOIN histories h ON h.item = i.item AND h.cycle_id = (
            SELECT MAX(o.cycle_id) FROM histories o JOIN cycles c ON c.cycle_id = o.cycle_id
            WHERE o.item = i.item AND c.status = 'finished')
        CROSS JOIN {lines}"""


def _current_plans() -> str:
    """A plan that trusts its forecast stores neither an expected demand nor a buffer."""
    arrays = {name: f"s.{name}" for name in ("demand", "production", "stock", "shortage")}
    arrays |= {name: f"p.{name}" for name in ("expected_demand", "buffer")}
    days = "CASE plant.period WHEN 'day' THEN 1 WHEN 'week' THEN 7 ELSE 0 END"
    months = "CASE plant.period WHEN 'month' THEN 1 ELSE 0 END"
    if op.get_bind().dialect.name == "sqlite":
        periods = "json_each(s.demand) n"
        start = f"""date(p.first_period,
            (n.key * {days}) || ' days', (n.key * {months}) || ' months')"""
        value = {
            name: f"CAST(json_extract({array}, '$[' || n.key || ']') AS REAL)"
            for name, array in arrays.items()
        }
    else:
        elements = (f"json_array_elements_text(CAST({each} AS json))" for each in arrays.values())
        periods = f"""LATERAL ROWS FROM ({", ".join(elements)})
            WITH ORDINALITY n({", ".join(arrays)}, number)"""
        start = f"""CAST(p.first_period
            + (n.number - 1) * make_interval(months => {months}, days => {days}) AS date)"""
        value = {name: f"CAST(n.{name} AS double precision)" for name in arrays}
    return f"""
        SELECT i.item, {start} AS period_start, {value["demand"]} AS demand,
            {value["production"]} AS production, {value["stock"]} AS stock,
            {value["shortage"]} AS shortage, i.stale, p.cycle_id,
            COALESCE({value["expected_demand"]}, {value["demand"]}) AS expected_demand,
            COALESCE({value["buffer"]}, 0.0) AS buffer
        FROM {_CURRENT_PLANS}
        JOIN plan_series s ON s.cycle_id = p.cycle_id AND s.item = p.item
        CROSS JOIN {periods}
        WHERE s.alternative = 0 AND s.level = 0"""


def _extend_views() -> None:
    views = {
        "current_plans": _current_plans(),
        "committed_orders": """
            SELECT order_id, item, level, release_date, due_date, quantity, status, reason,
                cycle_id, period_start, received_quantity, overtaken_on
            FROM orders CROSS JOIN plant""",
        "order_changes": """
            SELECT c.change_id, c.changed_at, c.actor, c.action, c.order_id, o.item, o.level,
                o.release_date, c.due_date, c.quantity, c.received_quantity, c.status, c.note,
                c.previous_item
            FROM changes c JOIN orders o ON o.order_id = c.order_id""",
    }
    for name, query in views.items():
        if op.get_bind().dialect.name == "sqlite":
            op.execute(f"DROP VIEW {name}")
            op.execute(f"CREATE VIEW {name} AS {query}")
        else:
            op.execute(f"CREATE OR REPLACE VIEW {name} AS {query}")


def _add_resources() -> None:
    op.add_column("calendar", sa.Column("resource", sa.Text()))
    op.add_column("closed_days", sa.Column("resource", sa.Text()))
    op.create_table(
        "resources",
        sa.Column("resource", sa.Text(), primary_key=True),
        sa.Column("capacity", sa.Double(), nullable=False),
        sa.Column("overtime_cost", sa.Double()),
        sa.Column("overtime_limit", sa.Double()),
        sa.Column("block", sa.Text()),
        sa.Column("block_start", sa.Date()),
        sa.Column("unit", sa.Text()),
    )
    op.create_table(
        "uses",
        sa.Column("item", sa.Text(), primary_key=True),
        sa.Column("resource", sa.Text(), primary_key=True),
        sa.Column("setup", sa.Double(), server_default=sa.text("0")),
        sa.Column("unit", sa.Double(), server_default=sa.text("0")),
        sa.Column("holding", sa.Double(), server_default=sa.text("0")),
    )
    about: list[sa.Column[Any]] = [
        sa.Column("first_period", sa.Date(), nullable=False),
        sa.Column("unit", sa.Text()),
    ]
    for table, columns, series in (
        ("resource_plans", about, ("capacity", "allowed", "load", "overtime", "price", "blocks")),
        ("item_loads", [], ("load", "committed")),
    ):
        op.create_table(
            table,
            sa.Column("cycle_id", sa.Integer(), primary_key=True, autoincrement=False),
            sa.Column("item", sa.Text(), primary_key=True),
            sa.Column("resource", sa.Text(), primary_key=True),
            *columns,
            *(sa.Column(name, sa.Text(), nullable=False) for name in series),
        )


def _add_loads_view() -> None:
    names = ("capacity", "load", "overtime", "price")
    days = "CASE plant.period WHEN 'day' THEN 1 WHEN 'week' THEN 7 ELSE 0 END"
    months = "CASE plant.period WHEN 'month' THEN 1 ELSE 0 END"
    if op.get_bind().dialect.name == "sqlite":
        periods = "json_each(r.load) n"
        start = (
            f"date(r.first_period, (n.key * {days}) || ' days', (n.key * {months}) || ' months')"
        )
        values = [f"CAST(json_extract(r.{name}, '$[' || n.key || ']') AS REAL)" for name in names]
    else:
        arrays = ", ".join(f"json_array_elements_text(CAST(r.{name} AS json))" for name in names)
        periods = f"LATERAL ROWS FROM ({arrays}) WITH ORDINALITY n({', '.join(names)}, number)"
        start = f"""CAST(r.first_period
            + (n.number - 1) * make_interval(months => {months}, days => {days}) AS date)"""
        values = [f"CAST(n.{name} AS double precision)" for name in names]
    columns = ", ".join(f"{value} AS {name}" for value, name in zip(values, names, strict=True))
    op.execute(f"""
        CREATE VIEW current_loads AS
        SELECT r.resource, {start} AS period_start, {columns}
        FROM plant JOIN resource_plans r ON r.cycle_id = plant.current_cycle_id
            CROSS JOIN {periods}""")


def _widen_report_ids() -> None:
    """Make `report_id` a 64-bit identity column, which needs no grant on a sequence.

    SQLite's integer keys are that already.
    """
    connection = op.get_bind()
    op.execute("LOCK TABLE order_reports IN ACCESS EXCLUSIVE MODE")
    sequence = connection.scalar(
        sa.text("SELECT pg_get_serial_sequence('order_reports', 'report_id')")
    )
    # Reports may have been deleted, or written with ids of their own. No id is used twice.
    next_id = connection.scalar(
        sa.text(f"SELECT GREATEST(nextval('{sequence}'), MAX(report_id) + 1) FROM order_reports")
    )
    op.execute("ALTER TABLE order_reports ALTER COLUMN report_id DROP DEFAULT")
    op.execute(f"DROP SEQUENCE {sequence}")
    _retype_report_id()
    op.execute(
        "ALTER TABLE order_reports ALTER COLUMN report_id "
        f"ADD GENERATED BY DEFAULT AS IDENTITY (START WITH {next_id})"
    )


def _retype_report_id() -> None:
    """PostgreSQL changes no column's type while a view reads it, so name any such view."""
    readers = op.get_bind().scalars(
        sa.text("""
            SELECT DISTINCT CAST(CAST(r.ev_class AS regclass) AS text)
            FROM pg_depend d
            JOIN pg_rewrite r ON r.oid = d.objid AND d.classid = CAST('pg_rewrite' AS regclass)
            JOIN pg_attribute a ON a.attrelid = d.refobjid AND a.attnum = d.refobjsubid
            WHERE d.refobjid = CAST('order_reports' AS regclass) AND a.attname = 'report_id'""")
    )
    if names := sorted(readers):
        raise PlannerError(
            f"order_reports.report_id becomes a 64-bit number, but your view {', '.join(names)} "
            "reads it. Drop the view, upgrade, and create it again. Nothing was changed."
        )
    op.execute("ALTER TABLE order_reports ALTER COLUMN report_id TYPE bigint")
