"""Declarations that have yet to move beside their classes."""

from typing import Any

from fuzzyts import _saved as saved
from fuzzyts._saved._layout import LAYOUTS
from fuzzyts.cluster._centers import MAX_FUZZINESS
from fuzzyts.combine._meta_functions import MetaFuzzyFunctions

_META_FUNCTIONS = {
    "weights_": saved.floats("methods"),
    "error_": saved.number(),
    "n_clusters_": saved.integer(1),
    "m_": saved.number(above=1, at_most=MAX_FUZZINESS),
    "function_weights_": saved.floats("functions", "methods"),
    "function_errors_": saved.floats("functions"),
    "function_n_clusters_": saved.ints("functions", low=1),
    "function_m_": saved.floats("functions"),
    "best_index_": saved.integer(),
    "n_features_in_": saved.length("methods"),
    "_column_names": saved.or_none(saved.many(tuple, "methods", saved.instance(str))),
    "_fitted_metric": saved.choice("rmse", "mape"),
}


def _check_meta_functions(model: Any) -> None:
    best = model.best_index_
    saved.require(
        best < len(model.function_m_)
        and (model.function_n_clusters_[best], model.function_m_[best])
        == (model.n_clusters_, model.m_),
        "has a chosen function that is not among its functions",
    )


if MetaFuzzyFunctions not in LAYOUTS:
    saved.declare(
        MetaFuzzyFunctions,
        _META_FUNCTIONS,
        derived=["_weight_requests", "_sklearn_output_config"],
        check=_check_meta_functions,
    )
