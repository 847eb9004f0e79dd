"""
Which model suits my series?
============================

A backtest forecasts values that the model has not seen, from many cutoffs. A model is worth using
only if it beats the naive forecast, which repeats the last value.
"""

import matplotlib.pyplot as plt
import numpy as np

import fuzzyts as ft

sunspots = ft.datasets.load("sunspots")
models = {
    "AutoFuzzy": ft.AutoFuzzy(),
    "RecurrentFuzzyFunctions": ft.RecurrentFuzzyFunctions(p=9, optimizer="lm"),
    "FuzzyRules": ft.FuzzyRules(order=2, weighting="probabilistic"),
    "Chen": ft.Chen(),
    "Naive": ft.Naive(),
}
results = ft.backtest(models, sunspots, h=6, n_windows=80, step=1, refit=10)

_, ax = plt.subplots(figsize=(8, 4.5), layout="constrained")
for name, result in results.items():
    by_step = np.sqrt(np.mean((result.actuals - result.forecasts) ** 2, axis=0))
    ax.plot(range(1, 7), by_step, "o-", label=name)
    print(f"{name:<25} RMSE {result.scores['rmse']:.1f}")
ax.set(title="Sunspots, from 80 cutoffs", xlabel="years ahead", ylabel="RMSE", ylim=0)
ax.legend()
plt.show()
