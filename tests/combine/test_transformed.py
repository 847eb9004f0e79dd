import itertools

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import boxcox, inv_boxcox
from scipy.stats import norm

import fuzzyts as ft
from fuzzyts.models._dated import AnalyticForecaster
from fuzzyts.transforms import BoxCox, Deseasonalize, Difference, Log
from tests.conformance.forecasters import series

Y = series(80)


def linear():
    return ft.RecurrentFuzzyFunctions(2, 1, 1, optimizer="lm")


@pytest.mark.parametrize("power", [None, 0, 0.5, -1])
def test_a_power_transform_equals_doing_it_by_hand(power):
    scale = 1 if power is None else np.exp(np.log(Y[:60]).mean())
    z = boxcox(Y / scale, power or 0)
    wrapped = ft.Transformed(linear(), [Log() if power is None else BoxCox(power)]).fit(Y[:60])
    by_hand = linear().fit(z[:60])

    def same(ours, transformed):
        assert_allclose(ours, scale * inv_boxcox(transformed, power or 0), rtol=1e-6)

    same(wrapped.fitted_values_, by_hand.fitted_values_)
    same(wrapped.one_step(Y[60:]), by_hand.one_step(z[60:]))
    ours = wrapped.update(Y[60:]).predict(5, level=80).to_frame()
    same(ours, by_hand.update(z[60:]).predict(5, level=80).to_frame())


def test_two_differences_equal_doing_it_by_hand():
    def undo(t, known, z):
        return z + known[t - 1] + known[t - 4] - known[t - 5]

    z = np.diff(Y)[4:] - np.diff(Y)[:-4]
    X = np.cos(np.arange(90.0))[:, None]
    wrapped = ft.Transformed(linear(), [Difference(), Difference(4)]).fit(Y[:60], X[:60])
    by_hand = linear().fit(z[:55], X[5:60])
    assert np.isnan(wrapped.fitted_values_[:7]).all()
    assert_allclose(wrapped.fitted_values_[5:], undo(np.arange(5, 60), Y, by_hand.fitted_values_))
    expected = undo(np.arange(60, 80), Y, by_hand.one_step(z[55:], X[60:80]))
    assert_allclose(wrapped.one_step(Y[60:], X[60:80]), expected)
    path = list(Y)
    for change in by_hand.update(z[55:], X[60:80]).predict(10, X[80:]).mean:
        path.append(undo(len(path), path, change))
    assert_allclose(wrapped.update(Y[60:], X[60:80]).predict(10, X[80:]).mean, path[80:])


@pytest.mark.parametrize(
    "pair", [*itertools.permutations([Difference(3), Deseasonalize(4), BoxCox(0.5)], 2)], ids=repr
)
def test_simulated_shocks_are_in_the_units_of_y(pair):
    y = Y + 20 * np.arange(80)
    model = ft.Transformed(linear(), list(pair)).fit(y[:-1]).update(y[-1])
    shocks = 1e-4 * np.random.default_rng(0).normal(size=(1, 7))
    path = model._simulate(model._state, shocks, None)[0]
    assert_allclose(path - model.one_step(path), shocks[0], atol=1e-8)


@pytest.mark.parametrize("n", [8, 23, 40])
def test_exact_seasons_go_on_in_phase(n):
    t = np.arange(n + 9)
    additive, factors = np.array([3, -1, -4, 2]), np.array([2, 0.5, 1.25, 0.8])
    for y, transforms in [
        (t - 10 + additive[t % 4], [Deseasonalize(4), Difference()]),
        (1.1**t * factors[t % 4], [Deseasonalize(4), Log(), Difference()]),
        (1.1**t * factors[t % 4], [Log(), Deseasonalize(4), Difference()]),
    ]:
        model = ft.Transformed(ft.Naive(), transforms).fit(y[:n])
        assert_allclose(model.predict(9).mean, y[n:], atol=1e-8)
        assert_allclose(model.update(y[n : n + 3]).predict(6).mean, y[n + 3 :], atol=1e-8)


def test_the_kind_of_season():
    def multiplicative(y, *transforms):
        return ft.Transformed(ft.Naive(), transforms).fit(y).transforms_[-1].multiplicative_

    assert multiplicative(Y, Deseasonalize(3))
    assert not multiplicative(Y - 50, Deseasonalize(3))
    assert not multiplicative(Y, Log(), Deseasonalize(3))
    assert not multiplicative(Y, Deseasonalize(3, "additive"))


