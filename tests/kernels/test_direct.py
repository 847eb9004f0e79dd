import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from fuzzyts._dates._places import UNDATED, Calendar
from fuzzyts._kernels import _direct_calls as kernels
from fuzzyts._kernels import _direct_probes as probes
from tests.reference import direct as twin

generators = st.integers(0, 2**32).map(np.random.default_rng)


@given(generators, st.integers(1, 90), st.integers(1, 50))
def test_gram_matrices(rng, n, width):
    rows = rng.normal(size=(n, width))
    assert_allclose(probes.gram(rows), np.tril(rows.T @ rows), atol=1e-4)


def regression(rng, n, width):
    """With an intercept, a fitted column, a copy and a column of zeros; the target bends."""
    rows = rng.normal(size=(n, width))
    rows = np.column_stack([np.ones(n), rows, rows[:, -1], np.zeros(n)])
    targets = np.abs(rows[:, 2]) + rows @ rng.normal(size=width + 3) + rng.standard_t(3, n)
    return rows, targets, rng.uniform(0.2, 1, n), rng.integers(3, size=n).astype(np.uint8)


def best_ridge(grams):
    *_, (second, _), (gain, coefficients) = sorted(twin.ridge_candidates(grams), key=lambda c: c[0])
    assume(gain > 1.001 * second)
    return coefficients


@given(generators, st.integers(2, 35), st.integers(1, 16))
def test_solving(rng, width, n_clusters):
    shares = rng.dirichlet(np.full(n_clusters, 0.3), 500)
    grams = twin.weighted_grams(*regression(rng, 500, width), shares)
    assert_allclose(probes.solve(grams), best_ridge(grams), atol=2e-3)


@given(
    generators, st.integers(100, 1500), st.integers(3, 20), st.integers(1, 16), st.integers(0, 3)
)
@settings(max_examples=30)
def test_a_stage_solves_the_weighted_gram_matrices(rng, n, width, n_clusters, n_viewed):
    problem = regression(rng, n, width)
    arrays = probes.stage(*problem, [2, 3, 1][:n_viewed], n_clusters)
    assume(len(arrays["stage_n_clusters"]))
    shares = twin.memberships(arrays, "stage", 0, problem[0])
    assert shares.shape[1] == (n_clusters if n_viewed else 1)
    assume(np.abs(shares - 0.1).min() > 1e-6)
    expected = best_ridge(twin.weighted_grams(*problem, shares))
    assert_allclose(arrays["stage_coefficients"][0, :, : shares.shape[1]], expected, atol=2e-3)


def test_a_stage_that_fails_on_the_other_folds_is_left_out():
    rows, folds = np.ones((90, 2)) * [1, 0], np.arange(90, dtype=np.uint8) % 3
    targets = np.array([1.0, -1.0, 0.0])[folds]
    assert len(probes.stage(rows, targets, np.ones(90), folds, [], 1)["stage_n_clusters"]) == 0


