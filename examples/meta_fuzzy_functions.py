"""
How do meta fuzzy functions combine forecasts?
==============================================

Tak (2018) clusters models by their forecasts. Each cluster gives a weighted mean of the models,
called a function, and the function with the lowest validation error is kept.
"""

import matplotlib.pyplot as plt

import fuzzyts as ft

sunspots = ft.datasets.load("sunspots")
train, test = sunspots[:221], sunspots[221:288]
models = [
    ft.Naive(),
    ft.SeasonalNaive(11),
    ft.Chen(),
    ft.FuzzyRules(order=2),
    ft.ANFIS(),
    ft.RecurrentFuzzyFunctions(p=9, optimizer="lm"),
]
combined = ft.MetaForecaster(models, ft.MetaFuzzyFunctions(n_clusters=3, m=2.0)).fit(train)

names = [f"{i}: {type(model).__name__}" for i, model in enumerate(models)]
errors = [ft.metrics.rmse(test, model.fit(train).one_step(test)) for model in models]

_, (top, bottom) = plt.subplots(2, figsize=(9, 6), layout="constrained")
combined.plot(ax=top).set(title="The weight of each model in each function")
bottom.barh(names, errors, color="0.6")
bottom.barh("the combination", ft.metrics.rmse(test, combined.one_step(test)))
bottom.set(xlabel="one-step RMSE on later years")
bottom.invert_yaxis()
plt.show()
