"""Pareto alternatives for the items that share a resource."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

_SERIES = ("production", "stock", "shortage")


def upgrade() -> None:
    op.add_column("resources", sa.Column("trade_off", sa.Text()))
    _add_tables()
    _add_views()


def _add_tables() -> None:
    op.create_table(
        "group_alternatives",
        sa.Column("cycle_id", sa.Integer(), primary_key=True, autoincrement=False),
        sa.Column("item", sa.Text(), primary_key=True),
        sa.Column("resource", sa.Text(), primary_key=True),
        sa.Column("alternative", sa.Integer(), primary_key=True, autoincrement=False),
        sa.Column("chosen", sa.Boolean(), nullable=False),
        sa.Column("measure", sa.Text(), nullable=False),
        sa.Column("unit", sa.Text()),
        sa.Column("item_count", sa.Integer(), nullable=False),
        sa.Column("cost", sa.Double(), nullable=False),
        sa.Column("amount", sa.Double(), nullable=False),
        sa.Column("shortage", sa.Double(), nullable=False),
        sa.Column("price", sa.Double()),
        sa.Column("load", sa.Text(), nullable=False),
    )
    op.create_table(
        "group_alternative_series",
        sa.Column("cycle_id", sa.Integer(), primary_key=True, autoincrement=False),
        sa.Column("item", sa.Text(), primary_key=True),
        sa.Column("resource", sa.Text(), primary_key=True),
        sa.Column("alternative", sa.Integer(), primary_key=True, autoincrement=False),
        *(sa.Column(name, sa.Text(), nullable=False) for name in _SERIES),
    )


def _current(table: str) -> str:
    """A failed item keeps its last plan, but the rest of its group has been planned anew."""
    return f"""plant
        JOIN cycle_items i ON i.cycle_id = plant.current_cycle_id AND NOT i.stale
        JOIN {table} a ON a.cycle_id = i.plan_cycle_id AND a.item = i.item"""


def _add_views() -> None:
    op.execute(f"""
        CREATE VIEW current_group_alternatives AS
        SELECT a.resource, a.alternative, a.chosen, a.cost, a.measure, a.amount, a.unit, a.shortage,
            a.price, a.cycle_id
        FROM {_current("group_alternatives")}""")
    days = "CASE plant.period WHEN 'day' THEN 1 WHEN 'week' THEN 7 ELSE 0 END"
    months = "CASE plant.period WHEN 'month' THEN 1 ELSE 0 END"
    if op.get_bind().dialect.name == "sqlite":
        periods = "json_each(a.production) n"
        start = (
            f"date(p.first_period, (n.key * {days}) || ' days', (n.key * {months}) || ' months')"
        )
        values = [f"CAST(json_extract(a.{name}, '$[' || n.key || ']') AS REAL)" for name in _SERIES]
    else:
        arrays = ", ".join(f"json_array_elements_text(CAST(a.{name} AS json))" for name in _SERIES)
        periods = f"LATERAL ROWS FROM ({arrays}) WITH ORDINALITY n({', '.join(_SERIES)}, number)"
        start = f"""CAST(p.first_period
            + (n.number - 1) * make_interval(months => {months}, days => {days}) AS date)"""
        values = [f"CAST(n.{name} AS double precision)" for name in _SERIES]
    columns = ", ".join(f"{value} AS {name}" for value, name in zip(values, _SERIES, strict=True))
    op.execute(f"""
        CREATE VIEW current_group_alternative_plans AS
        SELECT a.resource, a.alternative, a.item, {start} AS period_start, {columns}
        FROM {_current("group_alternative_series")}
            JOIN plans p ON p.cycle_id = a.cycle_id AND p.item = a.item
            CROSS JOIN {periods}""")
