"""Yu, Cheng, Tsaur, Hwang and Song and Chissom's model of high order."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import fuzzyts as ft
from tests.reference import tables as twin

ENROLLMENTS = ft.datasets.load("enrollments")
THOUSANDS = ft.Intervals(13000, 1000)
# The intervals around the centres of pyFTS's grid of 10.
PYFTS_GRID = ft.Intervals(11749.5 - 952.12 / 2, 952.12)


def mse(model):
    return np.nanmean(model.fit(ENROLLMENTS).residuals_ ** 2)


@pytest.mark.parametrize(
    ("model", "on_thousands", "rmse_of_pyfts"),
    [
        (ft.Chen(weighted=True), 397_537.2, 617.090),
        (ft.Cheng(weighting="frequency"), 397_537.2, 617.090),
        (ft.Yu(), 407_304.4, 633.377),
        (ft.Yu(base=1.1), 395_236.7, 618.271),
        (ft.Cheng(), 418_916.1, 623.107),
    ],
    ids=repr,
)
def test_weights_within_a_group_on_enrollments(model, on_thousands, rmse_of_pyfts):
    assert mse(model.set_params(intervals=THOUSANDS)) == pytest.approx(on_thousands, abs=0.05)
    rmse = np.sqrt(mse(model.set_params(intervals=PYFTS_GRID)))
    assert rmse == pytest.approx(rmse_of_pyfts, abs=5e-4)


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (ft.Naive(), 387_844.2),
        (ft.Cheng(THOUSANDS, 0.0), 387_844.2),
        (ft.Cheng(THOUSANDS, 0.5, weighting="frequency"), 350_239.8),
        (ft.Tsaur(THOUSANDS), 289_980.3),
        (ft.Hwang(ft.Intervals(-1000, 400), 2), 333_171.0),
        (ft.Hwang(ft.Intervals(-1000, 400), 3), 299_633.8),
        (ft.Hwang(ft.Intervals(-1000, 400), 5), 284_144.4),
    ],
    ids=repr,
)
def test_errors_on_enrollments(model, expected):
    assert mse(model) == pytest.approx(expected, abs=0.05)


def test_the_published_error_of_third_order_chen_is_that_of_each_values_own_midpoint():
    assert mse(ft.Chen(THOUSANDS, 3)) == pytest.approx(185_115, abs=0.5)
    y = ENROLLMENTS[3:]
    assert ft.metrics.mse(y, y // 1000 * 1000 + 500) == pytest.approx(86_694, abs=0.5)


@pytest.mark.parametrize(("lag", "expected"), [(0, 95_326), (1, 479_122)])
def test_singhs_method_beats_naive_only_by_reading_the_interval_of_its_target(lag, expected):
    y, moves = ENROLLMENTS, np.outer([-1, 1], [1 / 6, 1 / 4, 1 / 2, 1, 2, 3])
    forecasts = []
    for t in range(3, len(y)):
        candidates = y[t - 1] + moves * np.diff(np.abs(np.diff(y[t - 3 : t])))
        midpoint = y[t - lag] // 1000 * 1000 + 500
        forecasts.append(np.mean([midpoint, *candidates[np.abs(candidates - midpoint) <= 500]]))
    assert ft.metrics.mse(y[3:], forecasts) == pytest.approx(expected, abs=0.5)
    assert ft.metrics.mse(y[3:], y[2:-1]) == pytest.approx(410_224, abs=0.5)


def test_tsaur_counts_staying_as_the_last_value():
    model = ft.Tsaur(THOUSANDS).fit(ENROLLMENTS)
    assert_allclose(model.fitted_values_[1:5], [13536.7, 13875.3, 14078.0, 15500.0], atol=0.05)
    assert "A1 -> A1 x2, A2: 0.6667 y[t-1] + 0.3333 * 14500" in model.summary()


TWINS = {
    "yu": (ft.Yu(), lambda *a: twin.weighted(*a, lambda _, g: 1 + np.arange(len(g)))),
    "sadaei": (ft.Yu(base=3), lambda *a: twin.weighted(*a, lambda _, g: 3.0 ** np.arange(len(g)))),
    "cheng": (ft.Cheng(alpha=0.3), lambda *a: twin.weighted(*a, twin.trend_weights, 0.3)),
    "tsaur": (ft.Tsaur(), twin.tsaur),
    "hwang-2": (ft.Hwang(window=2), lambda partition, y, _: twin.hwang(partition, y, 2)),
    "hwang-4": (ft.Hwang(window=4), lambda partition, y, _: twin.hwang(partition, y, 4)),
    "song-2": (ft.SongChissom(order=2), lambda *a: twin.high_order_song_chissom(*a, 2)),
    "song-3": (ft.SongChissom(order=3), lambda *a: twin.high_order_song_chissom(*a, 3)),
}


@pytest.mark.parametrize("name", TWINS)
@settings(max_examples=20)
@given(st.integers(0, 999), st.integers(5, 150), st.integers(1, 11))
def test_against_the_twin(name, seed, n_train, count):
    """The later values swing wider, so that some keys are unseen and some values outside."""
    model, expected = TWINS[name]
    y = np.random.default_rng(seed).normal(size=n_train + 25)
    y[n_train:] *= 1.5
    model.set_params(intervals=count).fit(y[:n_train])
    forecasts = np.append(model.fitted_values_, model.one_step(y[n_train:]))
    assert_allclose(forecasts, expected((model.edges_, True), y, n_train), atol=1e-9)


@pytest.mark.parametrize("name", TWINS)
def test_each_simulated_value_is_its_forecast_plus_its_shock(name):
    """With more paths than a block, and more steps than the kernel keeps rows for."""
    rng = np.random.default_rng(0)
    model = TWINS[name][0].set_params(intervals=7).fit(rng.normal(size=80))
    shocks = rng.normal(size=(131, 150))
    paths = model._simulate(model._state, shocks, None)
    for row in (0, 127, 130):
        assert_allclose(model.one_step(paths[row]) + shocks[row], paths[row], atol=1e-12)


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (ft.Yu(), 75),
        (ft.Tsaur(), 75),
        (ft.Cheng(alpha=0.5), 73),
        (ft.SongChissom(order=2), 175 / 3),
    ],
    ids=repr,
)
def test_a_value_outside_the_partition_forecasts_its_own_midpoint(model, expected):
    model.set_params(intervals=ft.Intervals(0, 10)).fit([1, 11, 1, 21])
    assert model.update(71).predict(1).mean == pytest.approx([expected])


def test_hwang_takes_a_change_past_its_intervals_as_the_outermost():
    model = ft.Hwang([0, 2, 4], window=2).fit([0, 1, 4, 7])
    assert_array_equal(model.update(100).predict(1).mean, [103])


def test_exponential_weights_do_not_overflow_on_a_long_series():
    y = np.append(np.tile([0.0, 10.0], 20_000), np.tile([0.0, 20.0], 200))
    assert ft.Yu(ft.Intervals(-5, 10), base=2).fit(y).update(0).predict(1).mean == pytest.approx(
        [20]
    )


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (ft.Yu(base=0.9), "base must be at least 1"),
        (ft.Cheng(alpha=1.5), "alpha must be at most 1"),
        (ft.Cheng(weighting="rank"), "one of 'trend', 'frequency'"),
        (ft.Hwang(window=1), "window must be at least 2"),
        (ft.Hwang(window=22), "at least 23 values"),
        (ft.SongChissom(order=0), "order must be at least 1"),
    ],
    ids=repr,
)
def test_bad_parameters_name_their_cause(model, message):
    with pytest.raises(ValueError, match=message):
        model.fit(ENROLLMENTS)
