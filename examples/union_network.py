"""
Does the union network forecast as well as it fits?
===================================================

Bas et al. (2015) train a neural network on the memberships of the last few values. It follows the
enrolments closely where it was trained. Its forecast is a weighted mean of the clusters' centres,
so it cannot follow the later rise, unless it is given the yearly changes instead.
"""

import matplotlib.pyplot as plt
import numpy as np

import fuzzyts as ft

enrollments = ft.datasets.load("enrollments")
years = np.arange(1971, 1993)
train, test = enrollments[:17], enrollments[17:]

model = ft.UnionANN(order=2, n_clusters=5, hidden=4).fit(train)
small = ft.UnionANN(order=2, n_clusters=3, hidden=1)
on_changes = ft.Transformed(small, [ft.transforms.Difference()]).fit(train)

_, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
model.plot_sets(ax=left).set(title="The fuzzy sets")
right.plot(years, enrollments, "k.", label="data")
right.plot(years[:17], model.fitted_values_, label="fit")
right.plot(years[17:], model.one_step(test), "C0--", label="one-step forecasts")
right.plot(years[17:], on_changes.one_step(test), "C1--", label="the same, from changes")
right.set(title="Trained up to 1987", ylabel="students", xticks=years[4::5])
right.legend()
plt.show()
