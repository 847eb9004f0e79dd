"""The partitions that follow the data, which all rule models take."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import fuzzyts as ft
from fuzzyts.models._partitions import entropy_cuts

SUNSPOTS = ft.datasets.load("sunspots")
KINDS = ["grid", "quantile", "fcm", "entropy"]
MODELS = [ft.Chen, ft.SongChissom, ft.FuzzyARMA, ft.Yu, ft.Cheng, ft.Tsaur, ft.Hwang]
MODELS += [ft.IntervalANN, ft.FuzzyRules]


def test_an_even_grid():
    assert_array_equal(ft.Chen(("grid", 4)).fit([0, 8]).edges_, [0, 2, 4, 6, 8])
    assert_array_equal(ft.FuzzyRules(5).fit([0, 8]).centers_, [0, 2, 4, 6, 8])


def test_quantiles():
    expected = np.quantile(SUNSPOTS, [0, 0.2, 0.4, 0.6, 0.8, 1])
    assert_allclose(ft.Chen(("quantile", 5)).fit(SUNSPOTS).edges_, expected)
    assert_allclose(ft.FuzzyRules(("quantile", 6)).fit(SUNSPOTS).centers_, expected)
    assert len(ft.Chen("quantile").fit(SUNSPOTS).edges_) == 11


def test_clusters():
    centers = ft.FuzzyCMeans(4).fit(SUNSPOTS).cluster_centers_.ravel()
    assert_allclose(ft.FuzzyRules(("fcm", 4)).fit(SUNSPOTS).centers_, centers, rtol=1e-3)
    edges = [0, *(centers[1:] + centers[:-1]) / 2, SUNSPOTS.max()]
    assert_allclose(ft.Chen(("fcm", 4)).fit(SUNSPOTS).edges_, edges, rtol=1e-3)


@settings(max_examples=20)
@given(st.integers(0, 999), st.integers(2, 5))
def test_each_entropy_split_is_the_best_that_is_left(seed, count):
    rng = np.random.default_rng(seed)
    values = rng.integers(25, size=60) * 1.0
    outcomes = values + 5 * rng.normal(size=60)
    classes = outcomes.argsort().argsort() * count // 60

    def entropy(cuts):
        table = np.zeros((len(cuts) + 1, count))
        np.add.at(table, (np.searchsorted(sorted(cuts), values), classes), 1)
        shares = table / np.maximum(table.sum(axis=1, keepdims=True), 1)
        return round(-np.sum(table * np.log(np.maximum(shares, 1e-300))), 6)

    distinct, cuts = np.unique(values), []
    for _ in range(count - 1):
        cuts.append(min((distinct[1:] + distinct[:-1]) / 2, key=lambda c: entropy([*cuts, c])))
    assert entropy(list(entropy_cuts(values, outcomes, count))) == entropy(cuts)


def test_entropy_splits_stop_once_the_next_value_is_certain():
    assert_array_equal(ft.Chen("entropy").fit([1, 5, 9] * 5).edges_, [1, 3, 7, 9])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("cls", MODELS)
def test_every_model_takes_every_partition_in_any_units(cls, kind):
    y = SUNSPOTS[:80] + np.random.default_rng(0).random(80)
    expected = cls((kind, 6)).fit(y).fitted_values_
    assert np.isfinite(expected[4:]).all()
    for unit in (1e-9, 1e12):
        assert_allclose(cls((kind, 6)).fit(unit * y).fitted_values_ / unit, expected, rtol=1e-5)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("cls", [ft.Yu, ft.FuzzyRules])
@pytest.mark.parametrize(
    "y", [[7, 7, 7], [1, 2], [0] * 30 + [5], [5] * 30 + [0], [1e-300, 1, 1e150], [0, 5e-324, 0]]
)
def test_ties_and_extremes_give_fewer_sets(cls, kind, y):
    forecast = cls(kind).fit(y).predict(2).mean
    assert np.all((min(y) - 1e-9 <= forecast) & (forecast <= max(y) * (1 + 1e-9) + 1e-9))


@pytest.mark.parametrize(
    ("intervals", "message"),
    [
        ("kmeans", "one of .*'grid', 'quantile', 'fcm', 'entropy'"),
        (("average", 5), "the name in intervals must be one of"),
        (("fcm",), "a name and a count"),
        (("fcm", 1001), "the count in intervals must be at most 1,000"),
    ],
)
def test_an_unknown_partition_is_refused(intervals, message):
    with pytest.raises(ValueError, match=message):
        ft.Chen(intervals).fit(SUNSPOTS)


def test_a_search_over_partitions():
    grid = {"sets": [(kind, 7) for kind in KINDS], "order": [1, [1, 2]]}
    assert ft.search(ft.FuzzyRules(), grid, SUNSPOTS, n_windows=60).best_params["order"] == [1, 2]
