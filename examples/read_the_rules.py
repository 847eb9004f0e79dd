"""
What rules has a model learnt?
==============================

Chen's (1996) model of the Alabama enrolments is the field's first example. It cuts the range into
intervals A1 to A7, and records which followed which. The rule ``A3 -> A3, A4`` forecasts the mean
of the midpoints of A3 and A4.
"""

import matplotlib.pyplot as plt
import numpy as np

import fuzzyts as ft

enrollments = ft.datasets.load("enrollments")
model = ft.Chen(ft.Intervals(start=13000, length=1000)).fit(enrollments)
print(model.summary())
print(model.steps().head(8).to_string())

_, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
model.plot_sets(ax=left).set(title="The fuzzy sets")

last_values = np.arange(13000, 20000, 20)
right.plot(last_values, [model.one_step([value, value])[1] for value in last_values], label="rules")
right.plot(enrollments[:-1], enrollments[1:], "k.", label="data")
right.set(title="The rules as a function", xlabel="this year", ylabel="next year")
right.legend()
plt.show()
