import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter

from fuzzyts._kernels import _pool, _pool_fit, _pool_weights, _season
from fuzzyts.auto._members import FORMS, MEMBERS, RECIPES
from tests.reference import meta
from tests.reference import pool as twin

generators = st.integers(0, 2**32).map(np.random.default_rng)


@given(generators, st.sampled_from([2, 4, 7, 12, 25, 52]), st.floats(2.2, 9), st.floats(0, 3))
def test_seasonal_effects_match_the_twin(rng, m, n_cycles, size):
    n = int(m * n_cycles) + 1
    z = np.resize(size * rng.normal(size=m), n) + 0.3 * np.arange(n) + rng.standard_t(2, n)
    effects = np.empty(m)
    ratio = _season.find_effects(z, effects)
    expected, expected_ratio = twin.seasonal_effects(z, m)
    assert_allclose(effects, expected, atol=1e-9)
    assert ratio == pytest.approx(expected_ratio)


@pytest.mark.parametrize("n", [7, 8, 11, 12, 41])
def test_an_exact_season_on_a_line_is_found_whole(n):
    pattern, effects = np.array([3.0, -1, 0, -2]), np.empty(4)
    _season.find_effects(np.resize(pattern, n) + 5 * np.arange(n), effects)
    assert_allclose(effects, pattern, atol=1e-9)


@st.composite
def pools(draw):
    """Members of any form, and a series for them with an outlier."""
    rng, m = draw(generators), draw(st.sampled_from([1, 2, 5, 12]))
    k, n, multiplicative = draw(st.integers(1, 5)), draw(st.integers(1, 70)), draw(st.booleans())
    forms = rng.integers(0, 2, (k, 5))
    coef = rng.uniform(-0.3, 0.3, (k, 6))
    coef[forms[:, 4] == 1, 2] /= 100
    effects = rng.normal(0, 0.2, m) * (m > 1)
    y = rng.normal(0.3, 0.2, n)
    y[rng.integers(n)] += draw(st.sampled_from([-4, 0, 4]))
    lift = multiplicative * draw(st.sampled_from([0.0, 0.2]))
    pool = twin.Pool(forms, coef, rng.uniform(0.1, 1, k), effects, multiplicative, lift, 1e3)
    return pool, np.exp(y) if multiplicative else y


@given(pools(), st.integers(1, 15))
def test_forecasts_paths_and_spreads_match_the_twin(case, h):
    pool, y = case
    view = _pool.PoolView(*pool)
    expected, members = twin.forecasts(pool, y, h)
    steps, state = view.advance(view.start(), y)
    path, psi, disagreement = view.extend(state, h, True)
    assert_allclose(view.screened(view.start(), y), twin.screened(pool, y), atol=1e-12)
    assert_allclose(steps, expected[:-h], atol=1e-9)
    assert_allclose(psi, twin.psi_weights(pool, h), atol=1e-9)
    if not np.isnan(members[:, len(y)]).any():
        assert_allclose(path, expected[-h:], atol=1e-9)
        gaps = np.average(np.abs(members[:, -h:] - path), axis=0, weights=pool.weights)
        assert_allclose(disagreement, gaps, atol=1e-9 * (1 + np.abs(path).max()))


@given(pools(), st.integers(0, 70))
def test_a_series_in_two_parts_gives_the_same_bits(case, split):
    pool, y = case
    view = _pool.PoolView(*pool)
    whole, end = view.advance(view.start(), y)
    first, state = view.advance(view.start(), y[:split])
    second, state = view.advance(state, y[split:])
    assert_array_equal(np.append(first, second), whole)
    assert_array_equal(state, end)


def test_growth_turns_linear_past_twice_the_reach():
    doubling = np.array([[np.log(2), 0, 0, 0, 0, 0]])
    forms = np.array([[1, 0, 1, 0, 0]])
    view = _pool.PoolView(forms, doubling, np.ones(1), np.zeros(1), True, 0.0, np.log(4))
    state = view.advance(view.start(), np.array([0.25, 0.5, 1]))[1]
    expected = [2, 4, 8, 16, 16 * (1 + np.log(2)), 16 * (1 + np.log(4))]
    assert_allclose(view.extend(state, 6, False)[0], expected)


@given(generators, st.sampled_from([5, 17, 130]), st.integers(4, 9))
def test_weights_match_the_twin(rng, n, k):
    # Three groups of members that lie far apart, so that the clustering has one answer.
    y, groups = rng.normal(50, 5, n), np.arange(k) % 3
    Z = y[:, None] + rng.normal(size=(n, 3))[:, groups] + 0.001 * rng.normal(size=(n, k))
    priors = rng.uniform(0.1, 1, k)
    functions = meta.degrees(Z, range(3), 2.0, 60).T
    functions /= functions.sum(axis=0)
    best = functions[:, np.argmin(np.square(Z @ functions - y[:, None]).sum(axis=0))]
    expected, expected_share = twin.final_weights(Z, y, priors, best)
    weights, errors = priors.copy(), np.empty(k)
    assert _pool_weights.weigh(Z, y, 0, weights, errors) == pytest.approx(expected_share, rel=1e-4)
    assert_allclose(weights, expected, atol=1e-5)
    assert_allclose(errors, twin.recent_error(Z, y))


@pytest.mark.parametrize(
    ("name", "coef"),
    [
        ("return to the mean", [-2, 0.6, 0.3, 0, 0, 0]),
        ("drift", [-0.5, 0.2, -0.7, 0, 0, 0]),
        ("damped trend", [0, 0.8, -0.3, 0, 0, 0]),
        ("seasonal drift", [-1, 0.7, 0.2, -0.5, -0.1, 0]),
    ],
)
def test_a_member_recovers_the_process_that_it_describes(name, coef):
    index = list(MEMBERS).index(name)
    m = 4 if MEMBERS[name][0].seasonal else 2
    ar, ma, constant, _ = twin.equation(FORMS[index], coef, m)
    shocks = np.random.default_rng(0).normal(size=2000)
    y = lfilter([1], ar, constant + lfilter(ma, [1], shocks)) - 100 * (constant == 0)
    learnt = _pool_fit.learn(FORMS, RECIPES, y, m, 0)[0][index]
    assert_allclose(learnt, coef, rtol=0.1, atol=0.08)


def test_arrays_that_do_not_fit_each_other_are_refused():
    coef, weights = np.zeros((len(FORMS), 6)), np.ones(len(FORMS))
    with pytest.raises(ValueError, match="do not fit"):
        _pool.PoolView(FORMS, coef[1:], weights, np.zeros(4), False, 0.0, 0.0)
    view = _pool.PoolView(FORMS, coef, weights, np.zeros(4), False, 0.0, 0.0)
    for call in (view.advance, view.screened):
        with pytest.raises(ValueError, match="do not fit"):
            call(view.start()[1:], np.ones(3))
    with pytest.raises(ValueError, match="do not fit"):
        _pool_fit.forecast_many(
            FORMS, RECIPES, np.ones(3), np.array([0, 4]), 1, 0, 100, np.empty((1, 2))
        )