class Problem:
    """A series, with a fitted model whose functions are then made to read every column."""

    def __init__(self, rng, seasons, step, n, counts):
        steps = np.arange(n + 60)
        self.n, self.step = n, step
        self.X = np.column_stack([rng.normal(size=n + 60), rng.random(n + 60) < 0.2, 0 * steps])
        self.X[-1, 0] = 50
        z = np.sin(steps * 2 * np.pi / max(seasons[0], 5)) + self.X[:, 0] ** 2 / 3 + self.X[:, 1]
        z = (z + rng.normal(0, 0.1, n + 60).cumsum() + (steps // seasons[0] % 7 == 0))[:n]
        z[n // 2] += 200 * rng.integers(2)
        self.y = (z - z.min()) ** 2 if counts else z
        self.seconds = step * (steps + rng.integers(-(10**4), 10**5)) if step else None
        self.holidays = (rng.random(n + 60) < 0.05) * bool(step) * 1
        self.settings = kernels.default_settings(self.table(0, n), *seasons)
        self.settings |= {"n_rows": 2400, "n_clusters": int(rng.integers(1, 17)), "max_step": 40}
        self.arrays, self.start = kernels.fit(self.table(0, n), self.settings)
        for name in "profile_coefficients", "correction_coefficients", "days":
            self.arrays[name] += rng.normal(0, 0.05, self.arrays[name].shape)

    def table(self, first, stop, y=None):
        rows, calendar = slice(first, stop), UNDATED
        if self.step:
            calendar = Calendar(self.seconds[rows] // self.step, self.seconds[rows], self.step)
        values = (self.y if y is None else y)[rows] if stop <= self.n else None
        return kernels.Table(stop - first, values, self.X[rows], calendar, self.holidays[rows])


KINDS = {
    "no season": ((1, 0), 0, 80),
    "two seasons": ((3, 12), 0, 150),
    "quarter days": ((4, 0), 21600, 200),
    "days over two years": ((7, 0), 86400, 600),
}


@pytest.mark.parametrize("kind", KINDS)
@given(rng=generators, counts=st.booleans())
@settings(max_examples=4)
def test_rows_and_predictions(kind, rng, counts):
    problem = Problem(rng, *KINDS[kind], counts)
    arrays, n, first = problem.arrays, problem.n, max(KINDS[kind][0][0], 2)
    one_step, state = kernels.advance(arrays, problem.start, problem.table(0, n))
    ahead = kernels.extend(arrays, state, problem.table(n, n + 60))[0]
    profiles = twin.profile(arrays, n + 60, problem.X, problem.seconds, problem.holidays)
    pairs = [(t, 1) for t in range(first - 1, n - 1)] + [(n - 1, step) for step in range(1, 61)]
    expected = twin.forecasts(arrays, problem.y, profiles, pairs)
    assert np.isnan(one_step[:first]).all()
    assert_allclose([*one_step[first:], *ahead], expected, rtol=1e-3, atol=1e-3)


@given(generators, st.sampled_from(list(KINDS.values())), st.integers(1, 79))
@settings(max_examples=10)
def test_the_bits_do_not_depend_on_how_the_rows_are_split(rng, kind, cut):
    problem = Problem(rng, *kind, False)
    whole, state = kernels.advance(problem.arrays, problem.start, problem.table(0, problem.n))
    head, middle = kernels.advance(problem.arrays, problem.start, problem.table(0, cut))
    tail, end = kernels.advance(problem.arrays, middle, problem.table(cut, problem.n))
    assert_array_equal([*head, *tail], whole)
    assert_array_equal(end, state)


@given(generators, st.sampled_from(list(KINDS.values())))
@settings(max_examples=10)
def test_held_out_forecasts_do_not_look_ahead(rng, kind):
    problem = Problem(rng, *kind, True)
    origins, steps = problem.n - np.array([30, 20, 10]), np.array([1, 2, 15])
    changed = np.where(np.arange(problem.n) < origins[1], problem.y, -100 - problem.y)
    first, second = (
        kernels.held_out_forecasts(problem.table(0, problem.n, y), problem.settings, origins, steps)
        for y in (problem.y, changed)
    )
    assert_array_equal(first[:, :2], second[:, :2])
    assert np.isfinite(first[:, :2]).all()
    assert np.isnan(first[:, 2, 2]).all()
    assert first[1, 2, 0] != second[1, 2, 0]


def test_arrays_that_do_not_fit_are_refused():
    problem = Problem(np.random.default_rng(0), *KINDS["two seasons"], False)
    for name, array in problem.arrays.items():
        with pytest.raises(ValueError, match="do not fit"):
            kernels.state_size(problem.arrays | {name: array[None, None, None]})
    with pytest.raises(ValueError, match="do not fit"):
        kernels.extend(problem.arrays, problem.start[1:], problem.table(150, 160))
