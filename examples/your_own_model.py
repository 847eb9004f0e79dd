"""
How do I add a model of my own?
===============================

Subclass ``Forecaster`` and write two methods. Dates, missing values, intervals, backtests,
searches and plots then come from the base class. This one is Holt's linear trend.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import fuzzyts as ft


class Holt(ft.Forecaster):
    def __init__(self, level_rate=0.5, trend_rate=0.1):
        self.level_rate = level_rate
        self.trend_rate = trend_rate

    def _learn(self, y, X):
        """Return the state before the first value: no level yet, and no trend."""
        self.rates_ = np.array([self.level_rate, self.level_rate * self.trend_rate])
        return np.array([np.nan, 0.0])

    def _advance(self, state, y, X):
        """Return the one-step forecast of each value, and the state after the last."""
        level, trend = state
        forecasts = np.empty(len(y))
        for t, value in enumerate(y):
            forecasts[t] = level + trend
            if np.isnan(level):
                level = value
            else:
                error = value - forecasts[t]
                level, trend = forecasts[t] + self.rates_[0] * error, trend + self.rates_[1] * error
        return forecasts, np.array([level, trend])


steps = np.random.default_rng(0).normal(2, 3, 60)
y = pd.Series(100 + steps.cumsum(), pd.date_range("2020-01", periods=60, freq="MS"))

found = ft.search(Holt(), {"level_rate": [0.2, 0.5, 0.9], "trend_rate": [0.05, 0.2]}, y, h=3)
found.best_model.predict(12, level=[80, 95]).plot().set(title=repr(found.best_model))
plt.show()
