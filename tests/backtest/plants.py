"""Backtests of small plants."""

from tests.plant import MONDAY, week


def backtest(plant, last_week, *flags, first=MONDAY):
    return plant.command("backtest", "--from", first, "--to", week(last_week), *flags)


def policies(plant, last_week, *flags, first=MONDAY):
    """Each policy's figures, by name."""
    finished = backtest(plant, last_week, "--json", *flags, first=first)
    assert finished.code == 0, finished.err
    return {policy["name"]: policy for policy in finished.json["policies"]}


def add_actuals(plant, demand, first_week=1, item="A"):
    for number, quantity in enumerate(demand, first_week):
        plant.insert("actuals", item=item, date=week(number), quantity=quantity)
