"""One member of the pool: an ARMA of a series, or of its differences."""

from __future__ import annotations

import numpy as np

from fuzzyts._dates._places import UNDATED
from fuzzyts._kernels._rt1ff import Recursion
from fuzzyts._typing import Floats, Ints
from fuzzyts.transforms import Difference


class Member:
    """Works on the series z, after any logarithm and seasonal adjustment.

    `coef` holds the constant, the AR coefficient, that of time if `timed`, and the MA coefficients
    at lag 1 and, if `seasonal`, at m and m + 1. A *history* has two rows: the last m + 2 values of
    z, and of the disturbances.
    """

    def __init__(self, form: Ints, coef: Floats, m: int, multiplicative: bool) -> None:
        logged, self.adjusted, self.differenced, self.seasonal, self.timed = map(bool, form)
        self.logged, self.m = logged and multiplicative, m
        lags = [1, m, m + 1] if self.seasonal else [1]
        n_known = 2 + self.timed
        self.ma_lags, same_lag = np.unique(lags, return_inverse=True)
        ma = np.bincount(same_lag, coef[n_known : n_known + len(lags)])
        self.coef: Floats = np.concatenate([coef[:n_known], ma])

    def advance(self, history: Floats, z: Floats, start: int) -> tuple[Floats, Floats]:
        """The one-step forecasts of z, whose first value is at `start`, and the history after."""
        joined = np.concatenate([history[0], z])
        carried = self._carried(joined)
        changes = joined[self.m + 1 :] - carried
        state = np.append(changes[0], history[1, -self.ma_lags[-1] :])
        times = self._times(start, len(z))
        forecasts = self._recursion(self.coef).advance(state, changes[1:], times, 0.0, 1.0)[0]
        errors = np.where(np.isnan(changes[:-1]), 0.0, changes[1:] - forecasts)
        after = np.array([joined[len(z) :], np.concatenate([history[1], errors])[len(z) :]])
        return forecasts + carried[1:], after

    def extend(self, history: Floats, h: int, start: int) -> Floats:
        return self._path(self.coef, history, np.zeros(h), start)

    def respond(self, h: int) -> Floats:
        """The path after one unit shock, without history, constant or trend."""
        coef, shocks = self.coef.copy(), np.zeros(h)
        coef[[0, 2] if self.timed else 0], shocks[0] = 0.0, 1.0
        return self._path(coef, np.zeros((2, self.m + 2)), shocks, 0)

    def _path(self, coef: Floats, history: Floats, shocks: Floats, start: int) -> Floats:
        z, errors = history
        state = np.append(z[-1] - self._carried(z), errors[-self.ma_lags[-1] :])
        times = self._times(start, len(shocks))
        path = self._recursion(coef).simulate(state, shocks[None], times, 0.0, 1.0)
        if self.differenced:
            last = z[-1:] - z[-1 - self.m] if self.seasonal else z[-1:]
            path = Difference()._restore_paths(last, path, UNDATED)
        if self.seasonal:
            path = Difference()._restore_paths(z[-self.m :], path, UNDATED)
        if self.differenced:
            # Each value builds on the one before, so none follows a missing one.
            path[np.logical_or.accumulate(np.isnan(path), axis=1)] = np.nan
        row: Floats = path[0]
        return row

    def _carried(self, z: Floats) -> Floats:
        """What differencing takes from each of z[m + 1:]."""
        previous, season_before, both = z[self.m : -1], z[1 : -self.m], z[: -self.m - 1]
        if self.seasonal:
            return season_before + (previous - both) if self.differenced else season_before
        return previous if self.differenced else np.zeros(len(previous))

    def _times(self, start: int, count: int) -> Floats | None:
        return start + np.arange(float(count))[:, None] if self.timed else None

    def _recursion(self, coef: Floats) -> Recursion:
        lags, centers = np.ones(1, np.int64), np.zeros((1, 1))
        return Recursion(lags, self.ma_lags, self.timed, centers, 2.0, coef.reshape(-1, 1))
