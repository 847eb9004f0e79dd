"""The forecasters that the suite runs on. A new model joins with one line in `SUBJECTS`."""

# ruff: noqa: E501

from dataclasses import dataclass

import numpy as np

import fuzzyts as ft
from fuzzyts._estimator import clone
from fuzzyts.transforms import BoxCox, Deseasonalize, Difference, Log


class MovingAverage(ft.Forecaster):
    """What a user would write: two hooks, and a state that is a view of the input."""

    def __init__(self, window=3):
        self.window = window

    def _learn(self, y, X):
        if type(self.window) is not int or not 1 <= self.window <= 1000:
            raise ValueError(f"window must be an integer from 1 to 1000, got {self.window!r}")
        self._require_length(y, self.window)
        return np.full(self.window, np.nan)

    def _advance(self, state, y, X):
        joined = np.concatenate([state, y])
        sums = np.convolve(joined, np.ones(len(state)), "valid")
        return sums[:-1] / len(state), (y if len(y) >= len(state) else joined)[-len(state) :]


@dataclass(frozen=True)
class Subject:
    """`cycle` is how near it must come to 1, 5, 9, 1, ..., or None if it cannot learn a cycle."""

    template: ft.Forecaster
    cycle: float | None = None
    positive_only: bool = False
    regressors: bool = False
    savable: bool = True
    # False for a combination whose members each go on from their own forecasts.
    feeds_back: bool = True
    shortest_is_one: bool = False
    # Whether it treats a filled value as any other.
    learns_filled: bool = True
    # False behind a logarithm for a model that treats the series by its distance from 0.
    unit_free: bool = True

    def new(self):
        return clone(self.template)


def only(applies):
    """Marks a test for the subjects of which `applies` is true."""

    def mark(test):
        test.applies = applies
        return test

    return mark


def recurrent(**params):
    return ft.RecurrentFuzzyFunctions(**params)


META = ft.MetaForecaster(
    [recurrent(optimizer="lm"), ft.Chen(), ft.Transformed(ft.Chen(), [Difference()])],
    ft.MetaFuzzyFunctions(2, [1.5, 2.5], n_init=3),
)

# fmt: off
SUBJECTS = {
    "naive": Subject(ft.Naive(), shortest_is_one=True),
    "seasonal-naive": Subject(ft.SeasonalNaive(3), cycle=0, learns_filled=False),
    "chen": Subject(ft.Chen(), cycle=1.2),
    "chen-high-order": Subject(ft.Chen(20, order=3, weighted=True), cycle=0.4),
    "song-chissom": Subject(ft.SongChissom(), cycle=1.2),
    "fuzzy-arma": Subject(ft.FuzzyARMA(), cycle=1.2),
    "song-chissom-high-order": Subject(ft.SongChissom(order=2), cycle=1.2),
    "yu": Subject(ft.Yu(), cycle=1.2),
    "yu-exponential": Subject(ft.Yu(("quantile", 6), base=1.1), cycle=2),
    "cheng": Subject(ft.Cheng(alpha=0.97), cycle=1.2),
    "tsaur": Subject(ft.Tsaur(), cycle=1.2),
    "hwang": Subject(ft.Hwang()),
    "fuzzy-rules": Subject(ft.FuzzyRules(5, regressor_sets=8), cycle=0.01, regressors=True),
    "fuzzy-rules-probabilistic": Subject(ft.FuzzyRules(("fcm", 5), [1, 3], "probabilistic", shape="gaussian", regressor_sets=3), cycle=0.01, regressors=True),
    "fuzzy-rules-unweighted": Subject(ft.FuzzyRules(5, weighting="none", regressor_sets=8), cycle=0.01, regressors=True),
    "anfis": Subject(ft.ANFIS(epochs=5), cycle=0.01),
    "interval-ann": Subject(ft.IntervalANN("entropy", hidden=2, n_init=2), cycle=1.2),
    "union-ann": Subject(ft.UnionANN(n_clusters=3, hidden=2, n_init=1), cycle=0.5),
    "recurrent-gwo": Subject(recurrent(), cycle=0.5, regressors=True),
    "recurrent-pso-lm": Subject(recurrent(optimizer=[ft.ParticleSwarm(16, 20), "lm"]), cycle=0.5, regressors=True),
    "recurrent-lm": Subject(recurrent(optimizer="lm"), cycle=0.01, regressors=True),
    "differenced": Subject(ft.Transformed(recurrent(optimizer="lm"), [Difference()]), cycle=0.01, regressors=True),
    "log-seasonal": Subject(ft.Transformed(ft.Naive(), [Log(), Deseasonalize(3)]), cycle=0.01, positive_only=True, learns_filled=False),
    "box-cox": Subject(ft.Transformed(ft.Chen(), [BoxCox(), Difference(3)]), cycle=0.01, positive_only=True, learns_filled=False),
    "meta": Subject(META, cycle=1.2, regressors=True, feeds_back=False, learns_filled=False),
    "wrapped-meta": Subject(ft.Transformed(META, [Deseasonalize(3)]), cycle=1.2, regressors=True, feeds_back=False, learns_filled=False),
    "auto": Subject(ft.AutoFuzzy(), cycle=0.5, shortest_is_one=True, regressors=True, feeds_back=False, learns_filled=False),
    "auto-seasonal": Subject(ft.AutoFuzzy(season_length=3), cycle=0.01, shortest_is_one=True, regressors=True, feeds_back=False, learns_filled=False),
    "wrapped-auto": Subject(ft.Transformed(ft.AutoFuzzy(3), [Log()]), cycle=0.01, unit_free=False, positive_only=True, shortest_is_one=True, regressors=True, feeds_back=False, learns_filled=False),
    "direct": Subject(ft.DirectFuzzyFunctions(3, 2), cycle=0.01, regressors=True, feeds_back=False, learns_filled=False),
    "user": Subject(MovingAverage(), savable=False),
    "wrapped-user": Subject(ft.Transformed(MovingAverage(), [Difference(3)]), cycle=0, savable=False, learns_filled=False),
}
# fmt: on


def series(n=60, seed=0):
    """Positive, with a season, a wandering level and noise."""
    rng = np.random.default_rng(seed)
    return 50 + 4 * np.sin(2.1 * np.arange(n)) + rng.normal(size=n).cumsum() + rng.normal(size=n)


def outputs(model, X=None):
    """All that a fitted model says, as one array."""
    y_new = series(6, seed=99)
    forecast = model.predict(6, X, level=80)
    parts = [forecast.mean, forecast.lower[80], forecast.upper[80], model.one_step(y_new, X)]
    return np.concatenate([*parts, model.fitted_values_])
