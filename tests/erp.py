"""Another system's database, for sources to read."""

import socket
import traceback
from contextlib import contextmanager

import pytest
from sqlalchemy import NullPool, create_engine

from planner.errors import PlannerError
from planner.service.exchange.sources import refresh_sources

DEMAND = "SELECT sku AS item, due AS date, qty AS quantity FROM demand WHERE sku NOT LIKE '%:x';"
ITEMS = "SELECT sku AS ITEM, 10 AS setup_cost, 1 AS holding_cost, NULL AS model FROM demand"


class Erp:
    def __init__(self, url):
        self.url, self.engine = url, create_engine(url, poolclass=NullPool)
        self.sql("CREATE TABLE demand (sku CHAR(8), due TIMESTAMP NULL, qty DECIMAL(9, 2))")
        self.sql("INSERT INTO demand VALUES ('007', '2027-01-04 08:00:00', 40)")
        self.sql("INSERT INTO demand VALUES ('Größe', '2027-01-11 00:00:00', 2.5)")

    def sql(self, statement):
        with self.engine.begin() as connection:
            result = connection.exec_driver_sql(
                statement, execution_options={"no_parameters": True}
            )
            return result.all() if result.returns_rows else None

    def source(self, query, **more):
        return {"url": self.url, "query": query, **more}

    def sources(self, forecasts=DEMAND, **more):
        url = self.url.replace("+psycopg", "").replace("mysql+pymysql", "mariadb")
        return {
            "items": {"url": url, "query": ITEMS + " GROUP BY sku"},
            "forecasts": {"url": url, "query": forecasts, **more},
        }


def refresh(plant, configured, **settings):
    return refresh_sources(plant.database, plant.settings(sources=configured, **settings))


def inputs(plant):
    forecasts = plant.sql("SELECT item, date, quantity FROM forecasts ORDER BY date")
    return sorted(plant.sql("SELECT item, model FROM items")), forecasts


def failure(plant, configured):
    """The whole traceback of a refresh that must fail and change nothing."""
    before = inputs(plant)
    with pytest.raises(PlannerError) as caught:
        refresh(plant, configured)
    assert inputs(plant) == before
    shown, error = "", caught.value
    while error:
        shown += "".join(traceback.format_exception_only(error))
        error = error.__context__
    return shown


@contextmanager
def own_port(listening):
    with socket.socket() as server:
        server.bind(("127.0.0.1", 0))
        port = server.getsockname()[1]
        if listening:
            server.listen()
        yield port, server
