from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import least_squares

from fuzzyts._kernels import _gwo, _rt1ff, _rt1ff_lm, _rt1ff_swarm
from tests.reference import recurrent as twin


@dataclass
class Case:
    y: np.ndarray
    X: np.ndarray | None
    lags: list[int]
    ma_lags: list[int]
    centers: np.ndarray
    m: float
    coef: np.ndarray

    def recursion(self):
        lags, ma_lags = (np.array(lags, dtype=np.int64) for lags in (self.lags, self.ma_lags))
        n_regressors = 0 if self.X is None else self.X.shape[1]
        return _rt1ff.Recursion(lags, ma_lags, n_regressors, self.centers, self.m, self.coef)

    def blank_state(self):
        depth = twin.warm_up(self.lags, len(self.centers))
        return np.r_[np.full(depth, np.nan), np.zeros(max(self.ma_lags, default=0))]

    def errors(self, coef):
        coef = coef.reshape(self.coef.shape)
        return twin.disturbances(
            self.y, self.X, self.lags, self.ma_lags, self.centers, self.m, coef
        )

    def penalized(self, coef, ridge):
        deviations = twin.deviations(coef.reshape(self.coef.shape))
        return np.r_[self.errors(coef), np.sqrt(ridge) * deviations]


def make_case(n, lags, ma_lags, n_clusters, n_regressors=0, m=2.0, seed=0):
    rng = np.random.default_rng(seed)
    n_terms = (4 if n_clusters > 1 else 1) + len(lags) + n_regressors + len(ma_lags)
    return Case(
        rng.normal(size=n),
        rng.normal(size=(n, n_regressors)) if n_regressors else None,
        lags,
        ma_lags,
        rng.normal(size=(n_clusters, max(len(lags), 1))),
        m,
        rng.uniform(-0.3, 0.3, (n_terms, n_clusters)),
    )


lag_lists = st.sets(st.integers(1, 9), max_size=3).map(sorted)
cases = st.builds(
    make_case,
    st.integers(10, 90),
    lag_lists,
    lag_lists,
    st.integers(1, 4),
    st.integers(0, 2),
    st.sampled_from([1.3, 2.0, 2.7]),
    st.integers(0, 1000),
)


@given(cases, st.data())
def test_one_step_forecasts_match_the_twin_however_the_series_is_cut(case, data):
    expected = case.errors(case.coef)
    cut = data.draw(st.integers(0, len(case.y)))
    state, forecasts = case.blank_state(), []
    for part in (slice(cut), slice(cut, None)):
        X = None if case.X is None else case.X[part]
        made, state = case.recursion().advance(state, 3 + 2 * case.y[part], X, 3.0, 2.0)
        forecasts.extend(made)
    errors = case.y - (np.array(forecasts) - 3) / 2
    assert np.isnan(errors[: -len(expected)]).all()
    assert_allclose(errors[-len(expected) :], expected, atol=1e-11)


@given(cases)
def test_the_twins_disturbances_simulate_the_series_back(case):
    start = len(case.y) - min(5, len(case.errors(case.coef)))
    before, after = (None, None) if case.X is None else np.split(case.X, [start])
    _, state = case.recursion().advance(case.blank_state(), case.y[:start], before, 0.0, 1.0)
    shocks = np.tile(case.errors(case.coef)[start - len(case.y) :], (2, 1))
    paths = case.recursion().simulate(state, shocks, after, 0.0, 1.0)
    assert_allclose(paths, np.tile(case.y[start:], (2, 1)), atol=1e-9)


precisions = pytest.mark.parametrize("in_float32", [False, True])


def losses_of(case, agents, in_float32, n_threads=1, limit=np.inf):
    recursion = case.recursion()
    return _rt1ff_swarm.losses(recursion, case.y, case.X, agents, n_threads, in_float32, limit)


