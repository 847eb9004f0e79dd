"""The possibilistic relatives of fuzzy c-means, each started from its result.

PCM: Krishnapuram and Keller (1993). FPCM: Pal, Pal and Bezdek (1997).
PFCM: Pal, Pal, Keller and Bezdek (2005).
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping
from typing import Any

import numpy as np

from fuzzyts._kernels import _pfcm
from fuzzyts._typing import Floats, RandomState
from fuzzyts._validation import as_matrix, check_float
from fuzzyts.cluster._base import CMeans
from fuzzyts.cluster._centers import MAX_ITER, TOL, check_fuzziness
from fuzzyts.cluster._run import Run


def weighing_rule(
    clusterer: str,
    m: float,
    *,
    eta: float = 2.0,
    a: float = 1.0,
    b: float = 1.0,
    alpha_cut: float = 0.0,
) -> dict[str, float]:
    """The kernel's Rule: a point weighs a * membership^m + b * typicality^eta on a centre."""
    return {
        "m": m,
        "eta": m if clusterer == "pcm" else eta,
        "a": 0.0 if clusterer == "pcm" else a,
        "b": 0.0 if clusterer in ("fcm", "gk") else b,
        "shared": clusterer == "fpcm",
        "alpha_cut": alpha_cut,
    }


class _TypicalityCMeans(CMeans):
    typicalities_: Floats
    _rule: dict[str, float]
    _log_radii: Floats
    _origin: Floats
    _span: float

    @abstractmethod
    def _checked_rule(self, m: float) -> dict[str, float]: ...

    def _find_clusters(self, run: Run) -> dict[str, Any]:
        rule = self._checked_rule(run.m)
        centers = run.fuzzy_c_means(warn=True)[0]
        low, high = run.rows.min(axis=0), run.rows.max(axis=0)
        origin, span = np.clip(0.0, low, high), float((high - low).max()) or 1.0
        points, moved = _in_frame(run.rows, origin, span), _in_frame(centers, origin, span)
        log_radii = np.empty(len(centers))
        # Shared typicalities shrink as rows are added, so there the size of the weights matters.
        weights = run.sample_weight if rule["shared"] else run.relative_weights()[0]
        n_iter = _pfcm.fit(points, moved, log_radii, rule, run.max_iter, run.tol, weights)
        moved = moved * span + origin
        order = np.lexsort(moved.T[::-1])
        return {
            "cluster_centers_": moved[order],
            "n_iter_": n_iter,
            "_rule": rule,
            "_log_radii": log_radii[order],
            "_origin": origin,
            "_span": span,
        }

    def _describe_rows(self, rows: Floats, learnt: Mapping[str, Any], run: Run) -> dict[str, Any]:
        described = super()._describe_rows(rows, learnt, run)
        return described | {"typicalities_": _typicalities(rows, learnt)}

    def predict_typicality(self, X: Any) -> Floats:
        """Compute how typical each row is of each cluster, from 0 to 1.

        Unlike memberships, a row's typicalities need not sum to 1: an outlier is typical of none.

        Parameters
        ----------
        X : array-like or data frame of shape (n_samples, n_features)
            The same columns as in `fit`.

        Returns
        -------
        ndarray of shape (n_samples, n_clusters)
            The typicalities.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> model = ft.cluster.PossibilisticFuzzyCMeans(2).fit([0, 1, 2, 10, 11, 12])
        >>> model.predict_typicality([1, 100]).round(2)
        array([[1.  , 0.01],
               [0.  , 0.  ]])
        """
        return _typicalities(self._check_like_training(X, "X"), vars(self))


class PossibilisticCMeans(_TypicalityCMeans):
    """Possibilistic c-means (PCM): each centre follows the rows that are typical of it.

    Fuzzy c-means runs first, and gives each cluster a radius. A second stage then weighs each row
    by its typicality, which is 1 on the centre, one half at the radius and near 0 far away. So
    outliers hardly move the centres. The clusters do not repel each other, and those that overlap
    often end on the same centre.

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
        The most iterations of each stage.
    tol : float, default 1e-6
        A run ends when no centre moves by more than this share of the clusters' radius. 0 runs all
        `max_iter` iterations.
    random_state : int, Generator, RandomState or None, default 0
        The seed of the starts. None gives other starts in each fit.
    n_jobs : int or None, default 1
        Threads for the first stage, fuzzy c-means. -1 is every usable core, and -2 all but one.
        The result has the same bits for any number.

    Attributes
    ----------
    cluster_centers_ : ndarray of shape (n_clusters, n_features)
        The centres, sorted by the first feature, then the second.
    memberships_ : ndarray of shape (n_samples, n_clusters)
        The training rows' memberships. Each row sums to 1.
    labels_ : ndarray of shape (n_samples,)
        The nearest cluster of each training row.
    typicalities_ : ndarray of shape (n_samples, n_clusters)
        How typical each training row is of each cluster, from 0 to 1.
    n_iter_ : int
        The iterations of the second stage. At `max_iter`, it may not have settled.
    n_features_in_ : int
        The number of features in `fit`.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names, if `X` was a frame with text names.

    See Also
    --------
    PossibilisticFuzzyCMeans : Also resists outliers, and keeps the clusters apart.

    References
    ----------
    R. Krishnapuram and J. M. Keller (1993). A possibilistic approach to clustering. IEEE
    Transactions on Fuzzy Systems 1(2), 98-110.

    Examples
    --------
    >>> import numpy as np
    >>> import fuzzyts as ft
    >>> X = np.concatenate([np.linspace(-1, 1, 50), np.linspace(9, 11, 50), [30]])
    >>> model = ft.cluster.PossibilisticCMeans(2).fit(X)
    >>> model.cluster_centers_[1].round(1), model.typicalities_[-1].round(2)
    (array([10.]), array([0.  , 0.01]))
    """

    def _checked_rule(self, m: float) -> dict[str, float]:
        return weighing_rule("pcm", m)


