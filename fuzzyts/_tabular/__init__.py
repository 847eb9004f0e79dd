"""Estimators that learn from a table, and follow scikit-learn's conventions without needing it."""

from fuzzyts._tabular._base import ScoredEstimator, TableEstimator
from fuzzyts._tabular._inputs import as_sample_weight, as_table, as_target, column_names
from fuzzyts._tabular._regressor import TableRegressor, r_squared
from fuzzyts._tabular._transformer import TableTransformer

__all__ = [
    "ScoredEstimator",
    "TableEstimator",
    "TableRegressor",
    "TableTransformer",
    "as_sample_weight",
    "as_table",
    "as_target",
    "column_names",
    "r_squared",
]
