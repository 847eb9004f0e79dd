"""Recurrent type-1 fuzzy functions.

N. Tak (2020), "Grey wolf optimizer based recurrent fuzzy regression functions for financial
datasets". The step numbers below are those of its Section 2.1.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._kernels import _rt1ff, _rt1ff_lm, _rt1ff_swarm
from fuzzyts._limits import MAX_CLUSTERS, MAX_COEFFICIENTS, MAX_LAG
from fuzzyts._typing import Floats, Ints, RandomState
from fuzzyts._validation import (
    as_seed,
    as_thread_count,
    check_bool,
    check_choice,
    check_float,
    check_int,
)
from fuzzyts.cluster._centers import MAX_FUZZINESS, check_fuzziness, find_centers
from fuzzyts.models._base import Forecaster
from fuzzyts.models._lagged import check_lags
from fuzzyts.optimize._levenberg_marquardt import LevenbergMarquardt
from fuzzyts.optimize._swarm import GreyWolf, ParticleSwarm, SwarmOptimizer

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Optimizer: TypeAlias = SwarmOptimizer | LevenbergMarquardt

_OPTIMIZERS: dict[str, Optimizer] = {
    "gwo": GreyWolf(),
    "pso": ParticleSwarm(),
    "lm": LevenbergMarquardt(),
}
_DTYPES = ("float32", "float64")
# The coefficients adapt to wherever the centres are, so these need not be exact.
_CENTER_TOLERANCE = 1e-3


class RecurrentFuzzyFunctions(Forecaster):
    """An ARMA regression for each fuzzy cluster of the lags, blended by membership.

    It suits a series without a trend whose dynamics change with its level, such as sunspots. With
    one cluster it is an ARMA. Wrap it in `Transformed` with `Difference` if the level wanders.

    Parameters
    ----------
    p : int or sequence of int, default=2
        The lags of the series: a count, or a list such as ``[1, 12]``.
    q : int or sequence of int, default=1
        The lags of the one-step errors, likewise.
    n_clusters : int, default=2
        The number of clusters. Each has its own coefficients, so use few on a short series.
    m : float, default=2.0
        The fuzziness of the clusters, above 1. A larger one blends them more smoothly.
    optimizer : {"gwo", "pso", "lm"}, optimizer or list of these, default="gwo"
        What finds the coefficients: the paper's grey wolves, a particle swarm, or
        Levenberg-Marquardt, which is the fastest. The items of a list run in turn.
    scale : bool, default=True
        Whether to standardise the series and the regressors. The paper does not.
    shrinkage : float or "auto", default="auto"
        The ridge penalty with which "lm" pulls the clusters toward one shared ARMA.
    swarm_dtype : {"float32", "float64"}, default="float32"
        The precision in which a swarm ranks its candidates. float32 is faster, and gives way to
        float64 where the data need it. The two fit equally well, but a near tie can lead the same
        seed to other coefficients.
    random_state : int, Generator or None, default=0
        The seed of the clustering and the swarms.
    n_jobs : int, default=1
        The threads for a swarm on a long series. The result does not depend on it.

    Attributes
    ----------
    coef_ : ndarray of shape (n_terms, n_clusters)
        The coefficients, for ``(y - offset_) / scale_``. `summary` names the terms.
    cluster_centers_ : ndarray of shape (n_clusters, n_lags)
        The centres, in the same units.
    offset_, scale_ : float
        The mean and the standard deviation of the training values, or 0 and 1 without `scale`.
    lags_, ma_lags_ : ndarray
        The lags that `p` and `q` stand for.
    loss_history_ : ndarray
        The swarm's least sum of squared errors at each iteration, in the same units.
    shrinkage_ : float or None
        The penalty that "lm" used.

    References
    ----------
    N. Tak (2020), "Grey wolf optimizer based recurrent fuzzy regression functions for financial
    datasets".

    Examples
    --------
    >>> import fuzzyts as ft
    >>> y = ft.datasets.load("sunspots")
    >>> model = ft.RecurrentFuzzyFunctions(9, 1, 3, optimizer="lm").fit(y[:221])
    >>> bool(ft.metrics.rmse(y[221:], model.one_step(y[221:])) < 20)
    True
    """

    _uses_regressors = True
    swarm_dtype = "float32"  # for a subclass whose constructor does not set it

    def __init__(
        self,
        p: int | Sequence[int] = 2,
        q: int | Sequence[int] = 1,
        n_clusters: int = 2,
        *,
        m: float = 2.0,
        optimizer: str | Optimizer | Sequence[str | Optimizer] = "gwo",
        scale: bool = True,
        shrinkage: float | str = "auto",
        swarm_dtype: str = "float32",
        random_state: RandomState = 0,
        n_jobs: int = 1,
    ) -> None:
        self.p = p
        self.q = q
        self.n_clusters = n_clusters
        self.m = m
        self.optimizer = optimizer
        self.scale = scale
        self.shrinkage = shrinkage
        self.swarm_dtype = swarm_dtype
        self.random_state = random_state
        self.n_jobs = n_jobs

    def _learn(self, y: Floats, X: Floats | None) -> Floats:
        self.lags_, self.ma_lags_ = check_lags(self.p, "p", 0), check_lags(self.q, "q", 0)
        n_clusters = check_int(self.n_clusters, "n_clusters", 1, MAX_CLUSTERS)
        self._fuzziness = check_fuzziness(self.m)
        seed = as_seed(self.random_state)

        self.offset_, self.scale_ = 0.0, 1.0
        n_regressors = 0 if X is None else X.shape[1]
        self._regressor_units = np.array([[0.0], [1.0]]).repeat(n_regressors, axis=1)
        if check_bool(self.scale, "scale"):
            self.offset_, self.scale_ = _units(y)
            if X is not None:
                self._regressor_units = np.column_stack([_units(column) for column in X.T])
        standard = (y - self.offset_) / self.scale_

        # Step 3: each cluster regresses on [1, u, log u, u^2, y lags, regressors, e lags].
        n_slopes = len(self.lags_) + n_regressors + len(self.ma_lags_)
        n_terms = (4 if n_clusters > 1 else 1) + n_slopes
        if n_terms * n_clusters > MAX_COEFFICIENTS:
            raise ValueError(
                f"p, q, X and n_clusters give {n_terms * n_clusters:,} coefficients, past the "
                f"limit of {MAX_COEFFICIENTS:,}: use fewer lags or clusters"
            )
        self.coef_ = np.zeros((n_terms, n_clusters))
        depth = int(self.lags_[-1]) if len(self.lags_) else int(n_clusters > 1)
        self._require_length(y, depth + max(n_clusters, n_slopes + 1))

        # Step 2: cluster the lag vectors. The disturbances do not exist yet.
        self.cluster_centers_ = _cluster_lags(
            standard, self.lags_, n_clusters, self._fuzziness, seed
        )

        # Steps 4 to 11: search for the coefficients with the least sum of squared disturbances.
        self._train(standard, self._standardize(X), seed)

        n_errors = int(self.ma_lags_[-1]) if len(self.ma_lags_) else 0
        return np.concatenate([np.full(depth, np.nan), np.zeros(n_errors)])

    def _train(self, y: Floats, X: Floats | None, seed: int) -> None:
        optimizers = _check_optimizers(self.optimizer)
        shrinkage = _check_shrinkage(self.shrinkage)
        try_float32 = check_choice(self.swarm_dtype, "swarm_dtype", _DTYPES) == "float32"
        n_threads = as_thread_count(self.n_jobs)
        recursion, coef = self._recursion(), self.coef_.ravel()
        self.shrinkage_: float | None = None
        self.loss_history_ = np.empty(0)
        for turn, optimizer in enumerate(optimizers):
            if isinstance(optimizer, LevenbergMarquardt):
                used = _rt1ff_lm.fit(recursion, y, X, shrinkage, turn > 0, *optimizer._checked())
                self.shrinkage_ = used if self.coef_.shape[1] > 1 else None
                continue
            swarm = optimizer._swarm(coef.size, (seed + turn) % 2**64, None, coef if turn else None)
            coef[:], history = _rt1ff_swarm.search(recursion, y, X, swarm, n_threads, try_float32)
            if history[-1] == np.inf:
                raise ValueError("every candidate's errors overflowed on y: use scale=True")
            self.loss_history_ = np.concatenate([self.loss_history_, history])
        if y.min() == y.max():
            # A search only nears the exact fit, which for a constant series is plain.
            self.coef_[:] = 0.0
            self.coef_[0] = y[0]

    # Step 12: forecast with the best coefficients, one observation at a time.

    def _advance(self, state: Floats, y: Floats, X: Floats | None) -> tuple[Floats, Floats]:
        return self._recursion().advance(state, y, self._standardize(X), self.offset_, self.scale_)

    def _simulate(self, state: Floats, shocks: Floats, X: Floats | None) -> Floats:
        X = self._standardize(X)
        return self._recursion().simulate(state, shocks, X, self.offset_, self.scale_)

    def _recursion(self) -> _rt1ff.Recursion:
        n_regressors = self._regressor_units.shape[1]
        return _rt1ff.Recursion(
            self.lags_,
            self.ma_lags_,
            n_regressors,
            self.cluster_centers_,
            self._fuzziness,
            self.coef_,
        )

    def _standardize(self, X: Floats | None) -> Floats | None:
        offsets, scales = self._regressor_units if X is not None else (0.0, 1.0)
        return None if X is None else (X - offsets) / scales

    def _describe(self) -> str:
        n_clusters = self.coef_.shape[1]
        lag_names = [f"y[t-{lag}]" for lag in self.lags_]
        terms = [
            *(["1", "u", "log u", "u^2"] if n_clusters > 1 else ["1"]),
            *lag_names,
            *(f"X[t, {i}]" for i in range(self._regressor_units.shape[1])),
            *(f"e[t-{lag}]" for lag in self.ma_lags_),
        ]
        error = np.sqrt(np.nanmean(self.residuals_**2))
        shift = f"{'+' if self.offset_ < 0 else '-'} {abs(self.offset_):.6g}"
        lines = [
            f"Training RMSE: {error:.6g}",
            f"Coefficients, for the scaled series (y {shift}) / {self.scale_:.6g}:",
            *_table(terms, self.coef_),
        ]
        if len(self.ma_lags_):
            lines.append("e is the error of an earlier one-step forecast.")
        if n_clusters > 1:
            lines.append(
                "u is the membership of the latest values in a cluster, and weighs its forecast."
            )
            centers = self.offset_ + self.scale_ * self.cluster_centers_.T
            lines += [
                "Cluster centres, in the units of y:",
                *_table(lag_names or ["y[t-1]"], centers),
            ]
        if self.shrinkage_ is not None:
            lines.append(f"Shrinkage of the clusters toward one shared ARMA: {self.shrinkage_:.4g}")
        return "\n".join(lines)

    def plot_convergence(self, ax: Axes | None = None) -> Axes:
        """Draw the swarm's best loss against the iteration.

        A curve that still falls at its end calls for more iterations.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, default=None
            Where to draw. None makes a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> y = ft.datasets.load("sunspots")
        >>> ax = ft.RecurrentFuzzyFunctions().fit(y).plot_convergence()
        """
        from fuzzyts._plots import plot_convergence

        self._require_fitted()
        if len(self.loss_history_) == 0:
            raise ValueError('only a swarm records its progress: fit with optimizer="gwo" or "pso"')
        return plot_convergence(self.loss_history_, ax=ax)


def _units(values: Floats) -> tuple[float, float]:
    """The mean and the standard deviation; for constant values, the constant and its size."""
    low, high = float(values.min()), float(values.max())
    if low == high:
        return low, abs(low) or 1.0
    # Squares of the raw deviations could underflow.
    mean = float(values.sum()) / len(values)
    deviations = (values - mean) / (high - low)
    spread = (high - low) * float((deviations * deviations).sum() / len(values)) ** 0.5
    return mean, spread or high - low


def _cluster_lags(y: Floats, lags: Ints, n_clusters: int, m: float, seed: int) -> Floats:
    if n_clusters == 1:
        return np.zeros((1, max(len(lags), 1)))
    lags = lags if len(lags) else np.array([1])
    vectors = np.empty((len(y) - lags[-1], len(lags)))
    for column, lag in enumerate(lags.tolist()):
        vectors[:, column] = y[lags[-1] - lag : -lag]
    return find_centers(vectors, n_clusters, m, seed=seed, tol=_CENTER_TOLERANCE)


def _table(names: list[str], values: Floats) -> list[str]:
    header = "".join(f"{f'cluster {j + 1}':>13}" for j in range(values.shape[1]))
    rows = (
        f"  {name:<12}" + "".join(f"{value:13.5g}" for value in row)
        for name, row in zip(names, values, strict=True)
    )
    return [" " * 14 + header, *rows]


def _check_optimizers(optimizer: Any) -> list[Optimizer]:
    listed = optimizer if isinstance(optimizer, list | tuple) else [optimizer]
    if not listed:
        raise ValueError('optimizer is an empty list: name at least one, such as "gwo"')
    return [
        item
        if isinstance(item, Optimizer)
        else _OPTIMIZERS[check_choice(item, "optimizer, unless an optimizer object,", _OPTIMIZERS)]
        for item in listed
    ]


def _check_shrinkage(shrinkage: Any) -> float:
    """The kernel takes a negative ridge for "auto"."""
    if isinstance(shrinkage, str):
        check_choice(shrinkage, "shrinkage, unless a number,", ("auto",))
        return -1.0
    return check_float(shrinkage, "shrinkage", at_least=0)


def _check_saved(model: RecurrentFuzzyFunctions) -> None:
    n_lags, n_regressors = len(model.lags_), model._regressor_units.shape[1]
    n_clusters, n_features = model.cluster_centers_.shape
    n_terms = (4 if n_clusters > 1 else 1) + n_lags + n_regressors + len(model.ma_lags_)
    saved.require(n_features == max(n_lags, 1), "has cluster_centers_ that do not fit its lags")
    saved.require(len(model.coef_) == n_terms, "has coef_ that does not fit its lags")
    saved.require(
        (n_regressors > 0) == (model._last_regressors is not None), "lacks its regressors"
    )


def _saved_state(model: RecurrentFuzzyFunctions) -> saved.Kind:
    """The last values, then the last disturbances, in standard units."""
    depth = model.lags_.max(initial=int(model.coef_.shape[1] > 1))
    return saved.floats(int(depth + model.ma_lags_.max(initial=0)), finite=False)


saved.declare(
    RecurrentFuzzyFunctions,
    {
        "lags_": saved.ascending(saved.ints("lags*", low=1, high=MAX_LAG)),
        "ma_lags_": saved.ascending(saved.ints("ma_lags*", low=1, high=MAX_LAG)),
        "cluster_centers_": saved.floats("clusters", "features"),
        "coef_": saved.floats("terms", "clusters"),
        "offset_": saved.number(),
        "scale_": saved.number(above=0),
        "shrinkage_": saved.or_none(saved.number()),
        "loss_history_": saved.floats("iterations*", finite=False),
        "_fuzziness": saved.number(above=1, at_most=MAX_FUZZINESS),
        "_regressor_units": saved.floats(2, "regressors*"),
    },
    check=_check_saved,
    state=_saved_state,
)
