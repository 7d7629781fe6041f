"""How each model's problem is made from an item's position, and its result turned into a plan.

`base` has what all models do alike, and each model of `lotsizing` has a file that adapts it. All
but `single` keep a shelf life through `shelf_life`. `continued` is for those that look past the
window, `alternatives` for those with a front, and `trade_off` is what `budget` and `stock` share
beyond that.
"""

from planner.rolling.inputs.parameters import ItemParameters
from planner.rolling.inputs.values import BadData
from planner.rolling.models.base import AnyModel
from planner.rolling.models.budget import BudgetModel
from planner.rolling.models.chain import ChainModel
from planner.rolling.models.scenarios import ScenariosModel
from planner.rolling.models.single import SingleModel
from planner.rolling.models.stock import StockModel

_MODELS: dict[str, type[AnyModel]] = {
    "single": SingleModel,
    "scenarios": ScenariosModel,
    "budget": BudgetModel,
    "stock": StockModel,
    "chain": ChainModel,
}


def model_for(item: ItemParameters) -> AnyModel:
    """The item, netted for its model."""
    if item.model not in _MODELS:
        known = ", ".join(_MODELS)
        raise BadData(f'items, model: "{item.model}" is unknown. Use one of {known}.')
    return _MODELS[item.model](item)
