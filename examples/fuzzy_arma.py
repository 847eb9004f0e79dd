"""
Do past errors improve a rule table?
====================================

Kocak's (2013) fuzzy ARMA looks up its forecast by the last value and the last error, where Chen's
model uses the last value alone. On a cycle the error tells a rise from a fall. The search for the
number of intervals sees only the training years.
"""

import matplotlib.pyplot as plt
import numpy as np

import fuzzyts as ft

sunspots = ft.datasets.load("sunspots")
train, test = sunspots[:221], sunspots[221:288]
years = np.arange(1921, 1988)

models = {
    "Chen": ft.search(ft.Chen(weighted=True), {"intervals": range(5, 36)}, train).best_model,
    "FuzzyARMA": ft.FuzzyARMA.search(train),
}

_, ax = plt.subplots(figsize=(9, 4), layout="constrained")
ax.plot(years, test, "k.", label="what happened")
for name, model in models.items():
    forecasts = model.one_step(test)
    ax.plot(years, forecasts, label=f"{name}: RMSE {ft.metrics.rmse(test, forecasts):.1f}")
    print(model)
naive_error = ft.metrics.rmse(test, sunspots[220:287])
ax.set(title=f"One-step forecasts; the naive RMSE is {naive_error:.1f}", ylabel="sunspot number")
ax.legend()
plt.show()
