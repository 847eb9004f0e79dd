"""The `model` and `alias` arguments: one model or several, and the names of their columns."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from fuzzyts.models._base import Forecaster
from fuzzyts.models._checks import check_forecaster

Models = dict[str | None, Forecaster]


def named_models(model: Any, alias: Any = None, *, with_regressors: bool = False) -> Models:
    """The models by name. One model without an alias has the name None."""
    models: Models
    if isinstance(model, Mapping):
        if alias is not None:
            raise ValueError("the keys of the dict name its models: leave alias out")
        if not model:
            raise ValueError("model is an empty dict: give it a name and a model")
        models = {
            _check_name(name, "each key of model"): check_forecaster(each, f"model[{name!r}]")
            for name, each in model.items()
        }
    elif isinstance(model, list | tuple) and all(isinstance(each, Forecaster) for each in model):
        raise TypeError('several models need names: pass a dict, as {"a": first, "b": second}')
    else:
        name = None if alias is None else _check_name(alias, "alias")
        models = {name: check_forecaster(model, "model")}
    if with_regressors:
        for each in models.values():
            each._require_regressors_usable()
    return models


def column_names(name: str | None, levels: tuple[float, ...]) -> list[str]:
    """Of the mean, and of each level's lower and upper bound."""
    prefix = "" if name is None else f"{name}-"
    bounds = [f"{prefix}{side}-{level:g}" for level in levels for side in ("lo", "hi")]
    return [name or "mean", *bounds]


def _check_name(name: Any, argument: str) -> str:
    if not isinstance(name, str) or not name:
        raise TypeError(f"{argument} names a column, so it must be a text, got {name!r}")
    return name
