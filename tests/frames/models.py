"""Forecasters that show what frames and backtests hand them."""

import numpy as np

import fuzzyts as ft
from fuzzyts.models._dated import AnalyticForecaster
from fuzzyts.models._many import ManyForecasts


class LastRegressors(ft.Forecaster):
    """Forecasts the first regressor plus 1000 times the second."""

    _uses_regressors = True
    _may_explode = False

    def _learn(self, y, X):
        return np.zeros(1)

    def _advance(self, state, y, X):
        return X @ [1, 1000][: X.shape[1]], state


class PhaseMeans(AnalyticForecaster):
    """Forecasts the mean of the observed values in the same phase, plus the regressors' sum.

    It doubts a series whose first value is negative, and refuses one whose first value is 13.
    """

    _uses_regressors = True
    _may_explode = False

    def __init__(self, width=1.0):
        self.width = width

    def _learn_dated(self, y, X, calendar):
        if self.width <= 0:
            raise ValueError("width must be positive")
        if y[0] == 13:
            raise ValueError("13 is unlucky")
        self.negative_ = y[0] < 0
        return _phase_means(y, calendar, self._implied_season)

    def _advance_dated(self, state, y, X, calendar):
        return _values(state, len(y), X, calendar), state

    def _extend_dated(self, state, h, X, calendar):
        return _values(state, h, X, calendar)

    def _bounds(self, state, mean, levels, X, calendar):
        return mean + np.zeros((len(levels), 1)), mean + self.width * np.array(levels)[:, None]

    def _doubts(self, state, h, X, calendar):
        return ["it starts below 0"] * bool(self.negative_)


class BatchedPhaseMeans(PhaseMeans):
    """The same in blocks, which `blocks` records. A series of one value is left undone."""

    blocks = []  # noqa: RUF012

    def _forecast_many(self, series, levels):
        self.blocks.append(series)
        if self.width <= 0:
            raise ValueError("width must be positive")
        assert series.calendar_ahead.observed is None
        h, firsts = series.h, series.y[series.starts]
        table = np.zeros((1 + 2 * len(levels), len(firsts), h))
        for i, rows in enumerate(map(slice, series.starts, series.stops)):
            ahead = slice(i * h, (i + 1) * h)
            means = _phase_means(series.y[rows], series.calendar[rows], series.season_length)
            X = None if series.X is None else series.X_ahead[ahead]
            table[:, i] = _values(means, h, X, series.calendar_ahead[ahead])
        table[2::2] += self.width * np.array(levels)[:, None, None]
        doubts = dict.fromkeys(np.flatnonzero(firsts < 0).tolist(), "it starts below 0")
        done = (firsts != 13) & (series.stops - series.starts > 1)
        table[:, ~done] = -1
        return ManyForecasts(table, done, doubts)


def _phase_means(y, calendar, season):
    phases = np.zeros(len(y), int) if calendar.slots is None else calendar.slots % season
    observed = np.ones(len(y)) if calendar.observed is None else calendar.observed
    counts = np.bincount(phases, observed, season)
    return np.bincount(phases, y * observed, season) / np.maximum(counts, 1)


def _values(means, h, X, calendar):
    phases = np.zeros(h, int) if calendar.slots is None else calendar.slots % len(means)
    return means[phases] + (0 if X is None else X.sum(axis=1))
