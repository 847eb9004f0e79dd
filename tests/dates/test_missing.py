"""What becomes of missing values and absent rows."""

import pandas as pd

import fuzzyts as ft


def test_zero_stands_for_missing_values_and_absent_rows():
    days = pd.date_range("2024-01-01", periods=12)
    y = pd.Series([None, 2, 3, 4, 5, None, 7], days[[0, 1, 2, 3, 5, 6, 7]])
    model = ft.SeasonalNaive(8).fit(y, missing="zero")
    assert model.predict(8).mean.tolist() == [0, 2, 3, 4, 0, 5, 0, 7]
    model.update(pd.Series([9.0, None], days[9:11]))
    assert model.predict(8).mean.tolist() == [4, 0, 5, 0, 7, 0, 9, 0]
