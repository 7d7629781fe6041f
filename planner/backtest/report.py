"""A backtest as a table's rows, and as one HTML page that loads nothing and runs no script."""

from dataclasses import dataclass

from jinja2 import Environment, PackageLoader, StrictUndefined

from planner.backtest.axes import Axis, short_number
from planner.backtest.comparison import Comparison

_LISTED = 10


@dataclass(frozen=True, slots=True)
class ItemSaving:
    """An item's cost under the planner and under the rule that is best over all items."""

    item: str
    planner: float
    rule: float

    @property
    def saving(self) -> float:
        return round(self.rule - self.planner, 2)


def table_rows(comparison: Comparison) -> list[dict[str, str]]:
    """A row of text for each policy."""
    return [
        {
            "policy": policy.name,
            "cost": f"{policy.cost:,.2f}",
            "setup": f"{policy.setup_cost:,.2f}",
            "holding": f"{policy.holding_cost:,.2f}",
            "shortage": f"{policy.shortage_cost:,.2f}",
            "unit": f"{policy.unit_cost:,.2f}",
            "excess": "" if policy.excess is None else f"{policy.excess:.2%}",
            "fill rate": f"{policy.fill_rate:.2%}",
            "mean stock": f"{policy.mean_stock:,.1f}",
            "plan change": f"{policy.plan_change:.1%}",
        }
        for policy in comparison.policies
    ]


def html_report(comparison: Comparison) -> str:
    """The whole report."""
    environment = Environment(
        loader=PackageLoader("planner.backtest"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"short": short_number, "money": "{:,.2f}".format}
    policies = comparison.policies
    rule = comparison.best_rule
    trial = comparison.trial
    savings = sorted(
        (ItemSaving(item, by["planner"], by[rule]) for item, by in comparison.item_costs.items()),
        key=lambda each: -each.saving,
    )
    stocks = {name: comparison.totals[name].stock for name in ("hindsight", rule, "planner")}
    labelled = sorted({round((trial.periods - 1) * part / 4) for part in range(5)})
    return environment.get_template("report.html").render(
        comparison=comparison,
        rows=table_rows(comparison),
        policies=sorted(policies, key=lambda policy: policy.cost),
        excess_axis=Axis.around(policy.excess_cost for policy in policies),
        split_axis=Axis.around(p.setup_cost + p.holding_cost + p.shortage_cost for p in policies),
        stocks=stocks,
        stock_axis=Axis.around(value for series in stocks.values() for value in series),
        period_labels={t / max(trial.periods - 1, 1): trial.rules.label(t) for t in labelled},
        gains=[each for each in savings if each.saving > 0],
        losses=[each for each in reversed(savings) if each.saving < 0],
        listed=_LISTED,
    )
