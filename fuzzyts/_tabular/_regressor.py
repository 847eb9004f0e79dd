"""What the regressors share."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from fuzzyts._tabular._base import ScoredEstimator
from fuzzyts._tabular._inputs import as_sample_weight
from fuzzyts._typing import Floats


class TableRegressor(ScoredEstimator):
    """Predicts one number from each row."""

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import RegressorTags, Tags, TargetTags

        return Tags("regressor", TargetTags(required=True), regressor_tags=RegressorTags())


def r_squared(actual: Floats, predicted: Floats, sample_weight: Any) -> float:
    """The coefficient of determination, in a form that cannot overflow."""
    weights = as_sample_weight(sample_weight, len(actual))
    weights = np.ones(len(actual)) if weights is None else weights / weights.max()
    error, spread = (
        math.hypot(*(np.sqrt(weights) * (actual - guess)))
        for guess in (predicted, np.average(actual, weights=weights))
    )
    return 1 - min(error / spread, 1e150) ** 2 if spread else float(error == 0)
