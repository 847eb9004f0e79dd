"""Classes such as users write. The pickles among the samples look for them here."""

import numpy as np

import fuzzyts as ft


class Smoothing(ft.Forecaster):
    def __init__(self, rate=0.5):
        self.rate = rate

    def _learn(self, y, X):
        self.rate_ = float(self.rate)
        return np.nan

    def _advance(self, level, y, X):
        forecasts = np.empty(len(y))
        for t, value in enumerate(y):
            forecasts[t] = level
            level = value if np.isnan(level) else level + self.rate_ * (value - level)
        return forecasts, level


class RaisedAuto(ft.AutoFuzzy):
    """Adds `margin` to each one-step forecast."""

    def __init__(self, margin=1.0):
        super().__init__(4)
        self.margin = margin

    def _learn(self, y, X):
        self.n_values_ = len(y)
        return super()._learn(y, X)

    def _advance(self, state, y, X):
        forecasts, state = super()._advance(state, y, X)
        return forecasts + self.margin, state


class LabelledChen(ft.Chen):
    def _describe(self):
        return "Mine."
