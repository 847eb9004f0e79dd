"""Fuzzy clustering: 30 iterations from the same centres, through each library's public call."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import skfuzzy
from fcmeans import FCM
from sklearn.cluster import KMeans

import fuzzyts as ft
from benchmarks.harness import Row, Timing, growth, peak_bytes, race, speedup
from fuzzyts._typing import Floats
from tests.reference import fcm as twin
from tests.reference import gk as gk_twin
from tests.reference import meta as meta_twin

ITERATIONS = 30
Size = tuple[int, int, int]  # samples, features, clusters
Contender = Callable[[], Floats]
Peer = Callable[[Floats, Floats, float], Contender]

NAMED: list[Size] = [(256, 3, 5), (102_400, 1, 7), (102_400, 8, 8)]
# At full size the peers alone would take a minute.
NAMED_QUICK: list[Size] = [(256, 3, 5), (5_120, 1, 7), (5_120, 8, 8)]
SHAPED: list[Size] = [(10_000, 2, 3), (10_000, 4, 5), (10_000, 8, 8)]
ODD: list[Size] = [(37, 2, 2), (1_001, 5, 3), (5_003, 33, 3), (3_001, 3, 41), (200_003, 2, 3)]


def overlapping_clusters(size: Size) -> tuple[Floats, Floats]:
    """Rows and starting centres, on which no contender stops before its last iteration."""
    n_samples, n_features, n_clusters = size
    rng = np.random.default_rng(0)
    means = rng.normal(scale=2.0, size=(n_clusters + 3, n_features))
    X = means[rng.integers(len(means), size=n_samples)] + rng.normal(size=(n_samples, n_features))
    return X, rng.normal(scale=0.1, size=(n_clusters, n_features))


def ours(X: Floats, start: Floats, m: float = 2.0, n_jobs: int = 1) -> Contender:
    """In the precision of `X`."""
    model = ft.FuzzyCMeans(
        len(start), m, init=start, max_iter=ITERATIONS, tol=0, n_jobs=n_jobs, dtype=X.dtype
    )
    return lambda: model.fit(X).cluster_centers_


def scikit_fuzzy(X: Floats, start: Floats, m: float) -> Contender:
    data, first = np.ascontiguousarray(X.T), twin.memberships(X, start, m).T.copy()
    return lambda: skfuzzy.cmeans(data, len(start), m, 0, ITERATIONS, init=first)[0]


def fuzzy_c_means(X: Floats, start: Floats, m: float) -> Contender:
    first = twin.memberships(X, start, m)

    class FromStart(FCM):  # it has no argument for a start
        def _init_u(self, X: Floats) -> None:
            self.u = first

    def run() -> Floats:
        model = FromStart(n_clusters=len(start), m=m, max_iter=ITERATIONS, error=1e-9)
        model.fit(X)
        return model.centers

    return run


def against(
    peer: Peer, sizes: list[Size], quick: bool, m: float = 2.0, dtype: str = "float64"
) -> dict[str, Timing]:
    """`dtype` is ours alone: the peers compute in float64 whatever they are given."""
    timings = {}
    for size in sizes:
        X, start = overlapping_clusters(size)
        we, they = ours(X.astype(dtype), start, m), peer(X, start, m)
        tolerance = 1e-6 if dtype == "float64" else 1e-3
        np.testing.assert_allclose(we(), twin.sort_rows(they()), atol=tolerance)
        timings[str(size)] = race(we, they, quick)
    return timings


def against_k_means(size: Size, dtype: str, quick: bool) -> dict[str, Timing]:
    """It solves another problem, so only the number of iterations can be held equal."""
    X, start = (table.astype(dtype) for table in overlapping_clusters(size))
    model = KMeans(len(start), init=start, n_init=1, max_iter=ITERATIONS, tol=0)
    n_iter = model.fit(X).n_iter_
    fcm = ft.FuzzyCMeans(len(start), init=start, max_iter=n_iter, tol=0, dtype=dtype)
    timing = race(partial(fcm.fit, X), partial(model.fit, X), quick)
    return {f"{size}, {n_iter} iterations": timing}


def gustafson_kessel(size: Size, quick: bool) -> Timing:
    X, start = overlapping_clusters(size)
    # We start from shapes that are round in standard deviations.
    X = (X - X.mean(axis=0)) / X.std(axis=0)
    model = ft.cluster.GustafsonKessel(len(start), init=start, max_iter=ITERATIONS, tol=0)

    def with_numpy() -> tuple[Floats, Floats]:
        centers, covariances = gk_twin.fit(X, start, 2.0, ITERATIONS, model.shrinkage)
        return centers, gk_twin.memberships(gk_twin.squared_distances(X, centers, covariances), 2.0)

    expected = twin.sort_rows(with_numpy()[0])
    np.testing.assert_allclose(model.fit(X).cluster_centers_, expected, atol=1e-6)
    return race(partial(model.fit, X), with_numpy, quick)


def two_threads(size: Size, quick: bool) -> Timing:
    X, start = overlapping_clusters(size)
    one, two = ours(X, start), ours(X, start, n_jobs=2)
    np.testing.assert_array_equal(one(), two())
    return race(two, one, quick)


def fits(sizes: list[Size]) -> dict[str, Callable[[], object]]:
    return {str(size): ours(*overlapping_clusters(size)) for size in sizes}


def memory_beyond_outputs(size: Size) -> Row:
    X, start = overlapping_clusters(size)
    model = ft.FuzzyCMeans(len(start), init=start, max_iter=2)
    peak = peak_bytes(partial(model.fit, X))
    extra = (peak - model.memberships_.nbytes - model.labels_.nbytes) / 1e6
    return Row(f"FCM, peak memory beyond its outputs, {size}", "", extra, 1, "MB", at_most=True)


def meta_grid() -> Timing:
    """The paper's grid of m for three functions of ten methods, from the same start."""
    rng = np.random.default_rng(0)
    Z, y = rng.normal(size=(8, 10)) + 3 * (np.arange(10) % 3), rng.normal(size=8)
    model = ft.MetaFuzzyFunctions(init=[0, 1, 2])
    ms = np.unique(model.fit(Z, y).function_m_)

    def with_scikit_fuzzy() -> float:
        errors = []
        for m in ms:
            first = twin.memberships(Z.T, Z.T[:3], m).T
            degrees = skfuzzy.cmeans(Z, 3, m, 1e-7, 1000, init=first)[1]
            errors.append(meta_twin.functions(Z, y, degrees)[1].min())
        return min(errors)

    np.testing.assert_allclose(model.error_, with_scikit_fuzzy(), rtol=1e-5)
    return race(partial(model.fit, Z, y), with_scikit_fuzzy, quick=True)


