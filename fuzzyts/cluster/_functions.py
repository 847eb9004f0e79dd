"""Type-1 fuzzy functions: Türkşen (2008), Applied Soft Computing 8."""

from __future__ import annotations

from typing import Any, Self

import numpy as np

from fuzzyts._tabular import (
    TableRegressor,
    as_sample_weight,
    as_table,
    as_target,
    column_names,
    r_squared,
)
from fuzzyts._typing import Floats, Mask, RandomState
from fuzzyts._validation import check_float
from fuzzyts.cluster._centers import MAX_ITER, TOL, memberships
from fuzzyts.cluster._run import check_run
from fuzzyts.cluster._standardize import centered, means_and_deviations

N_MEMBERSHIP_TERMS = 3
# A direction with less than this share of the largest spread is taken for rounding error.
RANK_TOLERANCE = 1e-8


class FuzzyFunctions(TableRegressor):
    """Türkşen's type-1 fuzzy functions: a regression for each fuzzy cluster, blended by membership.

    Fuzzy c-means clusters the rows of `X`. Each cluster then gets its own least-squares fit of `y`
    on ``[1, u, u**2, exp(u), X]``, where ``u`` is a row's membership of that cluster. A prediction
    is the mean of the clusters' functions, weighted by the row's memberships. Use it where the
    relation between `X` and `y` differs from one region of `X` to another. With one cluster it is
    linear regression.

    It is a scikit-learn regressor, but does not need scikit-learn to be installed.

    Parameters
    ----------
    n_clusters : int, default 3
        The number of clusters, and so of functions. Choose it by cross-validation: 2 to 7 is usual.
    m : float, default 2.0
        The fuzziness, above 1 and at most 100. Near 1 the clusters are crisp. With ten features or
        more, try 1.2 to 1.5, since at 2 the centres tend to merge.
    alpha_cut : float, default 0.0
        From 0 to 1. A row takes no part in a cluster, in `fit` or in `predict`, where its
        membership is below this. It always takes part in its nearest cluster. At 0 each function
        is fitted on all rows. Try 0.1 to 0.5, which makes the functions local, but leaves each
        fewer rows to learn from.
    ridge : float, default 0.0
        A penalty on the squared coefficients, as in ``sklearn.linear_model.Ridge`` on standardised
        features. 0 is the published method. Try 0.01 to 1 where a cluster has few rows.
    init : "k-means++" or array-like of shape (n_clusters, n_features), default "k-means++"
        How the centres start: drawn from the rows, or as given.
    n_init : int, default 1
        The number of k-means++ starts. The clustering with the lowest objective is kept.
    max_iter : int, default 300
        The most iterations of one clustering.
    tol : float, default 1e-6
        A clustering ends when no centre moves by more than this share of the clusters' radius.
    random_state : int, Generator, RandomState or None, default 0
        The seed of the starts. None gives other starts in each fit.
    n_jobs : int or None, default 1
        Threads for the clustering. -1 is every usable core, and -2 all but one.

    Attributes
    ----------
    cluster_centers_ : ndarray of shape (n_clusters, n_features)
        The centres, sorted by the first feature, then the second.
    intercept_ : ndarray of shape (n_clusters,)
        The constant of each function.
    membership_coef_ : ndarray of shape (n_clusters, 3)
        Each function's coefficients of ``u``, ``u**2`` and ``exp(u)``. These terms are nearly
        collinear, so their coefficients are large and mean little one by one.
    coef_ : ndarray of shape (n_clusters, n_features)
        Each function's coefficients of the features, in their own units.
    n_iter_ : int
        The iterations of the clustering that was kept.
    n_features_in_ : int
        The number of features in `fit`.
    feature_names_in_ : ndarray of shape (n_features,)
        Their names, if `X` was a frame with text names.

    See Also
    --------
    FuzzyCMeans : The clustering alone.
    RecurrentFuzzyFunctions : Fuzzy functions of a series' lags and past errors.

    Notes
    -----
    Distances mix the features, so standardise features that have different units. Where the rows
    do not determine a function, as with constant or collinear features, the smallest coefficients
    that fit are taken. A cluster that the cut leaves without rows is fitted on all of them.

    References
    ----------
    I. B. Türkşen (2008). Fuzzy functions with LSE. Applied Soft Computing 8(3), 1178-1188.

    Examples
    --------
    Forecast sunspots from the two years before. Three clusters beat one, the linear model:

    >>> import numpy as np
    >>> import fuzzyts as ft
    >>> spots = ft.datasets.load("sunspots")
    >>> X, y = np.column_stack([spots[1:-1], spots[:-2]]), spots[2:]
    >>> for n_clusters in (1, 3):
    ...     model = ft.FuzzyFunctions(n_clusters, alpha_cut=0.1).fit(X[:219], y[:219])
    ...     print(round(model.score(X[219:], y[219:]), 3))
    0.829
    0.837
    """

    cluster_centers_: Floats
    intercept_: Floats
    membership_coef_: Floats
    coef_: Floats
    n_iter_: int
    _fitted_m: float
    _fitted_alpha_cut: float

    def __init__(
        self,
        n_clusters: int = 3,
        m: float = 2.0,
        alpha_cut: float = 0.0,
        *,
        ridge: float = 0.0,
        init: Any = "k-means++",
        n_init: int = 1,
        max_iter: int = MAX_ITER,
        tol: float = TOL,
        random_state: RandomState = 0,
        n_jobs: int | None = 1,
    ) -> None:
        self.n_clusters = n_clusters
        self.m = m
        self.alpha_cut = alpha_cut
        self.ridge = ridge
        self.init = init
        self.n_init = n_init
        self.max_iter = max_iter
        self.tol = tol
        self.random_state = random_state
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Cluster the rows, and fit a function to each cluster.

        Any earlier fit is forgotten. A fit that fails leaves the model as it was.

        Parameters
        ----------
        X : array-like or data frame of shape (n_samples, n_features)
            The features. They must be finite.
        y : array-like of shape (n_samples,)
            The values to predict.
        sample_weight : array-like of shape (n_samples,), optional
            How many times each row counts, in the clustering and in the regressions.

        Returns
        -------
        self
            This model, fitted.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> model = ft.FuzzyFunctions(1).fit([[0], [1], [2]], [1, 3, 5])
        >>> model.intercept_.round(6), model.coef_.round(6)
        (array([1.]), array([[2.]]))
        """
        rows = as_table(X, "X")
        target = as_target(y, len(rows), "X")
        weights = as_sample_weight(sample_weight, len(rows))
        alpha_cut = check_float(self.alpha_cut, "alpha_cut", at_least=0.0, at_most=1.0)
        ridge = check_float(self.ridge, "ridge", at_least=0.0)
        run = check_run(self, rows, weights).in_any_order()
        centers, _, n_iter = run.fuzzy_c_means()

        if weights is None:
            weights = np.ones(len(rows))
        elif not weights.all():
            rows, target, weights = (values[weights > 0] for values in (rows, target, weights))
        degrees = memberships(rows, centers, run.m)
        passed = _passes_cut(degrees, alpha_cut)
        units = np.concatenate(
            [np.ones(N_MEMBERSHIP_TERMS), means_and_deviations(rows, weights)[1]]
        )
        functions = np.empty((len(centers), 1 + len(units)))
        for j, (u, members) in enumerate(zip(degrees.T, passed.T, strict=True)):
            chosen = members if members.any() and not members.all() else slice(None)
            terms = np.hstack([_membership_terms(u[chosen]), rows[chosen]])
            functions[j] = _least_squares(terms, target[chosen], weights[chosen], units, ridge)
        if not np.isfinite(functions).all():
            raise ValueError("the coefficients overflow, as X is tiny beside y: rescale X or y")
        # In one step, so that a failed or interrupted fit leaves this model as it was.
        vars(self).update(
            cluster_centers_=centers,
            intercept_=functions[:, 0].copy(),
            membership_coef_=functions[:, 1 : 1 + N_MEMBERSHIP_TERMS].copy(),
            coef_=functions[:, 1 + N_MEMBERSHIP_TERMS :].copy(),
            n_iter_=n_iter,
            n_features_in_=rows.shape[1],
            _column_names=column_names(X),
            _fitted_m=run.m,
            _fitted_alpha_cut=alpha_cut,
        )
        return self

    def predict(self, X: Any) -> Floats:
        """Predict `y` for each row.

        This is the membership-weighted mean of the functions of the clusters that pass the cut.

        Parameters
        ----------
        X : array-like or data frame of shape (n_samples, n_features)
            The same columns as in `fit`.

        Returns
        -------
        ndarray of shape (n_samples,)
            The predictions.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> ft.FuzzyFunctions(1).fit([[0], [1], [2]], [1, 3, 5]).predict([[10]]).round(6)
        array([21.])
        """
        rows = self._check_like_training(X, "X")
        centers = as_table(self.cluster_centers_, "cluster_centers_")
        degrees = memberships(rows, centers, self._fitted_m)
        shares = np.where(_passes_cut(degrees, self._fitted_alpha_cut), degrees, 0.0)
        with np.errstate(over="ignore", invalid="ignore"):
            # Not BLAS, whose rounding depends on its threads.
            values = np.einsum("if,jf->ij", rows, self.coef_) + self.intercept_
            values += np.einsum("ijk,jk->ij", _membership_terms(degrees), self.membership_coef_)
            predicted: Floats = (shares * values).sum(axis=1) / shares.sum(axis=1)
        if not np.isfinite(predicted).all():
            raise ValueError(
                f"the prediction overflows at row {np.argmin(np.isfinite(predicted))}, which lies "
                "far outside the training rows: check its units"
            )
        return predicted

    def score(self, X: Any, y: Any, sample_weight: Any = None) -> float:
        """Measure the predictions by the coefficient of determination, R².

        1 is a perfect fit, and 0 is no better than the mean of `y`.

        Parameters
        ----------
        X : array-like or data frame of shape (n_samples, n_features)
            The same columns as in `fit`.
        y : array-like of shape (n_samples,)
            The true values.
        sample_weight : array-like of shape (n_samples,), optional
            How many times each row counts.

        Returns
        -------
        float
            R² of ``predict(X)``.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> model = ft.FuzzyFunctions(1).fit([[0], [1], [2]], [1, 3, 5])
        >>> round(model.score([[3], [5]], [7, 12]), 2)
        0.92
        """
        predicted = self.predict(X)
        return r_squared(as_target(y, len(predicted), "X"), predicted, sample_weight)


def _membership_terms(u: Floats) -> Floats:
    return np.stack([u, u * u, np.exp(u)], axis=-1)


def _passes_cut(degrees: Floats, alpha_cut: float) -> Mask:
    passed: Mask = degrees >= np.minimum(alpha_cut, degrees.max(axis=1, keepdims=True))
    return passed


def _least_squares(
    terms: Floats, target: Floats, weights: Floats, units: Floats, ridge: float
) -> Floats:
    """The intercept, then a coefficient for each term. The rank is judged in `units`."""
    (gaps, means), (target_gaps, target_mean) = (
        centered(terms, weights),
        centered(target, weights),
    )
    roots = np.sqrt(weights)
    design, response = gaps / units * roots[:, None], target_gaps * roots
    if ridge > 0:
        design = np.vstack([design, np.sqrt(ridge) * np.eye(len(units))])
        response = np.concatenate([response, np.zeros(len(units))])
    with np.errstate(over="ignore", invalid="ignore"):
        slopes = np.linalg.lstsq(design, response, rcond=RANK_TOLERANCE)[0] / units
        return np.concatenate([[target_mean - (slopes * means).sum()], slopes])