class FuzzyPossibilisticCMeans(_TypicalityCMeans):
    """Fuzzy possibilistic c-means (FPCM): memberships, plus typicalities that the rows share.

    Fuzzy c-means runs first. A second stage then weighs each row by ``membership**m +
    typicality**eta``, where a cluster's typicalities sum to 1 over the training rows. On many rows
    they are tiny, and the result is close to fuzzy c-means. A row of `sample_weight` 2 counts twice
    in that sum.

    Parameters
    ----------
    n_clusters : int, default 2
        The number of clusters, at most 1,000 and no more than the rows. `xie_beni` helps to choose.
    m : float, default 2.0
        The fuzziness, above 1 and at most 100. Near 1 the clusters are crisp, as in k-means. With
        ten features or more, try 1.2 to 1.5, since at 2 the centres tend to merge.
    eta : float, default 2.0
        What `m` is to memberships, for typicalities: the higher, the more slowly they fall with
        distance. Above 1 and at most 100.
    init : "k-means++" or array-like of shape (n_clusters, n_features), default "k-means++"
        How the centres start: drawn from the rows so that they lie far apart, or as given.
    n_init : int, default 1
        The number of k-means++ starts. The run with the lowest objective is kept. Raise it to 10 or
        more where there are many clusters, and so many local optima.
    max_iter : int, default 300
        The most iterations of each stage.
    tol : float, default 1e-6
        A run ends when no centre moves by more than this share of the clusters' radius. 0 runs all
        `max_iter` iterations.
    random_state : int, Generator, RandomState or None, default 0
        The seed of the starts. None gives other starts in each fit.
    n_jobs : int or None, default 1
        Threads for the first stage, fuzzy c-means. -1 is every usable core, and -2 all but one.
        The result has the same bits for any number.

    Attributes
    ----------
    cluster_centers_ : ndarray of shape (n_clusters, n_features)
        The centres, sorted by the first feature, then the second.
    memberships_ : ndarray of shape (n_samples, n_clusters)
        The training rows' memberships. Each row sums to 1.
    labels_ : ndarray of shape (n_samples,)
        The nearest cluster of each training row.
    typicalities_ : ndarray of shape (n_samples, n_clusters)
        How typical each training row is of each cluster, from 0 to 1.
    n_iter_ : int
        The iterations of the second stage. At `max_iter`, it may not have settled.
    n_features_in_ : int
        The number of features in `fit`.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names, if `X` was a frame with text names.

    See Also
    --------
    PossibilisticFuzzyCMeans : Its successor, whose typicalities do not shrink with the rows.

    References
    ----------
    N. R. Pal, K. Pal and J. C. Bezdek (1997). A mixed c-means clustering model. Proceedings of the
    6th IEEE International Conference on Fuzzy Systems, 11-21.

    Examples
    --------
    >>> import numpy as np
    >>> import fuzzyts as ft
    >>> X = np.concatenate([np.linspace(-1, 1, 50), np.linspace(9, 11, 50), [30]])
    >>> model = ft.cluster.FuzzyPossibilisticCMeans(2).fit(X)
    >>> model.typicalities_.sum(axis=0).round(6)
    array([1., 1.])
    """

    def __init__(
        self,
        n_clusters: int = 2,
        m: float = 2.0,
        eta: float = 2.0,
        *,
        init: Any = "k-means++",
        n_init: int = 1,
        max_iter: int = MAX_ITER,
        tol: float = TOL,
        random_state: RandomState = 0,
        n_jobs: int | None = 1,
    ) -> None:
        super().__init__(n_clusters, m, init=init, n_init=n_init, max_iter=max_iter, tol=tol)
        self.random_state, self.n_jobs, self.eta = random_state, n_jobs, eta

    def _checked_rule(self, m: float) -> dict[str, float]:
        return weighing_rule("fpcm", m, eta=check_fuzziness(self.eta, "eta"))


