"""
How does a swarm train recurrent fuzzy functions?
=================================================

Tak (2020) fits an ARMA regression for each fuzzy cluster of the lags, and finds all the
coefficients by grey wolf search. Here that is set beside a particle swarm, and beside least
squares (``"lm"``).
"""

import matplotlib.pyplot as plt
import numpy as np

import fuzzyts as ft

sunspots = ft.datasets.load("sunspots")
train, test = sunspots[:221], sunspots[221:288]
years = np.arange(1921, 1988)

_, (left, right) = plt.subplots(1, 2, figsize=(10, 4), width_ratios=[2, 3], layout="constrained")
right.plot(years, test, "k.", label="what happened")
for optimizer in "gwo", "pso", "lm":
    model = ft.RecurrentFuzzyFunctions(p=9, q=1, n_clusters=3, optimizer=optimizer).fit(train)
    forecasts = model.one_step(test)
    right.plot(years, forecasts, label=f"{optimizer}: RMSE {ft.metrics.rmse(test, forecasts):.1f}")
    if optimizer != "lm":
        left.semilogy(model.loss_history_, label=optimizer)
left.set(title="Training", xlabel="iteration", ylabel="best loss so far")
right.set(title="One-step forecasts of later years", ylabel="sunspot number")
left.legend()
right.legend()
plt.show()
