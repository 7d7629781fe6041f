"""Planning both sides of a what-if with the cycle's own code. This is what the worker runs."""

from dataclasses import replace

from planner.rolling.inputs.item_data import ItemGroup
from planner.rolling.item_steps import NettedItem
from planner.rolling.outcome import GroupOutcome
from planner.rolling.replan import replan_group
from planner.rolling.rules import Rules
from planner.rolling.sharing.group import read_group
from planner.service.background.inside import with_kernels_compiled
from planner.service.what_if.comparison import Comparison, compare
from planner.service.what_if.experiment import Experiment


def plan_both(experiment: Experiment) -> Comparison:
    # It loads the compiler, which the service's own process should not wait for.
    from planner.rolling.uncertainty.recalling import recall

    rules = experiment.rules
    items = [*experiment.current.items, *experiment.new.items]
    if experiment.error_sample is not None:
        from planner.service.cycle.fitting import fit_to_sample

        model = fit_to_sample(experiment.error_sample, rules, items[0].plant.error_model)
        plant = replace(items[0].plant, error_model=model)
        for data in items:
            data.plant = plant
    for data in items:
        recall(data, rules)
    current = _planned(experiment.current, rules)
    # Two searches of one problem can end differently, if the clock ends them.
    was_solved = any(outcome.plan for outcome in current.items)
    if was_solved and _have_same_outcome(experiment.current, experiment.new, rules):
        return compare(experiment, current, current)
    return compare(experiment, current, _planned(experiment.new, rules))


def _planned(group: ItemGroup, rules: Rules) -> GroupOutcome:
    return with_kernels_compiled(lambda: replan_group(group, rules, with_fronts=False))


def _have_same_outcome(one: ItemGroup, other: ItemGroup, rules: Rules) -> bool:
    """A fingerprint leaves out the day of the period on which an order is released."""
    lead_times = [[data.settings.get("lead_time_days") for data in g.items] for g in (one, other)]
    is_dated_alike = lead_times[0] == lead_times[1]
    return is_dated_alike and _fingerprint(one, rules) == _fingerprint(other, rules)


def _fingerprint(group: ItemGroup, rules: Rules) -> str | None:
    """A name for all that the group's plans depend on, or `None` if its one item has no plan."""
    if group.items[0].sharing:
        return read_group(group, rules).fingerprint({})
    try:
        return NettedItem(group.items[0], rules).fingerprint.after(())
    except Exception:  # Planning it will meet the same fault, and put it in words.
        return None
