"""
How sure is a forecast?
=======================

``AutoFuzzy`` needs no settings, and ``level`` adds prediction intervals. The last twelve years of
the sunspot numbers are held back here, to show where they fell.
"""

import matplotlib.pyplot as plt
import pandas as pd

import fuzzyts as ft

values = ft.datasets.load("sunspots")
sunspots = pd.Series(values, pd.date_range("1700", periods=len(values), freq="YS"))
train, test = sunspots[:-12], sunspots[-12:]

model = ft.AutoFuzzy().fit(train)
print(model.summary())

ax = model.predict(12, level=[80, 95]).plot()
ax.plot(test, "k.", label="what happened")
ax.set(title="Twelve years ahead", ylabel="sunspot number")
ax.legend(loc="upper center", ncols=5)
ax.set_ylim(top=240)
plt.show()
