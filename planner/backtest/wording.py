"""The phrases that all of a backtest's tables share."""


def counted_items(count: int) -> str:
    return f"{count:,} item{'' if count == 1 else 's'}"


def cost_verdict(saving: float, best_rule: str) -> str:
    saving = round(saving, 2)
    size = f"{abs(saving):,.2f} {'less' if saving > 0 else 'more'} than"
    return f"The planner cost {size if saving else 'the same as'} the best rule, {best_rule}."
