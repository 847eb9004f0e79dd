import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from fuzzyts._kernels import _meta
from fuzzyts.cluster._possibilistic import weighing_rule
from tests.reference import meta as twin


@st.composite
def problems(draw):
    """Methods in groups, with more rows than methods or fewer. The first of each group starts."""
    n_rows = draw(st.sampled_from([3, 6, 9, 17, 40]))
    n_clusters = draw(st.integers(1, 4))
    groups = np.arange(draw(st.integers(3 * n_clusters, 15))) % n_clusters
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    y = rng.normal(100, 10, n_rows)
    bias = rng.normal(size=(n_rows, n_clusters)) + 6 * np.arange(n_clusters)
    return y[:, None] + bias[:, groups] + rng.normal(size=(n_rows, len(groups))), y, n_clusters


def search(Z, y, cells, start=None, metric="rmse"):
    n_functions = sum(size for size, _ in cells)
    weights, errors = np.empty((n_functions, Z.shape[1])), np.empty(n_functions)
    start = None if start is None else np.array(start, dtype=np.int64)
    best = _meta.search_grid(
        Z, y, cells, weights, errors, relative=metric == "mape", start=start, n_init=5, seed=0
    )
    return weights, errors, best


def assert_same_functions(ours, expected):
    order, expected_order = np.argsort(ours[1]), np.argsort(expected[1])
    assert_allclose(ours[0][order], expected[0][expected_order], atol=1e-5)
    assert_allclose(ours[1][order], expected[1][expected_order], rtol=1e-4)
    assert ours[2] == order[0]


@given(
    problems(),
    st.sampled_from([1.3, 2.0]),
    st.sampled_from([0.0, 0.3]),
    st.sampled_from(["rmse", "mape"]),
)
def test_functions_match_the_twin(problem, m, alpha_cut, metric):
    Z, y, c = problem
    ours = search(Z, y, [(c, weighing_rule("fcm", m, alpha_cut=alpha_cut))], range(c), metric)
    degrees = twin.degrees(Z, range(c), m, 60, alpha_cut=alpha_cut)
    assert_same_functions(ours, twin.functions(Z, y, degrees, metric))


@pytest.mark.parametrize("clusterer", ["fcm", "pcm", "fpcm", "pfcm"])
@pytest.mark.parametrize("n_rows", [5, 33])
def test_each_clusterer_matches_the_twin(clusterer, n_rows):
    rng = np.random.default_rng(0)
    Z, y = rng.normal(size=(n_rows, 11)) + 4 * (np.arange(11) % 3), rng.normal(size=n_rows)
    ours = search(Z, y, [(3, weighing_rule(clusterer, 1.8))], range(3))
    degrees = twin.degrees(Z, range(3), 1.8, 300, clusterer)
    assert_same_functions(ours, twin.functions(Z, y, degrees))


@given(problems())
def test_a_cell_of_the_grid_is_that_cell_alone(problem):
    Z, y, _ = problem
    cells = [(c, weighing_rule("fcm", m)) for c in (2, 3) for m in (1.4, 2.0)]
    alone = [search(Z, y, [cell])[0] for cell in cells]
    assert_array_equal(search(Z, y, cells)[0], np.concatenate(alone))


@pytest.mark.parametrize("n_rows", [3, 50])
def test_equal_methods_get_equal_weights(n_rows):
    columns = np.random.default_rng(1).normal(size=(n_rows, 2))
    Z = np.ascontiguousarray(columns[:, [0, 1, 0, 1, 1]])
    weights, errors, best = search(Z, Z[:, 1].copy(), [(2, weighing_rule("fcm", 3.0))])
    assert_allclose(weights[best], [0, 1 / 3, 0, 1 / 3, 1 / 3], atol=1e-12)
    assert errors[best] < 1e-12


@pytest.mark.parametrize(
    "change",
    [
        {"y": np.ones(3)},
        {"weights": np.ones((2, 4))},
        {"errors": np.ones(1)},
        {"cells": [(3, weighing_rule("fcm", 2.0))]},
        {"cells": [(0, weighing_rule("fcm", 2.0))]},
        {"start": np.array([0, 3])},
        {"start": np.array([0, -1])},
        {"start": np.array([0])},
    ],
)
def test_arrays_that_do_not_fit_are_refused(change):
    arguments = {
        "Z": np.ones((4, 3)),
        "y": np.ones(4),
        "cells": [(2, weighing_rule("fcm", 2.0))],
        "weights": np.ones((2, 3)),
        "errors": np.ones(2),
        "start": None,
    }
    with pytest.raises(ValueError, match="do not fit"):
        _meta.search_grid(**arguments | change, relative=False, n_init=1, seed=0)
