"""Runs migrations on the connection, and in the transaction, of `planner db upgrade`."""

from alembic import context

context.configure(
    connection=context.config.attributes["connection"],
    version_table="planner_schema",
    transactional_ddl=True,
)
context.run_migrations()
