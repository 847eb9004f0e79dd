"""Gustafson and Kessel (1979), Fuzzy clustering with a fuzzy covariance matrix."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from fuzzyts._kernels import _gk
from fuzzyts._tabular import as_table
from fuzzyts._typing import Floats, Ints, RandomState
from fuzzyts._validation import check_float
from fuzzyts.cluster._base import CMeans
from fuzzyts.cluster._centers import MAX_ITER, TOL
from fuzzyts.cluster._run import Run
from fuzzyts.cluster._standardize import means_and_deviations

# Below this, rounding error in a covariance would outweigh the shrinkage.
LEAST_SHRINKAGE = 1e-12
# Of all clusters together, which bounds a fit's memory.
MAX_COVARIANCE_ENTRIES = 10_000_000


class GustafsonKessel(CMeans):
    """Gustafson-Kessel clustering: fuzzy c-means in which each cluster has a shape of its own.

    Fuzzy c-means looks for round clusters, and cuts a long one in pieces. Here each cluster
    measures distance by its own covariance matrix, scaled to a determinant of 1, so that it can be
    an ellipsoid of any direction and proportions. Use it for elongated or correlated groups, such
    as the regimes of a piecewise linear relation. The features' units do not matter.

    It is a scikit-learn clusterer and transformer, but does not need scikit-learn to be installed.

    Parameters
    ----------
    n_clusters : int, default 2
        The number of clusters, at most 1,000 and no more than the rows.
    m : float, default 2.0
        The fuzziness, above 1 and at most 100. Near 1 the clusters are crisp.
    shrinkage : float, default 1e-9
        From 1e-12 to 1: how far each covariance of the standardised features is pulled toward a
        sphere of the same total variance. The default only keeps a flat cluster finite. Try 0.01 to
        0.5 with few rows for each feature, or with features that take few values. At 1 this is
        fuzzy c-means on standardised features.
    init : "k-means++" or array-like of shape (n_clusters, n_features), default "k-means++"
        How the centres start: drawn from the rows, or as given, with round shapes.
    n_init : int, default 10
        The number of k-means++ starts, of which half have round shapes and half the shape of the
        whole table. The run with the lowest objective is kept. Free shapes have many local optima.
    max_iter : int, default 300
        The most iterations of one run.
    tol : float, default 1e-6
        A run ends when no centre moves by more than this share of its cluster's radius, and no
        covariance by more than this share of its trace. 0 runs all `max_iter` iterations.
    random_state : int, Generator, RandomState or None, default 0
        The seed of the starts. None gives other starts in each fit.
    n_jobs : int or None, default 1
        Threads for large inputs. -1 is every usable core, and -2 all but one. The result has the
        same bits for any number.

    Attributes
    ----------
    cluster_centers_ : ndarray of shape (n_clusters, n_features)
        The centres, sorted by the first feature, then the second.
    covariances_ : ndarray of shape (n_clusters, n_features, n_features)
        The fuzzy covariances after shrinkage, in the features' own units.
    memberships_ : ndarray of shape (n_samples, n_clusters)
        The training rows' memberships. Each row sums to 1.
    labels_ : ndarray of shape (n_samples,)
        The nearest cluster of each training row, by that cluster's own distance.
    objective_ : float
        The sum over rows and clusters of ``membership**m * squared_distance``, which a fit lowers.
    n_iter_ : int
        The iterations of the run that was kept. At `max_iter`, it may not have settled.
    n_features_in_ : int
        The number of features in `fit`.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names, if `X` was a frame with text names.

    See Also
    --------
    FuzzyCMeans : Round clusters, which are cheaper and need fewer rows.

    Notes
    -----
    A cluster whose rows lie on a line or a plane has a singular covariance. Shrinkage keeps the
    ratio of its largest to its smallest variance under ``n_features / shrinkage``, so distances
    stay finite. A cluster of identical rows is round. Directions in which no row varies, as with
    constant or collinear features, are left out of all distances.

    All clusters have the same volume, so groups of very different sizes are not found well. An
    iteration takes time in proportion to ``n_samples * n_clusters * n_features**2``.

    References
    ----------
    D. E. Gustafson and W. C. Kessel (1979). Fuzzy clustering with a fuzzy covariance matrix.
    Proceedings of the IEEE Conference on Decision and Control, 761-766.

    Examples
    --------
    Two lines that cross have the same centre, and differ only in shape:

    >>> import numpy as np
    >>> import fuzzyts as ft
    >>> x = np.linspace(-1, 1, 50)
    >>> X = np.vstack([np.column_stack([x, 2 * x]), np.column_stack([x, -x])])
    >>> model = ft.cluster.GustafsonKessel(2).fit(X)
    >>> slopes = model.covariances_[:, 0, 1] / model.covariances_[:, 0, 0]
    >>> np.sort(slopes).round(2)
    array([-1.,  2.])
    """

    covariances_: Floats
    objective_: float

    def __init__(
        self,
        n_clusters: int = 2,
        m: float = 2.0,
        *,
        shrinkage: float = 1e-9,
        init: Any = "k-means++",
        n_init: int = 10,
        max_iter: int = MAX_ITER,
        tol: float = TOL,
        random_state: RandomState = 0,
        n_jobs: int | None = 1,
    ) -> None:
        super().__init__(n_clusters, m, init=init, n_init=n_init, max_iter=max_iter, tol=tol)
        self.random_state, self.n_jobs, self.shrinkage = random_state, n_jobs, shrinkage

    def _training_rows(self, X: Any) -> Floats:
        return as_table(X, "X")

    def _find_clusters(self, run: Run) -> dict[str, Any]:
        shrinkage = check_float(self.shrinkage, "shrinkage", at_least=LEAST_SHRINKAGE, at_most=1.0)
        check_covariance_size(run.n_clusters, run.rows.shape[1], "features")
        run = run.in_any_order()
        weights = np.ones(len(run.rows)) if run.sample_weight is None else run.sample_weight
        origin, units = means_and_deviations(run.rows, weights)
        points = _standardized(run.rows, origin, units)
        axes = _spanned_axes(points)
        start = None if run.start is None else _along(axes, _standardized(run.start, origin, units))
        run = run._replace(rows=_along(axes, points), start=start)
        runs = (_run_from(*start, run, shrinkage) for start in _starts(run, shrinkage))
        best = next(runs)
        for other in runs:
            # A win by rounding alone would depend on the units and on the instruction set.
            if other.objective < best.objective * (1 - 1e-9):
                best = other
        # A determinant of 1 in standard deviations is this factor in the features' own units.
        unit = float(np.exp(np.log(units).mean()))
        objective = best.objective * unit * unit
        if not objective < np.inf:
            raise ValueError("the squared distances in X overflow when they are summed: rescale X")
        centers, covariances = best.centers, best.covariances
        if axes is not None:
            centers, covariances = centers @ axes, axes.T @ covariances @ axes
        centers = centers * units + origin
        order = np.lexsort(centers.T[::-1])
        return {
            "cluster_centers_": centers[order],
            "covariances_": covariances[order] * units * units[:, None],
            "objective_": objective,
            "n_iter_": best.n_iter,
            "_whiteners": best.whiteners[order],
            "_origin": origin,
            "_units": units,
            "_axes": axes,
        }

    def _assign(
        self, rows: Floats, learnt: Mapping[str, Any], n_threads: int
    ) -> tuple[Floats, Ints]:
        points, centers = (
            _along(learnt["_axes"], _standardized(table, learnt["_origin"], learnt["_units"]))
            for table in (rows, learnt["cluster_centers_"])
        )
        memberships = np.empty((len(rows), len(centers)))
        labels = np.empty(len(rows), dtype=np.int64)
        whiteners, m = learnt["_whiteners"], learnt["_fitted_m"]
        _gk.assign(points, centers, whiteners, m, memberships, labels, n_threads)
        return memberships, labels


class _Clusters(NamedTuple):
    centers: Floats
    covariances: Floats
    whiteners: Floats
    objective: float
    n_iter: int


def check_covariance_size(n_clusters: int, n_dimensions: int, dimensions: str) -> None:
    if n_clusters * n_dimensions**2 > MAX_COVARIANCE_ENTRIES:
        raise ValueError(
            f"the covariances of {n_clusters} clusters of {n_dimensions:,} {dimensions} have more "
            f"than {MAX_COVARIANCE_ENTRIES:,} entries: use fewer {dimensions}, or fuzzy c-means"
        )


def _standardized(rows: Floats, origin: Floats, units: Floats) -> Floats:
    """Rows that are farther out are all the same to the kernel."""
    with np.errstate(over="ignore"):
        points: Floats = rows - origin
        points /= units
    return points.clip(-1e30, 1e30, out=points)


def _spanned_axes(points: Floats) -> Floats | None:
    """An orthonormal row for each direction in which the points vary, or None if they do in all.

    In any other direction a covariance would be all shrinkage, which favours short clusters.
    """
    variances, directions = np.linalg.eigh(points.T @ points)
    rank = int((variances > LEAST_SHRINKAGE * variances[-1]).sum()) or 1
    return None if rank == len(variances) else directions.T[-rank:].copy()


def _along(axes: Floats | None, points: Floats) -> Floats:
    # Not BLAS, whose rounding depends on its threads.
    return points if axes is None else np.einsum("if,gf->ig", points, axes, order="C")


def _starts(run: Run, shrinkage: float) -> Iterator[tuple[Floats, Floats]]:
    """Centres, and the covariance that all clusters start with.

    Round starts cut across long clusters that lie side by side, so every other start has the shape
    of the whole table.
    """
    sphere = np.eye(run.rows.shape[1])
    if run.start is not None:
        yield run.start, sphere
        return
    draw = run._replace(n_init=1, max_iter=0)
    seeds = np.random.default_rng(run.seed).integers(2**63, size=run.n_init).tolist()
    for seed in seeds[::2]:
        yield draw._replace(seed=seed).fuzzy_c_means()[0], sphere
    if run.n_init == 1:
        return
    whole = _run_from(np.zeros((1, len(sphere))), sphere, run._replace(max_iter=1), shrinkage)
    whitener = whole.whiteners[0]
    draw = draw._replace(rows=_along(whitener, run.rows))
    for seed in seeds[1::2]:
        centers = draw._replace(seed=seed).fuzzy_c_means()[0]
        yield np.linalg.solve(whitener, centers.T).T.copy(), whole.covariances[0]


def _run_from(centers: Floats, shape: Floats, run: Run, shrinkage: float) -> _Clusters:
    covariances = np.tile(shape, (len(centers), 1, 1))
    whiteners = np.empty_like(covariances)
    weights, largest = run.relative_weights()
    objective, n_iter = _gk.fit(
        run.rows,
        weights,
        centers,
        covariances,
        whiteners,
        m=run.m,
        shrinkage=shrinkage,
        max_iter=run.max_iter,
        tol=run.tol,
        n_threads=run.n_threads,
    )
    return _Clusters(centers, covariances, whiteners, objective * largest, n_iter)
