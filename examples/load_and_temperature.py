"""
How does electricity load depend on temperature?
================================================

This simulated load rises in the cold and in the heat, which no straight line can follow.
``DirectFuzzyFunctions`` learns the bend from fuzzy clusters of the regressor, and can draw it.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import fuzzyts as ft

rng = np.random.default_rng(0)
hours = pd.date_range("2024-03-04", periods=24 * 7 * 16, freq="h")
daytime = np.sin(2 * np.pi * (hours.hour.to_numpy() - 9) / 24)
spells = np.interp(np.arange(len(hours)), np.arange(0, 2800, 48), rng.normal(0, 7, 59))
weather = pd.DataFrame({"temperature": 17 + 4 * daytime + spells}, hours)
load = 500 + 60 * daytime - 50 * (hours.day_of_week >= 5) + rng.normal(0, 8, len(hours))
load = load + 0.8 * (weather["temperature"] - 17) ** 2

week = 24 * 7
model = ft.DirectFuzzyFunctions().fit(load[:-week], weather[:-week])
# In practice the temperatures of the week ahead come from a weather forecast.
forecast = model.predict(week, weather[-week:]).to_frame()["mean"]
without = ft.DirectFuzzyFunctions().fit(load[:-week]).predict(week).to_frame()["mean"]

_, (left, right) = plt.subplots(1, 2, figsize=(10, 4), width_ratios=[2, 1], layout="constrained")
load[-week:].plot(ax=left, color="0.4", label="what happened")
forecast.plot(ax=left, label="with temperature")
without.plot(ax=left, style=":", label="without")
left.set(title="A week ahead", ylabel="load")
left.legend()
model.plot_effects([right])
right.set(title="The effect that was learnt")
plt.show()
