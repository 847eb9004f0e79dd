"""One-step errors on values that a model was not fitted to.

Residuals understate future errors, grossly so for a rule table that can memorise its data.
"""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from fuzzyts._estimator import Estimator
from fuzzyts._typing import Floats
from fuzzyts.models._bounds import root_mean_square
from fuzzyts.models._rows import Rows

if TYPE_CHECKING:
    from fuzzyts.models._on_arrays import ArrayForecaster

# The shares of the series at which each refit ends. It is scored up to the next one.
_CUTS = (0.5, 0.67, 0.83, 1.0)


def held_out_errors(model: ArrayForecaster) -> Floats:
    """From refits on the start of the training data, unless the latest residuals are larger."""
    y, X = model._training
    template = seeded_template(model)
    rows, errors = Rows(y, X, model._training_calendar), []
    for start, end in pairwise(sorted({round(cut * len(y)) for cut in _CUTS})):
        actual, regressors, calendar = rows.part(slice(start, end))
        try:
            refit = model._fit_part(template, *rows.part(slice(start)))
            misses = actual - refit._advance_dated(refit._state, actual, regressors, calendar)[0]
        except ValueError:
            continue
        errors.append(misses if calendar.observed is None else misses[calendar.observed])
    held_out = _finite(np.concatenate([[], *errors]))
    # A refit can be luckier: past the range that it knows, a rule table repeats the last value.
    residuals = _finite(model.residuals_[-len(y) :])[-len(held_out) :]
    if len(held_out) == len(residuals) == 0:
        raise ValueError(
            f"y is too short for intervals: {model!r} has made no error yet to size them by; "
            "fit a longer series or leave level out"
        )
    return max(filter(len, (held_out, residuals)), key=root_mean_square)


def seeded_template(model: ArrayForecaster) -> ArrayForecaster:
    """An unfitted model with the parameters that `model` had at fit, whose refits repeat."""
    return type(model)(**_seeded(model._fit_params or model.get_params(deep=False)))


def _finite(errors: Floats) -> Floats:
    return errors[np.isfinite(errors)]


def _seeded(value: Any) -> Any:
    """Parameters with a fixed seed in place of None or a generator, so that refits repeat."""
    if isinstance(value, Estimator):
        return type(value)(**_seeded(value.get_params(deep=False)))
    if type(value) in (list, tuple):
        return type(value)(map(_seeded, value))
    if type(value) is dict:
        seeded = {name: _seeded(item) for name, item in value.items()}
        if not isinstance(seeded.get("random_state", 0), int | np.integer):
            seeded["random_state"] = 0
        return seeded
    return value
