"""
How do I forecast many series at once?
======================================

``ft.forecast`` takes a long frame, with a row for each series and date, and fits a model to each
series. These four simulated products differ in trend and season, and all get the same call.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import fuzzyts as ft

rng = np.random.default_rng(0)
months = pd.date_range("2019-01", periods=72, freq="MS")
t = np.arange(len(months))
summer = -np.cos(2 * np.pi * t / 12)
patterns = {
    "growing": 100 * 1.012**t * (1 + 0.2 * summer),
    "fading": 300 * 0.98**t,
    "seasonal": 200 + 120 * summer,
    "relaunched": np.where(t < 50, 80, 160),
}
wide = pd.DataFrame(patterns, months) * rng.lognormal(0, 0.04, (len(months), len(patterns)))
data = wide.reset_index(names="ds").melt("ds", var_name="unique_id", value_name="y")

forecasts = ft.forecast(data, h=18, level=80)
print(forecasts.head())

_, axes = plt.subplots(2, 2, figsize=(9, 5), sharex=True, layout="constrained")
for ax, (product, ahead) in zip(axes.flat, forecasts.groupby("unique_id"), strict=True):
    ax.plot(wide[product], color="0.4")
    ax.plot(ahead["ds"], ahead["mean"])
    ax.fill_between(ahead["ds"], ahead["lo-80"], ahead["hi-80"], alpha=0.25)
    ax.set(title=product)
plt.show()
