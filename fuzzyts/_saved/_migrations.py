"""From the fields of version 1, in a file or a pickle, to today's.

A step acts only where it finds the old names, since a subclass with its own `__getstate__` writes
today's fields without a version.
"""

from __future__ import annotations

import inspect
from typing import Any

import numpy as np

from fuzzyts._saved._kinds import check_attribute, floats, instance, require
from fuzzyts._saved._layout import CLASSES, LAYOUTS

_NEW_CLASS_NAMES = {"CorePool": "Version1Pool", "Contest": "Version1Blend"}
_NEW_FIELD_NAMES = {
    "Version1Pool": {
        "names_": "names",
        "_forms": "forms",
        "coef_": "coef",
        "scores_": "scores",
        "effects_": "effects",
        "multiplicative_": "multiplicative",
        "_lift": "offset",
        "_log_reach": "growth_limit",
        "findings_": "diagnostics",
    },
    "Version1Blend": {
        "core_": "pool",
        "rivals_": "candidates",
        "names_": "names",
        "scores_": "scores",
        "n_origins_": "n_origins",
        "meta_share_": "meta_share",
        "_span": "span",
        "_non_negative": "non_negative",
        "_error_ratios": "error_ratios",
    },
}
# Version 1 kept this many of the training values.
_HISTORY_LENGTH = 1000


def upgrade_name(name: str) -> str:
    return _NEW_CLASS_NAMES.get(name, name)


def upgrade_fields(cls: type[Any], fields: dict[str, Any]) -> dict[str, Any]:
    """The fields of an object of `cls`. Its parts are upgraded already."""
    names = {each.__name__ for each in cls.__mro__ if each in LAYOUTS}
    fields = dict(fields)
    if "_recipe" in fields:
        fields["_fit_params"] = _with_float64_swarms(cls, fields.pop("_recipe"))
    inner: Any = fields.get("model_")
    if "Transformed" in names and hasattr(type(inner), "_fit_params"):
        inner._fit_params = _with_float64_swarms(type(inner), inner.get_params(deep=False))
    if (renamed := _NEW_FIELD_NAMES.get(cls.__name__)) and cls in LAYOUTS:
        fields = _upgrade_auto_part(cls, fields, renamed)
    if "AutoFuzzy" in names and "_model" in fields:
        _upgrade_auto(fields)
    return fields


def _with_float64_swarms(cls: type[Any], params: Any) -> Any:
    """Intervals come from refits with these parameters, and version 1 searched in float64."""

    def upgraded(value: Any) -> Any:
        if type(value) in (list, tuple):
            return type(value)(map(upgraded, value))
        if hasattr(type(value), "_fit_params"):
            return type(value)(**_with_float64_swarms(type(value), value.get_params(deep=False)))
        return value

    if type(params) is not dict:
        return params
    params = {name: upgraded(value) for name, value in params.items()}
    if "swarm_dtype" in inspect.signature(cls).parameters:
        params["swarm_dtype"] = "float64"
    return params


def _upgrade_auto_part(
    cls: type[Any], fields: dict[str, Any], renamed: dict[str, str]
) -> dict[str, Any]:
    """These were forecasters, and what they recorded as such goes."""
    new = {renamed[name]: item for name, item in fields.items() if name in renamed}
    if cls.__name__ == "Version1Pool":
        # A pool that was a candidate recorded the length of its window. Others saw every value.
        new["n_fitted"] = fields.get("_n_seen", 0)
    return new


def _upgrade_auto(fields: dict[str, Any]) -> None:
    """The start state was not kept, so the fitted values must tell where each part began."""
    check_attribute("fitted_values_", fields.get("fitted_values_"), floats("n", finite=False), {})
    check_attribute("_training", fields.get("_training"), instance(tuple), {})
    training: Any = next(iter(fields["_training"]), None)
    check_attribute("_training", training, floats("n"), {})
    require({"regressor_coef_", "_regressor_means"} <= fields.keys(), "lacks its regression")
    has_forecast = ~np.isnan(fields["fitted_values_"])
    # The first value after the launch has no forecast either.
    n_zeros, n_fitted = max(int(has_forecast.argmax()) - 1, 0), int(has_forecast.sum()) + 1
    if len(training) < _HISTORY_LENGTH:
        n_zeros = min(n_zeros, int((training != 0).argmax()))
        n_fitted = len(training) - n_zeros
    parts = {
        "model": fields.pop("_model"),
        "regressor_coef": fields.pop("regressor_coef_"),
        "regressor_means": fields.pop("_regressor_means"),
        "n_zeros": n_zeros,
        "n_fitted": n_fitted,
    }
    fields["_engine"] = LAYOUTS[CLASSES["Version1"]].build({}, parts)
