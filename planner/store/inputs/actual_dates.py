"""The days that the plant's actuals cover, found without reading every item's rows.

A plant has millions of actuals and a few hundred dates. DISTINCT would read them all, so the query
steps through the index from each date to the next, and within a date through its end dates.
"""

from datetime import date
from typing import cast

from sqlalchemy import Table, func, select

from planner.rolling.inputs.item_data import Rows
from planner.store.inputs.raw_rows import RawReader
from planner.store.schema.input_tables import actuals


def read_actual_dates(reader: RawReader, since: date) -> Rows:
    """The distinct (date, end_date) of the actuals that reach that day, or make no sense."""
    first_day = select(func.min(actuals.c.date).label("date"))
    days = first_day.cte("days", recursive=True)
    next_day = first_day.where(actuals.c.date > days.c.date).scalar_subquery()
    days = days.union_all(select(next_day).where(days.c.date.is_not(None)))

    least_end = select(func.min(actuals.c.end_date))
    first_end = least_end.where(actuals.c.date == days.c.date).scalar_subquery()
    spans = select(days.c.date, first_end.label("end_date")).cte("spans", recursive=True)
    of_its_day = actuals.c.date == spans.c.date
    next_end = least_end.where(of_its_day, actuals.c.end_date > spans.c.end_date).scalar_subquery()
    spans = spans.union_all(select(spans.c.date, next_end).where(spans.c.end_date.is_not(None)))

    # Each day's steps end with an empty end date, whether or not a row has one. As a subquery
    # with a limit, the test stays one look into the index: PostgreSQL would make a join of EXISTS.
    without_end = select(actuals.c.date).where(
        actuals.c.date == spans.c.date, actuals.c.end_date.is_(None)
    )
    one_without_end = without_end.order_by(actuals.c.end_date).limit(1).scalar_subquery()
    is_stored = spans.c.end_date.is_not(None) | one_without_end.is_not(None)
    query = select(*map(reader.raw, spans.c))
    return reader.rows(query.where(is_stored, reader.reaching(cast(Table, spans), since)))
