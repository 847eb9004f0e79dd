"""
How do holidays change a shop's sales?
======================================

This simulated shop sells most on Saturdays, closes on Christmas Day and Thanksgiving, and is busy
on the other public holidays. A holiday with a fixed date is found from the data alone.
Thanksgiving moves from year to year, and needs the calendar.
"""

import holidays
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import fuzzyts as ft

days = pd.date_range("2021-01-01", "2024-12-31")
calendar = holidays.country_holidays("US", observed=False)
names = pd.Series([calendar.get(day, "") for day in days], days)
effect = np.where(names.str.contains("Christmas|Thanksgiving"), 0, np.where(names == "", 1, 1.6))
usual = np.array([180, 170, 175, 190, 230, 300, 210])[days.day_of_week]
sales = pd.Series(np.random.default_rng(0).poisson(usual * effect), days)
train, test = sales[:"2024-11-03"], sales["2024-11-04":]

model = ft.AutoFuzzy(holidays="US").fit(train)
print(model.summary())

_, ax = plt.subplots(figsize=(10, 4), layout="constrained")
ax.plot(test, "k.", label="what happened")
ax.plot(model.predict(len(test)).to_frame()["mean"], label='holidays="US"')
ax.plot(ft.AutoFuzzy().fit(train).predict(len(test)).to_frame()["mean"], ":", label="no calendar")
for day, name in names[test.index][names != ""].items():
    ax.annotate(name, (day, test[day]), xytext=(-6, 0), textcoords="offset points", ha="right")
ax.set(title="Eight weeks ahead", ylabel="units sold")
ax.legend(loc="lower left")
plt.show()
