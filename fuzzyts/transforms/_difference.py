"""Differences, which remove a wandering level or, at the season's lag, a seasonal pattern."""

from __future__ import annotations

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._dates._places import Calendar
from fuzzyts._limits import MAX_LAG
from fuzzyts._typing import Floats
from fuzzyts._validation import check_int
from fuzzyts.transforms._base import Context, Transform


class Difference(Transform):
    """Replace each value by its change from an earlier one.

    Use it when the level wanders or trends. A rule model cannot leave its training range without it.

    Parameters
    ----------
    lag : int, default=1
        How many steps earlier. The season length removes a seasonal pattern as well. The first
        `lag` values get no forecast.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> ft.Transformed(ft.Naive(), [ft.transforms.Difference()]).fit([1, 3, 5]).predict(2).mean
    array([7., 9.])
    """

    _is_pointwise = False

    def __init__(self, lag: int = 1) -> None:
        self.lag = lag

    def _learn(self, y: Floats, context: Context) -> Floats:
        lag = check_int(self.lag, "lag", 1, MAX_LAG)
        if len(y) <= lag:
            raise ValueError(
                f"y is too short: {self!r} needs at least {lag + 1} values and got {len(y)}; "
                "pass a longer series or use a smaller lag"
            )
        # The state is the last `lag` values.
        return np.full(lag, np.nan)

    def _start_like(self, state: Floats) -> Floats:
        return np.full(len(state), np.nan)

    def _apply(self, state: Floats, y: Floats, calendar: Calendar) -> tuple[Floats, Floats]:
        joined = np.concatenate([state, y])
        changes = y - joined[: len(y)]
        return changes[np.count_nonzero(np.isnan(state)) :], joined[len(y) :].copy()

    def _restore_forecasts(
        self, state: Floats, y: Floats, forecasts: Floats, calendar: Calendar
    ) -> Floats:
        restored = np.concatenate([state, y])[: len(y)]
        restored[len(y) - len(forecasts) :] += forecasts
        return restored

    def _restore_paths(self, state: Floats, paths: Floats, calendar: Calendar) -> Floats:
        n_paths, h = paths.shape
        lag = min(len(state), h)
        # In rows of one lag each, below the state, the sums run down the columns.
        table = np.zeros((n_paths, lag + -(-h // lag) * lag))
        table[:, :lag], table[:, lag : lag + h] = state[:lag], paths
        sums = table.reshape(n_paths, -1, lag).cumsum(axis=1)
        return sums.reshape(n_paths, -1)[:, lag : lag + h].copy()


saved.declare(Difference, state=lambda _: saved.floats(saved.ANY_LENGTH, finite=False))
