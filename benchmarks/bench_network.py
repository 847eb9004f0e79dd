"""`UnionANN.fit` against the same steps in NumPy and SciPy, from the same start.

Both cluster the values for as many iterations, train one network for as many Jacobians, and
forecast the training values.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.optimize import least_squares
from scipy.signal import lfilter

import fuzzyts as ft
from benchmarks.harness import Row, Timing, growth, peak_bytes, race, speedup
from fuzzyts._kernels._network_training import draw_weights
from fuzzyts._typing import Floats
from tests.reference import network as twin

Size = tuple[int, int, int]  # values, sets, hidden units

# The paper's three experiments, then series as long as the sunspots and longer.
NAMED: list[Size] = [(22, 7, 4), (38, 12, 1), (31, 7, 1), (300, 7, 4), (1000, 7, 4)]
ODD: list[Size] = [(15, 2, 1), (101, 3, 9), (60, 15, 5), (5_000, 3, 2)]
EVALUATIONS = 40
ORDER = 2


def series(n: int) -> Floats:
    values: Floats = lfilter([1], [1, -0.9], np.random.default_rng(0).normal(size=n))
    return values


def cluster(y: Floats, centers: Floats, n_iter: int) -> tuple[Floats, Floats]:
    """Fuzzy c-means with m = 2: the centres, and the memberships in them."""

    def memberships() -> Floats:
        closeness = 1 / np.maximum((y[:, None] - centers) ** 2, 1e-100)
        shares: Floats = closeness / closeness.sum(axis=1, keepdims=True)
        return shares

    for _ in range(n_iter):
        weights = memberships() ** 2
        centers = y @ weights / weights.sum(axis=0)
    return centers, memberships()


def against_scipy(size: Size, quick: bool) -> Timing:
    n, n_sets, n_hidden = size
    y = series(n)
    init = np.quantile(y, (np.arange(n_sets) + 0.5) / n_sets)
    n_iter = ft.FuzzyCMeans(n_sets, init=init[:, None]).fit(y[:, None]).n_iter_
    # The weights that the default seed starts from.
    start = np.empty(n_hidden * (2 * n_sets + 1) + n_sets)
    draw_weights(start[None], 0)

    def peer() -> tuple[Any, Floats, Callable[[Floats], Floats], Floats]:
        centers, memberships = cluster(y, init, n_iter)
        inputs = sliding_window_view(memberships[:-1], ORDER, axis=0).max(axis=2)
        residuals = partial(twin.residuals, inputs=inputs, targets=memberships[ORDER:])
        jacobian = partial(twin.jacobian, inputs=inputs)
        # MINPACK's method is the faster of SciPy's here.
        result = least_squares(
            residuals, start, jacobian, method="lm", x_scale=1.0, max_nfev=EVALUATIONS
        )
        return result, centers, residuals, twin.forecast(result.x, centers, inputs)

    theirs, centers, residuals, _ = peer()

    def ours() -> ft.UnionANN:
        settings = {"init": init, "n_init": 1, "max_iter": theirs.njev, "tol": 0}
        return ft.UnionANN(ORDER, n_sets, n_hidden, **settings).fit(y)

    model = ours()
    np.testing.assert_allclose(model.centers_, centers, atol=1e-4 * np.ptp(y))
    # The damping rules differ, and so do the paths: the two must remove as much of the loss.
    weights = np.append(model.hidden_weights_, model.output_weights_)
    before, after = (np.sum(residuals(x) ** 2) for x in (start, weights))
    np.testing.assert_allclose(before - after, before - 2 * theirs.cost, rtol=0.05)
    return race(ours, peer, quick)


def short_fit(n: int) -> Callable[[], object]:
    """From centres that have settled, so that each length takes as many iterations."""
    y = series(n)
    centers = ft.FuzzyCMeans(7, n_init=1).fit(y[:, None]).cluster_centers_
    return partial(ft.UnionANN(init=centers, n_init=1, max_iter=3).fit, y)


def rows(quick: bool) -> Iterator[Row]:
    sizes = NAMED[:-1] if quick else NAMED
    timings = {str(size): against_scipy(size, quick) for size in sizes}
    yield speedup("UnionANN.fit", "NumPy and SciPy least_squares", timings, 10)
    n = 10_000 if quick else 100_000
    work = f"UnionANN.fit, peak memory at n={n}"
    yield Row(work, "its memberships", peak_bytes(short_fit(n)) / (n * 7 * 8), at_most=True)
    if not quick:
        timings = {str(size): against_scipy(size, quick=True) for size in ODD}
        yield speedup("UnionANN.fit, other sizes", "NumPy and SciPy least_squares", timings)
        runs = {f"{n:,}": short_fit(n) for n in (1_000, 10_000, 100_000)}
        yield growth("UnionANN.fit, time for 10x the values", runs)