def test_the_season_comes_from_the_dates():
    y = pd.Series(Y, pd.date_range("2020", periods=80, freq="MS"))
    assert len(ft.Transformed(ft.Naive(), [Deseasonalize()]).fit(y).transforms_[0].indices_) == 12


@pytest.mark.parametrize("power", [0, 0.5, 1])
def test_the_power_that_evens_out_the_spread_is_found(power):
    level = np.geomspace(100, 1000, 4000)
    y = level + 10 * (level / 100) ** (1 - power) * np.random.default_rng(0).normal(size=4000) / 2
    found = ft.Transformed(ft.Naive(), [BoxCox()]).fit(y).transforms_[0].power_
    assert found == pytest.approx(power, abs=0.15)


def test_no_transforms_change_nothing_and_the_templates_stay_unfitted():
    model, transform = ft.Chen(), BoxCox()
    wrapped = ft.Transformed(model, [transform]).fit(Y)
    assert "BoxCox: raises y" in wrapped.summary()
    assert not hasattr(model, "fitted_values_")
    assert not hasattr(transform, "power_")
    plain = ft.Transformed(model, []).fit(Y - 50).predict(3, level=80).to_frame()
    assert_array_equal(plain, model.fit(Y - 50).predict(3, level=80).to_frame())


@pytest.mark.parametrize(
    ("transforms", "y", "cause"),
    [
        ([Log()], [1, 0, 2], "positive values, but gets 0 at position 1"),
        ([Difference(), BoxCox()], [1, 3, 2], "put this transform first"),
        ([Deseasonalize(2, "multiplicative")], [1, -1, 2, 3], "additive"),
        ([Deseasonalize(4)], range(7), "at least 8 values"),
        ([Deseasonalize()], range(9), "pass season_length"),
        ([Difference(3)], [1, 2, 3], "at least 4 values"),
        ([Difference(0)], [1, 2, 3], "lag must be at least 1"),
        ([BoxCox(3)], [1, 2, 3], "power must be at most 2"),
        ([BoxCox(-2)], [1e-200, 1, 1e100], "overflows"),
        (Log(), [1, 2], "must be a list"),
        ([Log], [1, 2], "must be a list"),
    ],
)
def test_bad_input_names_its_cause(transforms, y, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        ft.Transformed(ft.Naive(), transforms).fit(y)


def test_no_transform_leaves_the_intervals_of_auto_fuzzy_and_a_logarithm_maps_them():
    y = 100 * np.exp(0.05 * np.random.default_rng(0).normal(size=60).cumsum())
    for transforms, there, back in [([], np.array, np.array), ([Log()], np.log, np.exp)]:
        wrapped = ft.Transformed(ft.AutoFuzzy(), transforms).fit(y).predict(6, level=80)
        bare = ft.AutoFuzzy().fit(there(y)).predict(6, level=80)
        np.testing.assert_allclose(wrapped.lower[80], back(bare.lower[80]), rtol=1e-12)
        np.testing.assert_allclose(wrapped.upper[80], back(bare.upper[80]), rtol=1e-12)


class KnownAutoregression(AnalyticForecaster):
    """z[t] = -0.6 z[t - 1] + a standard normal error."""

    def _learn_dated(self, y, X, calendar):
        return 0.0

    def _advance_dated(self, state, y, X, calendar):
        return -0.6 * np.append(state, y[:-1]), y[-1]

    def _extend_dated(self, state, h, X, calendar):
        return state * (-0.6) ** np.arange(1, h + 1)

    def _bounds(self, state, mean, levels, X, calendar):
        spread = np.sqrt(np.cumsum(0.36 ** np.arange(len(mean))))
        widths = np.outer(norm.ppf(0.5 + np.array(levels) / 200), spread)
        return mean - widths, mean + widths


def test_errors_add_up_behind_a_difference_as_the_model_passes_them_on():
    model = ft.Transformed(KnownAutoregression(), [Difference()]).fit([1, 3, 2, 5])
    forecast = model.predict(8, level=80)
    spread = np.sqrt(np.cumsum(np.cumsum((-0.6) ** np.arange(8)) ** 2))
    np.testing.assert_allclose(forecast.upper[80] - forecast.mean, norm.ppf(0.9) * spread, rtol=0.1)


def test_a_users_own_paths_are_used_behind_a_transform():
    class Certain(KnownAutoregression):
        def _simulate(self, state, shocks, X):
            return super()._simulate(state, 0 * shocks, X)

    forecast = ft.Transformed(Certain(), [Log()]).fit([1, 3, 2, 5]).predict(3, level=80)
    np.testing.assert_allclose(forecast.upper[80], forecast.mean)
