"""
How much of a slow seller will sell?
====================================

A sales table has no row for a day without a sale, and ``missing="zero"`` reads those days as 0.
The forecast of such a series is the mean demand per day, so its sum is the demand to expect over a
period.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import fuzzyts as ft

rng = np.random.default_rng(0)
days = pd.date_range("2024-01-01", periods=365)
demand = pd.Series(rng.binomial(1, 0.25, len(days)) * (1 + rng.poisson(2, len(days))), days)
# Keep the last day, so that the forecast starts after it.
recorded = demand[(demand > 0) | (days == days[-1])]

model = ft.AutoFuzzy().fit(recorded, missing="zero")
forecast = model.predict(28, level=[80, 95])
print(model.summary())
print(
    f"Expected demand in 28 days: {forecast.mean.sum():.0f}; the true mean is {28 * 0.25 * 3:.0f}"
)

forecast.plot().set(title="Four weeks of sparse demand", ylabel="units a day")
plt.show()
