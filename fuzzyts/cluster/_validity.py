"""Indices that judge a fuzzy partition, for choosing the number of clusters."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from fuzzyts._typing import Floats
from fuzzyts._validation import as_matrix
from fuzzyts.cluster._centers import check_fuzziness


def partition_coefficient(memberships: Any) -> float:
    """Measure how crisp a fuzzy partition is, by the mean sum of a row's squared memberships.

    Higher is crisper. It favours few clusters whatever the data, so prefer `xie_beni` to choose
    their number.

    Parameters
    ----------
    memberships : array-like of shape (n_samples, n_clusters)
        Rows that sum to 1, such as a model's `memberships_`.

    Returns
    -------
    float
        From ``1 / n_clusters``, if every row belongs equally to all clusters, to 1.

    References
    ----------
    J. C. Bezdek (1981). Pattern Recognition with Fuzzy Objective Function Algorithms. Plenum Press.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> ft.cluster.partition_coefficient([[1, 0], [0.5, 0.5]])
    0.75
    """
    u = _check_memberships(memberships)
    return float(np.sum(u * u) / len(u))


def partition_entropy(memberships: Any) -> float:
    """Measure how fuzzy a partition is, by the mean entropy of a row's memberships.

    Lower is crisper. It favours few clusters whatever the data, so prefer `xie_beni` to choose
    their number.

    Parameters
    ----------
    memberships : array-like of shape (n_samples, n_clusters)
        Rows that sum to 1, such as a model's `memberships_`.

    Returns
    -------
    float
        From 0 to ``log(n_clusters)``, if every row belongs equally to all clusters.

    References
    ----------
    J. C. Bezdek (1981). Pattern Recognition with Fuzzy Objective Function Algorithms. Plenum Press.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> round(ft.cluster.partition_entropy([[1, 0], [0.5, 0.5]]), 3)
    0.347
    """
    u = _check_memberships(memberships)
    positive = u[u > 0]
    return abs(float(np.sum(positive * np.log(positive)) / len(u)))


def xie_beni(X: Any, memberships: Any, centers: Any, *, m: float = 2.0) -> float:
    """Compute the Xie-Beni index, which is low for tight clusters that lie far apart.

    It is the objective of fuzzy c-means per row, over the least squared distance between two
    centres. To choose the number of clusters, fit several and take the one with the lowest index.

    Parameters
    ----------
    X : array-like or data frame of shape (n_samples, n_features) or (n_samples,)
        The rows that were clustered.
    memberships : array-like of shape (n_samples, n_clusters)
        Rows that sum to 1, such as a model's `memberships_`.
    centers : array-like of shape (n_clusters, n_features)
        Two or more distinct centres, such as a model's `cluster_centers_`.
    m : float, default 2.0
        The power of the memberships. Keep it the same among the partitions that you compare.

    Returns
    -------
    float
        The index, which has no units. Lower is better.

    References
    ----------
    X. L. Xie and G. Beni (1991). A validity measure for fuzzy clustering. IEEE Transactions on
    Pattern Analysis and Machine Intelligence 13(8), 841-847.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> X = [0, 1, 2, 10, 11, 12, 20, 21, 22]
    >>> def index(n_clusters):
    ...     model = ft.FuzzyCMeans(n_clusters, n_init=5).fit(X)
    ...     return ft.cluster.xie_beni(X, model.memberships_, model.cluster_centers_)
    >>> min([2, 3, 4], key=index)
    3
    """
    X, centers = as_matrix(X, "X"), as_matrix(centers, "centers")
    weights = _check_memberships(memberships) ** check_fuzziness(m)
    if weights.shape != (len(X), len(centers)) or X.shape[1] != centers.shape[1]:
        raise ValueError(
            f"X {X.shape}, memberships {weights.shape} and centers {centers.shape} do not fit: "
            "they must be (samples, features), (samples, clusters) and (clusters, features)"
        )
    if len(centers) < 2:
        raise ValueError("the Xie-Beni index needs a gap between centers: pass 2 or more")
    unit = float(max(np.abs(table - centers[0]).max() for table in (X, centers))) or 1.0
    spread = weighted_spread(X, weights, centers, unit)
    gap = min(
        float(_squared_distances(centers[:j], centers[j], unit).min())
        for j in range(1, len(centers))
    )
    if gap == 0 or not math.isfinite(index := spread / len(X) / gap):
        raise ValueError(
            "the Xie-Beni index divides by the least gap between centers, and two coincide: "
            "fit with fewer clusters or a lower m"
        )
    return index


def weighted_spread(X: Floats, weights: Floats, centers: Floats, unit: float = 1.0) -> float:
    """The objective of fuzzy c-means, where the weights are u^m."""
    return sum(
        float((column * _squared_distances(X, center, unit)).sum())
        for column, center in zip(weights.T, centers, strict=True)
    )


def _squared_distances(rows: Floats, center: Floats, unit: float) -> Floats:
    squares: Floats = np.square((rows - center) / unit).sum(axis=1)
    return squares


def _check_memberships(memberships: Any) -> Floats:
    u = as_matrix(memberships, "memberships")
    if len(u) == 0 or u.min() < 0 or np.abs(u.sum(axis=1) - 1).max() > 0.01:
        raise ValueError(
            "memberships must have a row for each sample, of degrees from 0 to 1 that sum to 1: "
            "pass a model's memberships_, or transpose a table with a row for each cluster"
        )
    return u