def rows(quick: bool) -> Iterator[Row]:
    sizes = NAMED_QUICK if quick else NAMED
    yield speedup("FCM, m=2", "scikit-fuzzy", against(scikit_fuzzy, sizes, quick), 50)
    timings = against(scikit_fuzzy, sizes, quick, dtype="float32")
    yield speedup("FCM, m=2, in float32", "scikit-fuzzy", timings, 80)
    yield speedup("FCM, m=2", "fuzzy-c-means", against(fuzzy_c_means, sizes, quick))
    for dtype in ("float64", "float32"):
        timings = against_k_means(sizes[-1], dtype, quick)
        yield speedup(f"FCM, m=2, both in {dtype}", "scikit-learn KMeans", timings, 1.5)
    yield speedup("FCM, m=1.7", "scikit-fuzzy", against(scikit_fuzzy, sizes, quick, m=1.7), 15)
    timings = {str(size): gustafson_kessel(size, quick) for size in SHAPED[: 1 if quick else None]}
    yield speedup("Gustafson-Kessel", "NumPy, vectorised", timings, 10)
    timing = two_threads(NAMED[-1], quick)
    yield speedup("FCM, two threads", "one thread", {str(NAMED[-1]): timing}, 1.8)
    yield memory_beyond_outputs((200_000 if quick else 1_000_000, 8, 8))
    if not quick:
        yield speedup("FCM, other sizes", "scikit-fuzzy", against(scikit_fuzzy, ODD, quick=True))
        yield speedup(
            "Meta fuzzy functions, 18 values of m", "scikit-fuzzy", {"8 x 10": meta_grid()}
        )
        yield growth("FCM, 10x the samples", fits([(10**k, 3, 5) for k in (4, 5, 6)]))