@given(cases, st.integers(1, 70))
def test_population_losses_match_the_twin(case, n_agents):
    agents = np.random.default_rng(n_agents).uniform(-0.4, 0.4, (n_agents, case.coef.size))
    chosen = [0, n_agents // 3, n_agents // 2, n_agents - 1]
    expected = [(case.errors(agent) ** 2).sum() for agent in agents[chosen]]
    assert_allclose(losses_of(case, agents, False)[chosen], expected, rtol=1e-9)
    assert_allclose(losses_of(case, agents, True)[chosen], expected, rtol=1e-5, atol=1e-5)


@pytest.mark.parametrize("n_clusters", [1, 2, 5])
def test_a_factor_stands_in_for_a_long_series_without_disturbance_lags(n_clusters):
    case = make_case(1000, [1, 4], [], n_clusters, n_regressors=2)
    case.X[:, 1] = 0
    agents = np.random.default_rng(0).normal(size=(3, case.coef.size))
    expected = [(case.errors(agent) ** 2).sum() for agent in agents]
    assert_allclose(losses_of(case, agents, True), expected, rtol=1e-5)


@precisions
def test_a_diverging_candidate_ranks_last_and_spoils_no_neighbour(in_float32):
    case = make_case(700, [1], [1, 2], 2)
    agents = np.tile(case.coef.ravel(), (11, 1))
    agents[4, -4:] = [9, 9, -7, -7]
    losses = losses_of(case, agents, in_float32)
    with np.errstate(all="ignore"):
        assert not np.isfinite(case.errors(agents[4])).all()
    assert losses[4] == np.inf
    assert_allclose(np.delete(losses, 4), (case.errors(case.coef) ** 2).sum(), rtol=1e-6)


@precisions
@pytest.mark.parametrize("ma_lags", [[1], [1, 2], [2, 17]])
@pytest.mark.parametrize("share", [0.02, 0.3, 0.7])
def test_dropping_the_beaten_changes_no_bit_of_the_rest(in_float32, ma_lags, share):
    case = make_case(500, [1, 2], ma_lags, 2)
    agents = np.random.default_rng(0).uniform(-0.4, 0.4, (77, case.coef.size))
    agents[:, 0] *= 9
    whole = losses_of(case, agents, in_float32)
    limit = np.quantile(whole, share)
    assert_array_equal(
        losses_of(case, agents, in_float32, limit=limit), np.where(whole < limit, whole, np.inf)
    )


@precisions
@pytest.mark.parametrize("n_threads", [2, 3])
def test_threads_and_rounds_change_no_bit(n_threads, in_float32):
    case = make_case(16001, [1, 2, 3], [1, 5], 3)
    agents = np.random.default_rng(0).uniform(-0.3, 0.3, (1003, case.coef.size))
    many = losses_of(case, agents, in_float32, n_threads)
    assert_array_equal(many[-37:], losses_of(case, agents[-37:], in_float32))


@pytest.mark.parametrize("kind", ["wolves", "particles"])
@pytest.mark.parametrize(
    ("offset", "scale", "ma_lags"),
    [(0, 1, [1]), (0, 1, []), (0, 1e-9, [1]), (0, 1e25, [1]), (1e6, 1e-3, [1]), (1e6, 1e-3, [])],
)
def test_a_search_ends_where_one_in_float64_does(kind, offset, scale, ma_lags):
    """At the large offset float32 cannot tell the candidates apart, and at 1e25 it overflows."""
    case = make_case(150, [1], ma_lags, 1)
    case.y = offset + scale * case.y
    start = np.r_[0.0, 1.0, np.zeros(len(ma_lags))]

    def new_swarm():
        # Within these bounds the moving average is invertible, and a swarm can find the level.
        box = [[-scale, scale], [1 - 1e-9, 1 + 1e-9] if offset else [-1, 1], [-0.9, 0.9]]
        settings = (16, 30, start.size, 0, np.array(box[: start.size], float), start)
        return _gwo.Wolves(*settings) if kind == "wolves" else _gwo.Particles(*settings, 0.7, 1, 1)

    best, history = _rt1ff_swarm.search(case.recursion(), case.y, None, new_swarm(), 1)
    _, expected = new_swarm().minimize(
        lambda agents: losses_of(case, np.ascontiguousarray(agents), False), np.asarray
    )
    assert_allclose(history[-1], expected[-1], rtol=1e-4)
    assert_allclose(history[-1], (case.errors(best) ** 2).sum(), rtol=1e-6)
    assert (np.diff(history) <= 0).all()


@given(cases)
def test_a_search_reports_the_loss_of_a_stable_best(case):
    wolves = _gwo.Wolves(9, 4, case.coef.size, 0, None, None)
    best, history = _rt1ff_swarm.search(case.recursion(), case.y, case.X, wolves, 1)
    assert_allclose(history[-1], (case.errors(best) ** 2).sum(), rtol=1e-9)
    ma = best.reshape(case.coef.shape)[len(case.coef) - len(case.ma_lags) :]
    if len(case.centers) > 1:
        assert (np.abs(ma).sum(axis=0) < 1).all()
    elif case.ma_lags:
        polynomial = np.zeros(case.ma_lags[-1] + 1)
        polynomial[[0, *case.ma_lags]] = [1, *ma[:, 0]]
        assert (np.abs(np.roots(polynomial)) < 1).all()


@given(cases, st.sampled_from([0.0, 2.5]))
def test_the_recursive_jacobian_matches_finite_differences(case, ridge):
    case.y, case.X = case.y[:70], None if case.X is None else case.X[:70]
    loss, gram, gradient = _rt1ff_lm.normal_equations(case.recursion(), case.y, case.X, ridge)
    coef, residuals = case.coef.ravel(), case.penalized(case.coef, ridge)
    directions = np.random.default_rng(0).normal(size=(3, coef.size))
    slopes = np.array(
        [
            (case.penalized(coef + step, ridge) - case.penalized(coef - step, ridge)) / 2e-6
            for step in 1e-6 * directions
        ]
    )
    full = gram + np.tril(gram, -1).T
    assert_allclose(loss, residuals @ residuals)
    assert_allclose(directions @ gradient, slopes @ residuals, rtol=1e-6, atol=1e-6)
    assert_allclose(directions @ full @ directions.T, slopes @ slopes.T, rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize(("theta", "at_the_limit"), [(0.5, False), (-1.0, True)])
def test_least_squares_ends_where_scipy_does(theta, at_the_limit):
    case = make_case(40, [1], [1], 2, n_regressors=1)
    case.y[1:] += theta * case.y[:-1]
    case.y[0] = 0
    _rt1ff_lm.fit(case.recursion(), case.y, case.X, 5.0, False, 200, 1e-12)
    limit = np.r_[np.full(case.coef.size - 2, np.inf), 0.99, 0.99]
    expected = least_squares(
        case.penalized, case.coef.ravel() * 0.9, bounds=(-limit, limit), args=(5.0,), max_nfev=60
    ).x
    assert_allclose(case.coef.ravel(), expected, atol=2e-3)
    assert np.isclose(np.abs(case.coef[-1]).max(), 0.99) == at_the_limit
