"""Fuzzy c-means: Bezdek (1981), Pattern Recognition with Fuzzy Objective Function Algorithms."""

from __future__ import annotations

from typing import Any

import numpy as np

from fuzzyts._tabular import ScoredEstimator, as_sample_weight
from fuzzyts._typing import Floats, RandomState
from fuzzyts._validation import as_matrix
from fuzzyts.cluster._base import CMeans
from fuzzyts.cluster._centers import MAX_ITER, TOL
from fuzzyts.cluster._run import Run
from fuzzyts.cluster._validity import weighted_spread

FLOAT32 = ("float32", "f4", np.float32)
FLOAT64 = ("float64", "f8", np.float64, float)


class FuzzyCMeans(CMeans, ScoredEstimator):
    """Fuzzy c-means: clusters to which each row belongs by degrees that sum to 1.

    It is k-means with soft borders. Two steps alternate: each row gets memberships that fall with
    its distance from each centre, and each centre moves to the mean of the rows, weighted by their
    memberships to the power `m`. Use it where groups overlap, or to make smooth features for a
    regression.

    It is a scikit-learn clusterer and transformer, but does not need scikit-learn to be installed.

    Parameters
    ----------
    n_clusters : int, default 2
        The number of clusters, at most 1,000 and no more than the rows. `xie_beni` helps to choose.
    m : float, default 2.0
        The fuzziness, above 1 and at most 100. Near 1 the clusters are crisp, as in k-means. With
        ten features or more, try 1.2 to 1.5, since at 2 the centres tend to merge.
    init : "k-means++" or array-like of shape (n_clusters, n_features), default "k-means++"
        How the centres start: drawn from the rows so that they lie far apart, or as given.
    n_init : int, default 1
        The number of k-means++ starts. The run with the lowest objective is kept. Raise it to 10 or
        more where there are many clusters, and so many local optima.
    max_iter : int, default 300
        The most iterations of one run.
    tol : float, default 1e-6
        A run ends when no centre moves by more than this share of the clusters' radius. 0 runs all
        `max_iter` iterations.
    random_state : int, Generator, RandomState or None, default 0
        The seed of the starts. None gives other starts in each fit.
    n_jobs : int or None, default 1
        Threads for large inputs. -1 is every usable core, and -2 all but one.
        The result has the same bits for any number.
    dtype : {"float64", "float32"} or NumPy dtype, default "float64"
        The precision of the iterations, and the dtype of memberships. float32 is faster on large
        inputs, reads a float32 `X` without a copy, and gives about four correct digits or more.
        The centres stay in float64, so units and offsets do not matter. Where float32 cannot
        resolve the clusters, as beside a far outlier, the fit is done again in float64.

    Attributes
    ----------
    cluster_centers_ : ndarray of shape (n_clusters, n_features)
        The centres, sorted by the first feature, then the second.
    memberships_ : ndarray of shape (n_samples, n_clusters)
        The training rows' memberships. Each row sums to 1.
    labels_ : ndarray of shape (n_samples,)
        The nearest cluster of each training row.
    objective_ : float
        The sum over rows and clusters of ``membership**m * squared_distance``, which a fit lowers.
    n_iter_ : int
        The iterations of the run that was kept. At `max_iter`, it may not have settled.
    n_features_in_ : int
        The number of features in `fit`.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names, if `X` was a frame with text names.

    Warns
    -----
    UserWarning
        If two centres end within a thousandth of the clusters' radius. Lower `m` or `n_clusters`.

    See Also
    --------
    fuzzyts.cluster.GustafsonKessel : Elongated clusters, each with a shape of its own.
    fuzzyts.cluster.PossibilisticFuzzyCMeans : Centres that outliers hardly move.
    FuzzyFunctions : A regression for each cluster.

    Notes
    -----
    Distances are Euclidean and mix the features, so standardise features that have different
    units. An iteration takes time in proportion to ``n_samples * n_clusters * n_features``, and is
    fastest at ``m=2``. A fit needs memory for its results and a small block of rows for each
    thread. A row that lies on a centre belongs to it alone.

    References
    ----------
    J. C. Bezdek (1981). Pattern Recognition with Fuzzy Objective Function Algorithms. Plenum Press.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> X = [[1, 2], [1, 4], [1, 0], [10, 2], [10, 4], [10, 0]]
    >>> model = ft.FuzzyCMeans(n_clusters=2).fit(X)
    >>> model.cluster_centers_.round(1)
    array([[ 1.,  2.],
           [10.,  2.]])
    >>> model.labels_
    array([0, 0, 0, 1, 1, 1])
    >>> model.predict_proba([[4, 2]]).round(2)
    array([[0.8, 0.2]])
    """

    objective_: float
    dtype: Any = "float64"  # for pickles that are older than the argument

    def __init__(
        self,
        n_clusters: int = 2,
        m: float = 2.0,
        *,
        init: Any = "k-means++",
        n_init: int = 1,
        max_iter: int = MAX_ITER,
        tol: float = TOL,
        random_state: RandomState = 0,
        n_jobs: int | None = 1,
        dtype: Any = "float64",
    ) -> None:
        super().__init__(n_clusters, m, init=init, n_init=n_init, max_iter=max_iter, tol=tol)
        self.random_state, self.n_jobs, self.dtype = random_state, n_jobs, dtype

    def _training_rows(self, X: Any) -> Floats:
        return as_matrix(X, "X", keep_float32=_is_float32(self.dtype))

    def _find_clusters(self, run: Run) -> dict[str, Any]:
        in_float32 = _is_float32(self.dtype)
        centers, objective, n_iter = run.fuzzy_c_means(warn=True, try_float32=in_float32)
        return {
            "cluster_centers_": centers,
            "objective_": _finite(objective),
            "n_iter_": n_iter,
            "_in_float32": in_float32,
        }

    def score(self, X: Any, y: Any = None, sample_weight: Any = None) -> float:
        """Compute minus the objective on `X`, so that higher is better.

        More clusters and a higher `m` always raise it, so do not choose those by it.

        Parameters
        ----------
        X : array-like or data frame of shape (n_samples, n_features)
            The same columns as in `fit`.
        y : ignored
            It is there for pipelines.
        sample_weight : array-like of shape (n_samples,), optional
            How many times each row counts.

        Returns
        -------
        float
            Minus the sum of ``membership**m * squared_distance``.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> ft.FuzzyCMeans(1).fit([-1, 1]).score([3])
        -9.0
        """
        rows = self._check_like_training(X, "X")
        weights = np.power(self.predict_proba(rows), self._fitted_m, dtype=np.float64)
        if (counts := as_sample_weight(sample_weight, len(rows))) is not None:
            weights = weights * counts[:, None]
        return -_finite(weighted_spread(rows, weights, self.cluster_centers_))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        if self.dtype in FLOAT32:
            tags.transformer_tags.preserves_dtype = ["float32"]
        return tags


def _is_float32(dtype: Any) -> bool:
    if isinstance(dtype, (str, type, np.dtype)) and (dtype in FLOAT64 or dtype in FLOAT32):
        return dtype in FLOAT32
    raise ValueError(f'dtype must be "float64" or "float32", got {dtype!r}')


def _finite(objective: float) -> float:
    if not objective < float("inf"):
        raise ValueError("the squared distances in X overflow when they are summed: rescale X")
    return objective
