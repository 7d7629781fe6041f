"""The guide's own SQL, run as an ERP would."""

import re
from pathlib import Path

from tests.plant import week

GUIDE = Path(__file__).parents[1] / "docs" / "integration.md"


def test_the_guides_sql_sends_demand_polls_orders_and_reports_back(plant):
    send, poll, report, outcomes = re.findall(
        r"```sql\n(.*?);\n```", GUIDE.read_text("utf-8"), re.S
    )
    for statement in send.split(";"):
        plant.sql(statement)
    plant.run()
    [(seen, action, order_id, *order)] = plant.sql(poll, last_change_id=0)
    assert (action, order) == ("commit", ["PUMP-7", 1, "2027-01-04", "2027-01-04", 50, "open"])
    assert plant.sql(poll, last_change_id=seen) == []

    for statement in report.split(";") * 2:
        plant.sql(statement, order_id=order_id)
    plant.forecast("PUMP-7", [10], first_week=2)
    plant.run(week(2))
    assert plant.sql(outcomes) == [
        ("GR-1041", "applied", "Order 1: 20 received on 2027-01-06, 30 still open."),
        ("CL-1041", "applied", "Order 1: closed 30 short."),
    ]
    changes = [(row[1], row[2], row[-1]) for row in plant.sql(poll, last_change_id=seen)]
    assert changes == [("receive", 1, "open"), ("close", 1, "closed"), ("commit", 2, "open")]
