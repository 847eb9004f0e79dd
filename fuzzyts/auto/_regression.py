"""The effect of regressors on a series whose errors may wander and have a season."""

from __future__ import annotations

import numpy as np

from fuzzyts._typing import Floats

# Rounds of Cochrane and Orcutt's iteration, which starts from plain differences.
_ROUNDS = 3
# A regressor that keeps less than this share of its size is a constant, a trend or a season.
_NEGLIGIBLE = 1e-9


def regressor_effects(y: Floats, X: Floats, season_length: int) -> Floats:
    """A coefficient for each column of X, for what trend and season cannot explain as well.

    Least squares on the levels would credit any trending regressor with the trend of y, so both
    sides are first filtered by the autocorrelation of what the regression leaves.
    """
    n, n_regressors = X.shape
    if n < n_regressors + 4:
        raise ValueError(
            f"y is too short: AutoFuzzy needs at least {n_regressors + 4} values with "
            f"{n_regressors} regressors and got {n}; pass a longer series or fewer regressors"
        )
    table = np.column_stack([X, y])
    sizes = np.abs(table).max(axis=0)
    sizes[sizes == 0] = 1.0
    period = season_length if n >= 2 * season_length + n_regressors + 2 else 1
    table = _without_trend_and_season(table / sizes, period)
    spreads = np.abs(table).max(axis=0)
    spreads[spreads < _NEGLIGIBLE] = np.inf
    table /= spreads

    correlation = 1.0
    for _ in range(_ROUNDS):
        filtered = table[1:] - correlation * table[:-1]
        coef = np.linalg.lstsq(filtered[:, :-1], filtered[:, -1], rcond=1e-8)[0]
        rest = table[:, -1] - table[:, :-1] @ coef
        correlation = float(rest[1:] @ rest[:-1] / (rest @ rest + _NEGLIGIBLE**2))
    units = sizes * spreads
    effects: Floats = coef * (units[-1] / units[:-1]) if units[-1] < np.inf else 0 * coef
    return effects


def _without_trend_and_season(table: Floats, period: int) -> Floats:
    """Each column less its least-squares fit by a straight line and a mean for each phase."""
    columns = np.column_stack([table, np.arange(len(table))])
    for phase in range(period):
        columns[phase::period] -= columns[phase::period].mean(axis=0)
    rest, time = columns[:, :-1], columns[:, -1]
    result: Floats = rest - np.outer(time, time @ rest / (time @ time))
    return result
