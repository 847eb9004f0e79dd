from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from fuzzyts._kernels import _tables
from tests.reference import tables as twin


@st.composite
def problems(draw):
    """Uneven intervals, training values inside them, and new values on both sides of them.

    Values are halves, so many lie exactly on an edge.
    """
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    count, n_train = draw(st.integers(1, 40)), draw(st.integers(6, 300))
    edges = rng.integers(1, draw(st.sampled_from([2, 9])), count + 1).cumsum() - 20.0
    closed = draw(st.booleans())
    low, high = 2 * int(edges[0]), 2 * int(edges[-1])
    y = np.r_[rng.integers(low, high + closed, n_train), rng.integers(low - 9, high + 9, 60)] / 2
    return (edges, closed), y, n_train


def learn(partition, y, order=1, weighted=True):
    rows, counts = _tables.count_relations(_tables.fuzzify(partition, y), order, 1)
    return _tables.mean_groups(partition, rows, counts if weighted else np.ones(len(rows)))


def forecast(partition, groups, y, order=1):
    outputs = np.empty((1, len(y)))
    state = _tables.run_lagged(partition, groups, np.full(order, np.nan), y[None], outputs, False)
    assert_array_equal(state, y[-order:])
    return outputs[0]


@given(problems())
def test_fuzzify(problem):
    partition, y, _ = problem
    expected = [s if 0 <= s < len(partition[0]) - 1 else -1 for s in twin.fuzzify(partition, y)]
    assert _tables.fuzzify(partition, y).tolist() == expected


@given(st.lists(st.integers(0, 4), min_size=5, max_size=400), st.integers(1, 4), st.integers(1, 3))
def test_count_relations(sets, width, stride):
    rows, counts = _tables.count_relations(np.array(sets), width, stride)
    expected = Counter(tuple(sets[t : t + width + 1]) for t in range(0, len(sets) - width, stride))
    assert list(zip(map(tuple, rows.tolist()), counts, strict=True)) == list(expected.items())


@given(problems(), st.integers(1, 5), st.booleans())
def test_chen(problem, order, weighted):
    partition, y, n_train = problem
    groups = learn(partition, y[:n_train], order, weighted)
    forecasts = forecast(partition, groups, y, order)
    assert_allclose(forecasts, twin.chen(partition, y, n_train, order, weighted), atol=1e-12)
    # Short series take another path through the kernel.
    assert_array_equal(forecast(partition, groups, y[-6:], order)[order:], forecasts[order - 6 :])


@given(problems(), st.sampled_from([2, 6, 300]))
def test_song_chissom(problem, most):
    partition, y, n_train = problem
    n_train = min(n_train, most)
    rows, _ = _tables.count_relations(_tables.fuzzify(partition, y[:n_train]), 1, 1)
    groups = _tables.max_min_groups(partition, rows)
    expected = twin.song_chissom(partition, y, n_train)
    assert_allclose(forecast(partition, groups, y), expected, atol=1e-12)


@given(problems(), st.floats(1, 30))
def test_fuzzy_arma_and_its_holdout_loss(problem, error_length):
    partition, y, n_train = problem
    ar_partition = np.linspace(-30.1, 360.3, 47), False
    error_partition = error_length * (np.arange(-400, 400) + 1 / np.pi), False
    errors = twin.first_stage_errors(ar_partition, y, n_train)
    error_sets = np.array(twin.fuzzify(error_partition, errors))
    expected = twin.fuzzy_arma(partition, y, n_train, error_sets)

    pairs = np.column_stack([_tables.fuzzify(partition, y), error_sets])[:n_train].ravel()
    groups = _tables.mean_groups(partition, *_tables.count_relations(pairs, 2, 2))
    first_stage = ar_partition, learn(ar_partition, y[:n_train]), error_partition
    outputs, start = np.empty((1, len(y))), np.array([np.nan, 0])
    state = _tables.run_arma(partition, groups, *first_stage, start, y[None], outputs, False)
    assert_allclose(outputs[0], expected, atol=1e-12)
    assert_allclose(state, [y[-1], errors[-1]], atol=1e-12)

    losses = _tables.holdout_losses(partition, y, np.array([error_sets, 0 * error_sets]), n_train)
    candidates = np.array([expected, twin.chen(partition, y, n_train, weighted=True)])
    assert_allclose(losses, ((candidates - y)[:, n_train:] ** 2).sum(axis=1))


@given(problems(), st.integers(1, 3))
def test_a_simulated_value_is_its_forecast_plus_its_shock(problem, order):
    partition, y, n_train = problem
    groups = learn(partition, y[:n_train], order)
    shocks = np.random.default_rng(n_train).normal(size=(3, 7))
    paths = np.empty_like(shocks)
    _tables.run_lagged(partition, groups, y[n_train - order : n_train], shocks, paths, True)
    for path, path_shocks in zip(paths, shocks, strict=True):
        expected = twin.chen(partition, np.r_[y[:n_train], path], n_train, order, weighted=True)
        assert_allclose(path, expected[n_train:] + path_shocks, atol=1e-12)


PARTITION = np.arange(4.0), False
Y = np.array([0.5, 1.5, 2.5, 0.5])


@pytest.mark.parametrize("entry", [1, 4, -1, 2**62])
def test_any_index_of_the_keys_is_safe_to_read(entry):
    keys, forecasts, slots = learn(PARTITION, Y)
    groups = keys, forecasts, np.full_like(slots, entry)
    assert_array_equal(forecast(PARTITION, groups, Y)[2:], [1.5, 2.5])


@pytest.mark.parametrize(
    "call",
    [
        lambda groups: forecast((np.ones(1), False), groups, Y),
        lambda groups: forecast((None, False), groups, Y),
        lambda groups: forecast(PARTITION, groups, Y, order=2),
        lambda groups: forecast(PARTITION, (groups[0], groups[1][:1], groups[2]), Y),
        lambda groups: forecast(PARTITION, (*groups[:2], groups[2][:0]), Y),
        lambda groups: _tables.run_lagged(PARTITION, groups, Y[:1], Y[None], np.empty((1, 3)), 0),
        lambda _: _tables.count_relations(np.arange(2), 2, 1),
        lambda _: _tables.mean_groups(PARTITION, np.array([[0, 3]]), np.ones(1)),
        lambda _: _tables.max_min_groups(PARTITION, np.array([[-1, 0]])),
        lambda _: _tables.holdout_losses(PARTITION, Y + 9, np.zeros((1, 4), np.int64), 2),
    ],
)
def test_arrays_that_do_not_fit_are_refused(call):
    with pytest.raises(ValueError, match="do not fit each other"):
        call(learn(PARTITION, Y))
