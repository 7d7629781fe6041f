"""Cycles, plans and orders, and the views that other systems read."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "plant",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("period", sa.Text()),
        sa.Column("current_cycle_id", sa.Integer()),
        sa.Column("served_since", sa.DateTime(timezone=True)),
        sa.CheckConstraint("id = 1", name="one_plant"),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_table(
        "cycles",
        sa.Column("cycle_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("as_of", sa.Date(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("started_by", sa.Text(), nullable=False),
        sa.Column("slot", sa.DateTime(timezone=True)),
        sa.Column("started_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("heartbeat_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("finished_at", sa.DateTime(timezone=True)),
        sa.Column("items", sa.Integer()),
        sa.Column("items_done", sa.Integer()),
        sa.Column("items_failed", sa.Integer()),
        sa.Column("items_unchanged", sa.Integer()),
        sa.Column("orders_committed", sa.Integer()),
        sa.Column("alerts", sa.Integer()),
        sa.Column("error", sa.Text()),
        sa.Column("pruned", sa.Boolean(), server_default=sa.false(), nullable=False),
        sa.PrimaryKeyConstraint("cycle_id"),
    )
    op.create_index(
        "one_cycle_a_slot",
        "cycles",
        ["slot"],
        unique=True,
        sqlite_where=sa.text("status <> 'failed'"),
        postgresql_where=sa.text("status <> 'failed'"),
    )
    op.create_index(
        "one_running_cycle",
        "cycles",
        ["status"],
        unique=True,
        sqlite_where=sa.text("status = 'running'"),
        postgresql_where=sa.text("status = 'running'"),
    )
    op.create_table(
        "cycle_items",
        sa.Column("cycle_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("item", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("plan_cycle_id", sa.Integer()),
        sa.Column("stale", sa.Boolean(), nullable=False),
        sa.Column("first_planned", sa.Date()),
        sa.Column("cost", sa.Double()),
        sa.Column("decision_periods", sa.Integer()),
        sa.PrimaryKeyConstraint("cycle_id", "item"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "plans",
        sa.Column("cycle_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("item", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("first_period", sa.Date(), nullable=False),
        sa.Column("model", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("method", sa.Text(), nullable=False),
        sa.Column("cost", sa.Double(), nullable=False),
        sa.Column("setup_cost", sa.Double(), nullable=False),
        sa.Column("unit_cost", sa.Double(), nullable=False),
        sa.Column("holding_cost", sa.Double(), nullable=False),
        sa.Column("shortage_cost", sa.Double(), nullable=False),
        sa.Column("gap", sa.Double()),
        sa.Column("epsilon", sa.Double()),
        sa.Column("saving", sa.Double()),
        sa.Column("regret_bound", sa.Double()),
        sa.Column("decision_periods", sa.Integer()),
        sa.Column("forecast_periods", sa.Integer()),
        sa.Column("assumes", sa.Text()),
        sa.Column("horizon_sentence", sa.Text()),
        sa.Column("note", sa.Text()),
        sa.Column("fingerprint", sa.Text(), nullable=False),
        sa.Column("problem", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("cycle_id", "item"),
    )
    op.create_table(
        "plan_series",
        sa.Column("cycle_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("item", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("alternative", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("level", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("name", sa.Text()),
        sa.Column("cost", sa.Double(), nullable=False),
        sa.Column("demand", sa.Text(), nullable=False),
        sa.Column("production", sa.Text(), nullable=False),
        sa.Column("stock", sa.Text(), nullable=False),
        sa.Column("shortage", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("cycle_id", "item", "alternative", "level"),
    )
    op.create_table(
        "alternatives",
        sa.Column("cycle_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("item", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("alternative", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("chosen", sa.Boolean(), nullable=False),
        sa.Column("cost", sa.Double(), nullable=False),
        sa.Column("max_regret", sa.Double()),
        sa.Column("expenditure", sa.Double()),
        sa.Column("total_stock", sa.Double()),
        sa.Column("price", sa.Double()),
        sa.Column("weight_low", sa.Double()),
        sa.Column("weight_high", sa.Double()),
        sa.PrimaryKeyConstraint("cycle_id", "item", "alternative"),
    )
    op.create_table(
        "alternative_scenarios",
        sa.Column("cycle_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("item", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("alternative", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("scenario", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("cost", sa.Double(), nullable=False),
        sa.Column("regret", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("cycle_id", "item", "alternative", "scenario"),
    )
    op.create_table(
        "alerts",
        sa.Column("cycle_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("item", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("number", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("message", sa.Text(), nullable=False),
        sa.Column("amount", sa.Double(), nullable=False),
        sa.Column("order_id", sa.BigInteger()),
        sa.PrimaryKeyConstraint("cycle_id", "item", "number"),
    )
    op.create_index("alerts_by_amount", "alerts", ["cycle_id", "amount"])
    op.create_table(
        "orders",
        sa.Column("order_id", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("item", sa.Text(), nullable=False),
        sa.Column("level", sa.Integer(), nullable=False),
        sa.Column("period_start", sa.Date(), nullable=False),
        sa.Column("release_date", sa.Date(), nullable=False),
        sa.Column("due_date", sa.Date(), nullable=False),
        sa.Column("quantity", sa.Double(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("cycle_id", sa.Integer(), nullable=False),
        sa.Column("received_quantity", sa.Double()),
        sa.Column("received_date", sa.Date()),
        sa.Column("reopened", sa.Boolean(), server_default=sa.false(), nullable=False),
        sa.CheckConstraint("status = 'cancelled' OR NOT reopened", name="only_cancelled_reopens"),
        sa.CheckConstraint(
            "status IN ('open', 'received', 'closed', 'cancelled')", name="order_status"
        ),
        sa.CheckConstraint("quantity > 0", name="order_has_quantity"),
        sa.ForeignKeyConstraint(
            ["cycle_id"],
            ["cycles.cycle_id"],
        ),
        sa.PrimaryKeyConstraint("order_id"),
    )
    op.create_index(
        "one_order_a_period",
        "orders",
        ["item", "level", "period_start"],
        unique=True,
        sqlite_where=sa.text("NOT reopened"),
        postgresql_where=sa.text("NOT reopened"),
    )
    op.create_index("orders_by_item", "orders", ["item", "due_date"])
    op.create_index("orders_by_release", "orders", [sa.desc("release_date"), "order_id", "status"])
    op.create_table(
        "order_receipts",
        sa.Column("order_id", sa.BigInteger(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("quantity", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(
            ["order_id"],
            ["orders.order_id"],
        ),
    )
    op.create_index("order_receipts_by_order", "order_receipts", ["order_id"])
    op.create_table(
        "held_periods",
        sa.Column("item", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("level", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("period_start", sa.Date(), autoincrement=False, nullable=False),
        sa.PrimaryKeyConstraint("item", "level", "period_start"),
    )
    op.create_table(
        "changes",
        sa.Column("change_id", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("changed_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("actor", sa.Text(), nullable=False),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("item", sa.Text()),
        sa.Column("note", sa.Text()),
        sa.Column("order_id", sa.BigInteger()),
        sa.Column("quantity", sa.Double()),
        sa.Column("received_quantity", sa.Double()),
        sa.Column("due_date", sa.Date()),
        sa.Column("status", sa.Text()),
        sa.Column("token", sa.Text()),
        sa.ForeignKeyConstraint(
            ["order_id"],
            ["orders.order_id"],
        ),
        sa.PrimaryKeyConstraint("change_id"),
    )
    op.create_index("changes_by_item", "changes", ["item", "change_id"])
    op.create_index(
        "one_change_a_token",
        "changes",
        ["token"],
        unique=True,
        sqlite_where=sa.text("token IS NOT NULL"),
        postgresql_where=sa.text("token IS NOT NULL"),
    )
    op.create_table(
        "order_reports",
        sa.Column("report_id", sa.Integer(), nullable=False),
        sa.Column("order_id", sa.BigInteger(), nullable=False),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("quantity", sa.Double()),
        sa.Column("date", sa.Date()),
        sa.Column("reference", sa.Text()),
        sa.Column("actor", sa.Text(), server_default=sa.text("'erp'")),
        sa.Column(
            "reported_at", sa.DateTime(timezone=True), server_default=sa.text("CURRENT_TIMESTAMP")
        ),
        sa.Column("outcome", sa.Text()),
        sa.Column("message", sa.Text()),
        sa.PrimaryKeyConstraint("report_id"),
        sa.UniqueConstraint("reference"),
    )
    op.create_index("order_reports_by_outcome", "order_reports", ["outcome"])
    op.execute("INSERT INTO plant (id) VALUES (1)")
    _create_views()


def _create_views() -> None:
    current = """
        plant
        JOIN cycle_items i ON i.cycle_id = plant.current_cycle_id
        JOIN plans p ON p.cycle_id = i.plan_cycle_id AND p.item = i.item"""
    series = f"{current} JOIN plan_series s ON s.cycle_id = p.cycle_id AND s.item = p.item"
    names = ("demand", "production", "stock", "shortage")
    days = "CASE plant.period WHEN 'day' THEN 1 WHEN 'week' THEN 7 ELSE 0 END"
    months = "CASE plant.period WHEN 'month' THEN 1 ELSE 0 END"
    if op.get_bind().dialect.name == "sqlite":
        series += " CROSS JOIN json_each(s.demand) n"
        start = f"""date(p.first_period,
            (n.key * {days}) || ' days', (n.key * {months}) || ' months')"""
        values = [f"CAST(json_extract(s.{name}, '$[' || n.key || ']') AS REAL)" for name in names]
    else:
        arrays = ", ".join(f"json_array_elements_text(CAST(s.{name} AS json))" for name in names)
        series += f"""
            CROSS JOIN LATERAL ROWS FROM ({arrays}) WITH ORDINALITY n({", ".join(names)}, number)"""
        start = f"""CAST(p.first_period
            + (n.number - 1) * make_interval(months => {months}, days => {days}) AS date)"""
        values = [f"CAST(n.{name} AS double precision)" for name in names]
    demand, production, stock, shortage = values
    quantities = f"""{start} AS period_start, {demand} AS demand, {production} AS production,
        {stock} AS stock, {shortage} AS shortage"""
    views = {
        # The join makes the view read-only on PostgreSQL: a change must go through the log.
        "committed_orders": """
            SELECT order_id, item, level, release_date, due_date, quantity, status, reason,
                cycle_id, period_start, received_quantity
            FROM orders CROSS JOIN plant""",
        "order_changes": """
            SELECT c.change_id, c.changed_at, c.actor, c.action, c.order_id, o.item, o.level,
                o.release_date, c.due_date, c.quantity, c.received_quantity, c.status, c.note
            FROM changes c JOIN orders o ON o.order_id = c.order_id""",
        "current_plans": f"""
            SELECT i.item, {quantities}, i.stale, p.cycle_id
            FROM {series} WHERE s.alternative = 0 AND s.level = 0""",
        "current_level_plans": f"""
            SELECT i.item, s.level, s.name, {start} AS period_start, {demand} AS outflow,
                {production} AS inflow, {stock} AS stock
            FROM {series} WHERE s.alternative = 0 AND s.level > 0""",
        "current_costs": f"""
            SELECT i.item, p.model, p.status, p.method, p.cost, p.setup_cost, p.unit_cost,
                p.holding_cost, p.shortage_cost, p.gap, p.epsilon, p.saving, p.note, i.stale,
                p.cycle_id
            FROM {current}""",
        "current_horizons": f"""
            SELECT i.item, p.decision_periods, p.forecast_periods, p.assumes, p.regret_bound,
                p.horizon_sentence AS sentence, p.first_period, i.stale
            FROM {current}""",
        "current_alternatives": f"""
            SELECT i.item, a.alternative, a.chosen, a.cost, a.max_regret, a.expenditure,
                a.total_stock, a.price, a.weight_low, a.weight_high
            FROM {current}
            JOIN alternatives a ON a.cycle_id = p.cycle_id AND a.item = p.item""",
        "current_alternative_scenarios": f"""
            SELECT i.item, a.alternative, a.scenario, a.cost, a.regret
            FROM {current}
            JOIN alternative_scenarios a ON a.cycle_id = p.cycle_id AND a.item = p.item""",
        "current_alternative_plans": f"""
            SELECT i.item, s.alternative, {quantities}
            FROM {series} WHERE s.alternative > 0""",
        "current_alerts": """
            SELECT item, kind, message, amount, order_id, cycle_id
            FROM plant JOIN alerts ON alerts.cycle_id = plant.current_cycle_id""",
        "cycle_history": """
            SELECT cycle_id, as_of, status, started_by, slot, started_at, finished_at, items,
                items_done, items_failed, items_unchanged, orders_committed, alerts, error
            FROM cycles CROSS JOIN plant""",
    }
    for name, query in views.items():
        op.execute(f"CREATE VIEW {name} AS {query}")
