"""What fuzzy c-means and its relatives share."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from fuzzyts._kernels import _fcm
from fuzzyts._tabular import TableTransformer, as_sample_weight, column_names
from fuzzyts._typing import Floats, Ints, RandomState
from fuzzyts._validation import as_matrix
from fuzzyts.cluster._centers import MAX_ITER, TOL
from fuzzyts.cluster._run import Run, check_run

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class CMeans(TableTransformer):
    """A subclass writes `_find_clusters`, and `_assign` if its distances are not Euclidean."""

    cluster_centers_: Floats
    memberships_: Floats
    labels_: Ints
    n_iter_: int
    _fitted_m: float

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
    ) -> None:
        self.n_clusters = n_clusters
        self.m = m
        self.init = init
        self.n_init = n_init
        self.max_iter = max_iter
        self.tol = tol
        self.random_state = random_state
        self.n_jobs = n_jobs

    @abstractmethod
    def _find_clusters(self, run: Run) -> dict[str, Any]:
        """The attributes that were learnt, with the sorted `cluster_centers_` among them."""

    def _training_rows(self, X: Any) -> Floats:
        return as_matrix(X, "X")

    def _assign(
        self, rows: Floats, learnt: Mapping[str, Any], n_threads: int
    ) -> tuple[Floats, Ints]:
        """Each row's memberships and label."""
        centers = learnt["cluster_centers_"]
        dtype = np.float32 if learnt.get("_in_float32") else np.float64
        memberships: Any = np.empty((len(rows), len(centers)), dtype)
        labels = np.empty(len(rows), dtype=np.int64)
        _fcm.assign(rows, centers, learnt["_fitted_m"], memberships, labels, n_threads)
        return memberships, labels

    def _describe_rows(self, rows: Floats, learnt: Mapping[str, Any], run: Run) -> dict[str, Any]:
        """The attributes that have an entry for each training row."""
        memberships, labels = self._assign(rows, learnt, run.n_threads)
        return {"memberships_": memberships, "labels_": labels}

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> Self:
        """Cluster the rows of `X`.

        Any earlier fit is forgotten. A fit that fails leaves the model as it was.

        Parameters
        ----------
        X : array-like or data frame of shape (n_samples, n_features) or (n_samples,)
            Finite numbers. One dimension is one feature.
        y : ignored
            It is there for pipelines.
        sample_weight : array-like of shape (n_samples,), optional
            How many times each row counts. A row of weight 0 moves no centre, but gets memberships.

        Returns
        -------
        self
            This model, fitted.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> ft.FuzzyCMeans(2).fit([1, 2, 8, 9]).cluster_centers_.round(1)
        array([[1.5],
               [8.5]])
        >>> ft.FuzzyCMeans(1).fit([0, 10], sample_weight=[9, 1]).cluster_centers_.round(1)
        array([[1.]])
        """
        rows = self._training_rows(X)
        run = check_run(self, rows, as_sample_weight(sample_weight, len(rows)))
        learnt = self._find_clusters(run) | {"_fitted_m": run.m}
        # In one step, so that a failed or interrupted fit leaves this model as it was.
        vars(self).update(
            learnt | self._describe_rows(rows, learnt, run),
            n_features_in_=rows.shape[1],
            _column_names=column_names(X),
        )
        return self

    def predict(self, X: Any) -> Ints:
        """Find the nearest cluster of each row, which is the one of its highest membership.

        Parameters
        ----------
        X : array-like or data frame of shape (n_samples, n_features)
            The same columns as in `fit`.

        Returns
        -------
        ndarray of shape (n_samples,)
            Row numbers of `cluster_centers_`. A tie goes to the first.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> ft.FuzzyCMeans(2).fit([1, 2, 8, 9]).predict([0, 7])
        array([0, 1])
        """
        return self._assign_new(X)[1]

    def predict_proba(self, X: Any) -> Floats:
        """Compute each row's membership of each cluster.

        Memberships are degrees from 0 to 1 that sum to 1. They are not calibrated probabilities: a
        row far from every centre belongs about equally to all.

        Parameters
        ----------
        X : array-like or data frame of shape (n_samples, n_features)
            The same columns as in `fit`.

        Returns
        -------
        ndarray of shape (n_samples, n_clusters)
            The memberships.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> ft.FuzzyCMeans(2).fit([1, 2, 8, 9]).predict_proba([3, 5]).round(2)
        array([[0.93, 0.07],
               [0.5 , 0.5 ]])
        """
        return self._assign_new(X)[0]

    def transform(self, X: Any) -> Any:
        """Turn rows into their memberships, as features for a later step of a pipeline.

        Parameters
        ----------
        X : array-like or data frame of shape (n_samples, n_features)
            The same columns as in `fit`.

        Returns
        -------
        ndarray or data frame of shape (n_samples, n_clusters)
            The values of `predict_proba`, in the container that `set_output` chose.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> ft.FuzzyCMeans(2).fit([1, 2, 8, 9]).transform([3]).round(2)
        array([[0.93, 0.07]])
        """
        return self._as_output(self.predict_proba(X), X)

    def fit_predict(self, X: Any, y: Any = None, sample_weight: Any = None) -> Ints:
        """Cluster the rows of `X`, and return the nearest cluster of each.

        Parameters
        ----------
        X : array-like or data frame of shape (n_samples, n_features) or (n_samples,)
            As in `fit`.
        y : ignored
            It is there for pipelines.
        sample_weight : array-like of shape (n_samples,), optional
            As in `fit`.

        Returns
        -------
        ndarray of shape (n_samples,)
            A copy of `labels_`.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> ft.FuzzyCMeans(2).fit_predict([9, 1, 2, 8])
        array([1, 0, 0, 1])
        """
        return self._fit_rows(X, sample_weight).labels_.copy()

    def fit_transform(self, X: Any, y: Any = None, sample_weight: Any = None) -> Any:
        """Cluster the rows of `X`, and return their memberships.

        Parameters
        ----------
        X : array-like or data frame of shape (n_samples, n_features) or (n_samples,)
            As in `fit`.
        y : ignored
            It is there for pipelines.
        sample_weight : array-like of shape (n_samples,), optional
            As in `fit`.

        Returns
        -------
        ndarray or data frame of shape (n_samples, n_clusters)
            A copy of `memberships_`, in the container that `set_output` chose.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> ft.FuzzyCMeans(2).fit_transform([1, 2, 8, 9]).shape
        (4, 2)
        """
        return self._as_output(self._fit_rows(X, sample_weight).memberships_.copy(), X)

    def plot(self, X: Any, ax: Axes | None = None) -> Axes:
        """Draw the clusters: membership curves for one feature, or a scatter of the first two.

        It needs matplotlib.

        Parameters
        ----------
        X : array-like or data frame of shape (n_samples, n_features)
            The rows to draw, with the same columns as in `fit`.
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> enrollments = ft.datasets.load("enrollments")
        >>> ax = ft.FuzzyCMeans(3).fit(enrollments).plot(enrollments)
        """
        from fuzzyts._plots import plot_clusters

        rows = self._check_like_training(X, "X")
        return plot_clusters(rows, self.predict_proba(rows), self.cluster_centers_, ax=ax)

    def _assign_new(self, X: Any) -> tuple[Floats, Ints]:
        rows = self._check_like_training(X, "X", keep_float32=vars(self).get("_in_float32", False))
        centers = as_matrix(self.cluster_centers_, "cluster_centers_")
        return self._assign(rows, vars(self) | {"cluster_centers_": centers}, 1)

    def _fit_rows(self, X: Any, sample_weight: Any) -> Self:
        # A subclass's own `fit` may not take weights.
        return self.fit(X) if sample_weight is None else self.fit(X, sample_weight=sample_weight)

    def _n_outputs(self) -> int:
        return len(self.cluster_centers_)

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import Tags, TargetTags, TransformerTags

        return Tags("clusterer", TargetTags(required=False), transformer_tags=TransformerTags())
