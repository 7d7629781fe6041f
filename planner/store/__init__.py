"""The planner's database: the only package with SQL.

    database      connections and transactions, alike on SQLite and PostgreSQL
    bulk, records many rows at once; rows as typed records
    schema/       the tables, and migrating to them
    importing/    writing the input tables, from files and from
    sources/      the user's own databases
    editing/      changing their rows by hand, and overriding forecasts
    inputs/       reading them for a cycle or a backtest
    cycles/       a cycle's row, its lock, and the periods that it plans in
    results/      storing and removing plans and alerts
    orders/       orders, held periods, the change log and the ERP's inbox
    queries/      reading results for people and other systems
    renaming/     moving one item's rows in all these tables to another name

A function takes a connection and never commits: its caller owns the transaction.
"""