class PossibilisticFuzzyCMeans(_TypicalityCMeans):
    """Possibilistic fuzzy c-means (PFCM): clusters that stay apart and resist outliers.

    Fuzzy c-means runs first, and gives each cluster a radius. A second stage then weighs each row
    by ``a * membership**m + b * typicality**eta``. Memberships keep the clusters apart, and
    typicalities, which are near 0 for an outlier, hold each centre on its dense core.

    Parameters
    ----------
    n_clusters : int, default 2
        The number of clusters, at most 1,000 and no more than the rows. `xie_beni` helps to choose.
    m : float, default 2.0
        The fuzziness, above 1 and at most 100. Near 1 the clusters are crisp, as in k-means. With
        ten features or more, try 1.2 to 1.5, since at 2 the centres tend to merge.
    eta : float, default 2.0
        What `m` is to memberships, for typicalities: the higher, the more slowly they fall with
        distance. Above 1 and at most 100.
    a : float, default 1.0
        The weight of the memberships, at least 0. At 0 this is possibilistic c-means.
    b : float, default 1.0
        The weight of the typicalities, above 0. Raise it above `a` to resist outliers more.
    init : "k-means++" or array-like of shape (n_clusters, n_features), default "k-means++"
        How the centres start: drawn from the rows so that they lie far apart, or as given.
    n_init : int, default 1
        The number of k-means++ starts. The run with the lowest objective is kept. Raise it to 10 or
        more where there are many clusters, and so many local optima.
    max_iter : int, default 300
        The most iterations of each stage.
    tol : float, default 1e-6
        A run ends when no centre moves by more than this share of the clusters' radius. 0 runs all
        `max_iter` iterations.
    random_state : int, Generator, RandomState or None, default 0
        The seed of the starts. None gives other starts in each fit.
    n_jobs : int or None, default 1
        Threads for the first stage, fuzzy c-means. -1 is every usable core, and -2 all but one.
        The result has the same bits for any number.

    Attributes
    ----------
    cluster_centers_ : ndarray of shape (n_clusters, n_features)
        The centres, sorted by the first feature, then the second.
    memberships_ : ndarray of shape (n_samples, n_clusters)
        The training rows' memberships. Each row sums to 1.
    labels_ : ndarray of shape (n_samples,)
        The nearest cluster of each training row.
    typicalities_ : ndarray of shape (n_samples, n_clusters)
        How typical each training row is of each cluster, from 0 to 1.
    n_iter_ : int
        The iterations of the second stage. At `max_iter`, it may not have settled.
    n_features_in_ : int
        The number of features in `fit`.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names, if `X` was a frame with text names.

    See Also
    --------
    FuzzyCMeans : The first stage alone.

    References
    ----------
    N. R. Pal, K. Pal, J. M. Keller and J. C. Bezdek (2005). A possibilistic fuzzy c-means
    clustering algorithm. IEEE Transactions on Fuzzy Systems 13(4), 517-530.

    Examples
    --------
    >>> import numpy as np
    >>> import fuzzyts as ft
    >>> X = np.concatenate([np.linspace(-1, 1, 50), np.linspace(9, 11, 50), [30]])
    >>> model = ft.cluster.PossibilisticFuzzyCMeans(2).fit(X)
    >>> model.memberships_[-1].round(2), model.typicalities_[-1].round(2)
    (array([0.31, 0.69]), array([0.  , 0.01]))
    """

    def __init__(
        self,
        n_clusters: int = 2,
        m: float = 2.0,
        eta: float = 2.0,
        *,
        a: float = 1.0,
        b: float = 1.0,
        init: Any = "k-means++",
        n_init: int = 1,
        max_iter: int = MAX_ITER,
        tol: float = TOL,
        random_state: RandomState = 0,
        n_jobs: int | None = 1,
    ) -> None:
        super().__init__(n_clusters, m, init=init, n_init=n_init, max_iter=max_iter, tol=tol)
        self.random_state, self.n_jobs, self.eta, self.a, self.b = random_state, n_jobs, eta, a, b

    def _checked_rule(self, m: float) -> dict[str, float]:
        return weighing_rule(
            "pfcm",
            m,
            eta=check_fuzziness(self.eta, "eta"),
            a=check_float(self.a, "a", at_least=0.0),
            b=check_float(self.b, "b", above=0.0),
        )


def _in_frame(rows: Floats, origin: Floats, span: float) -> Floats:
    """Where the training rows span 1. Rows that are farther out are all the same to the kernel."""
    with np.errstate(over="ignore"):
        return np.clip((rows - origin) / span, -1e100, 1e100)


def _typicalities(rows: Floats, learnt: Mapping[str, Any]) -> Floats:
    points, centers = (
        _in_frame(table, learnt["_origin"], learnt["_span"])
        for table in (rows, as_matrix(learnt["cluster_centers_"], "cluster_centers_"))
    )
    out = np.empty((len(points), len(centers)))
    _pfcm.typicalities(points, centers, learnt["_log_radii"], learnt["_rule"], out)
    return out
