import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import fuzzyts as ft
from tests.auto.helpers import LENGTHS, noise
from tests.simulated import FAMILIES, simulated


@pytest.mark.parametrize("n", [*LENGTHS, 200])
@pytest.mark.parametrize("cycle", [[7.0], [1e9], [-0.3], [1.0, 5.0]])
def test_an_exact_series_has_intervals_of_no_width(n, cycle):
    ahead = ft.AutoFuzzy().fit(np.resize(cycle, n)).predict(4, level=95)
    assert_allclose([ahead.lower[95], ahead.upper[95]], [np.resize(cycle, 4)] * 2, rtol=1e-9)


@pytest.mark.parametrize("n", [1, 4, *LENGTHS])
def test_intervals_are_nested_and_not_negative_for_a_positive_series(n):
    result = ft.AutoFuzzy(4).fit(np.exp(noise(n))).predict(30, level=[50, 80, 99])
    rows = [*reversed(result.lower.values()), result.mean, *result.upper.values()]
    assert np.all(np.diff([np.zeros(30), *rows], axis=0) >= 0)
    assert np.all(result.upper[80] > result.upper[50])


@pytest.mark.parametrize("family", FAMILIES)
def test_intervals_cover_about_their_level(family):
    inside = []
    for case in simulated(family, 300, seed=7):
        result = ft.AutoFuzzy(case.season).fit(case.train).predict(len(case.test), level=[80, 95])
        bounds = zip(result.lower.values(), result.upper.values(), strict=True)
        inside.append([(low <= case.test) & (case.test <= high) for low, high in bounds])
    cover = 100 * np.mean(inside, axis=(0, 2))
    assert cover[0] == pytest.approx(80, abs=6)
    assert cover[1] > 91


@pytest.mark.parametrize("n", [120, 1000])
def test_intervals_level_off_for_a_stationary_series(n):
    widths = []
    for seed in range(20):
        y = lfilter([1], [1, -0.6], noise(n, seed))
        result = ft.AutoFuzzy().fit(y).predict(1000, level=80)
        widths.append((result.upper[80] - result.lower[80])[[49, 999]])
    assert_allclose(np.median(widths, axis=0), 2 * 1.28 / 0.8, rtol=0.25)


@pytest.mark.parametrize("n_days", [30, 120])
def test_intervals_follow_noise_that_varies_with_the_hour(n_days):
    sun = np.maximum(np.sin((np.arange(24) - 6) * np.pi / 12), 0).round(9)
    inside, night = [], []
    for seed in range(30):
        rng = np.random.default_rng(seed)
        y = 100 * np.outer(rng.uniform(0.3, 1, n_days + 3), sun).ravel()
        y *= 1 + 0.03 * rng.normal(size=len(y))
        result = ft.AutoFuzzy(24).fit(y[:-72]).predict(72, level=95)
        low, high, by_day = result.lower[95], result.upper[95], np.tile(sun > 0, 3)
        inside.append(((low <= y[-72:]) & (y[-72:] <= high))[by_day])
        night.append((high - low)[~by_day])
    assert np.mean(inside) > 0.91
    assert np.max(night) < 1


def test_zeros_before_a_launch_leave_the_intervals_alone():
    y = 100 + noise(12)
    launched, plain = (ft.AutoFuzzy().fit(v).predict(3, level=80) for v in (np.r_[[0] * 9, y], y))
    assert_allclose(launched.upper[80], plain.upper[80])
