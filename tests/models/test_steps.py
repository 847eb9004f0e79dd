"""The worked table of the rule models and the union network."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fuzzyts as ft

SUNSPOTS = ft.datasets.load("sunspots")
TRAIN, TEST = SUNSPOTS[:60], SUNSPOTS[60:100]
MODELS = [
    *(ft.Chen(order=2), ft.SongChissom(), ft.SongChissom(order=2), ft.FuzzyARMA(), ft.Yu()),
    *(ft.Cheng(), ft.Tsaur(), ft.Hwang(), ft.IntervalANN(), ft.UnionANN(n_init=1)),
    *(ft.FuzzyRules(8, 2, weighting) for weighting in ("none", "count", "probabilistic")),
]


def grades(cell, n_sets):
    row = np.zeros(n_sets)
    for grade, number in re.findall(r"(\S+)/[AL](\d+)", cell):
        row[int(number) - 1] = float(grade)
    return row


@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_the_rows_are_the_models_own_forecasts(model):
    table = model.fit(TRAIN).steps()
    assert list(table.drop(columns=table.columns[2])) == [
        *("time", "value", "rule", "fuzzy_forecast", "forecast")
    ]
    assert_array_equal(table[["time", "value"]].T, [np.arange(60), TRAIN])
    assert_array_equal(table.forecast, model.fitted_values_)
    longer = model.steps(SUNSPOTS[:100])
    assert_array_equal(longer.rule == "", longer.forecast.isna())
    assert_allclose(longer.forecast[60:], model.one_step(TEST))
    assert model.steps(TRAIN[:1]).rule.tolist() == [""]
    assert model.update(TEST).steps().equals(longer)


@pytest.mark.parametrize(
    "model",
    [m for m in MODELS if not isinstance(m, ft.SongChissom | ft.Tsaur | ft.Hwang)],
    ids=repr,
)
def test_the_centroid_of_the_fuzzy_forecast_is_the_forecast(model):
    model.fit(TRAIN)
    edges = getattr(model, "edges_", None)
    centers = model.centers_ if edges is None else (edges[1:] + edges[:-1]) / 2
    table = model.steps(SUNSPOTS[:100]).query("fuzzy_forecast != ''")
    centroids = [np.average(centers, weights=grades(c, len(centers))) for c in table.fuzzy_forecast]
    assert len(table) > 60
    assert_allclose(centroids, table.forecast, atol=0.2)


def row(model, y, t):
    return model.fit(y).steps().iloc[t, 2:].tolist()


def test_rows_worked_by_hand():
    y, grid = ft.datasets.load("enrollments"), ft.Intervals(13000, 1000)
    assert row(ft.Yu(grid), y, 3) == ["A2", "A1 -> A1 x3, A2 x3", "0.5/A1 + 0.5/A2", 14000]
    peak = "1/A1 + 1/A2 + 0.5/A3 + 0.5/A4 + 0.5/A5"
    assert row(ft.SongChissom(grid), y, 1) == ["A1", "A1 -> A1, A2", peak, 14000]
    hwang = ft.Hwang(ft.Intervals(-1000, 400), 2)
    assert row(hwang, y, 3) == ["A5", "(A4, A4)", "0.25/A3 + 1/A4 + 0.25/A5", 13867 + 400]
    assert row(ft.FuzzyRules([0, 10]), [0, 4, 10], 1)[:2] == ["0.6/A1 + 0.4/A2", "A1 -> A1, A2 x2"]
    arma = ft.FuzzyARMA(ft.Intervals(40, 10), ft.Intervals(-5, 5))
    assert row(arma, [43, 47, 45, 46, 53, 65, 57, 62, 51], 2)[1] == "(A1, B1) -> A1 x2, A2"


def test_a_value_outside_the_partition():
    table = ft.Chen(2).fit([0, 1, 2]).steps([0, 9, 1])
    assert (table.set[1], table.rule[2]) == ("outside", "outside -> none")


def test_dates_and_gaps():
    y = pd.Series(TRAIN[:6].copy(), pd.period_range("1700", periods=6, freq="Y"))
    y.iloc[2] = np.nan
    model = ft.Chen().fit(y, missing="drop")
    assert model.steps().time.tolist() == y.dropna().index.tolist()
    assert model.steps(y).equals(model.steps())


def test_a_long_series_shows_its_end():
    table = ft.Chen().fit(np.tile(SUNSPOTS, 4)).steps()
    assert table.time.tolist() == list(range(236, 1236))


def test_regressors():
    X = np.cos(np.arange(60.0))
    model = ft.FuzzyRules(4).fit(TRAIN, X)
    table = model.steps()
    assert table.equals(model.steps(TRAIN, X))
    centroids = [grades(cell, 4) @ model.centers_ for cell in table.fuzzy_forecast[1:]]
    assert_allclose(centroids, model.fitted_values_[1:], atol=0.05)
    with pytest.raises(ValueError, match="fitted with 1 regressors"):
        model.steps(TRAIN)
    with pytest.raises(ValueError, match="pass y and X"):
        model.update([1.0], [0.5]).steps()
