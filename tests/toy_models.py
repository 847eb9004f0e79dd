"""Forecasters whose forecasts show what they were given."""

import numpy as np

import fuzzyts as ft


class Mean(ft.Forecaster):
    """Forecasts the mean of its training values, plus `offset`."""

    def __init__(self, offset=0.0, needs=1):
        self.offset = offset
        self.needs = needs

    def _learn(self, y, X):
        self._require_length(y, self.needs)
        return np.array([y.mean() + self.offset])

    def _advance(self, state, y, X):
        return np.full(len(y), state[0]), state


class Season(Mean):
    """Forecasts the season length that the dates imply."""

    _may_explode = False

    def _learn(self, y, X):
        return np.array([float(self._implied_season)])
