"""How each model's problem is made from an item, and its result turned into a plan."""

from planner.rolling.inputs.parameters import Terms
from planner.rolling.inputs.values import BadData
from planner.rolling.models.base import Model
from planner.rolling.models.budget import Budget
from planner.rolling.models.chain import Chain
from planner.rolling.models.scenarios import Scenarios
from planner.rolling.models.single import Single
from planner.rolling.models.stock import Stock

_MODELS = {model.name: model for model in (Single, Scenarios, Budget, Stock, Chain)}


def model_for(terms: Terms) -> Model:
    """The item, netted for its model."""
    name = terms.word("model") or "single"
    if name not in _MODELS:
        raise BadData(f'items, model: "{name}" is unknown. Use one of {", ".join(_MODELS)}.')
    return _MODELS[name](terms)
