"""Meta fuzzy functions: Algorithm 1 of Tak (2018), Applied Soft Computing 73."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any, Self, TypeVar

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._kernels import _meta
from fuzzyts._limits import MAX_CLUSTERS, MAX_FUNCTIONS, MAX_RESTARTS
from fuzzyts._tabular import (
    TableRegressor,
    as_sample_weight,
    as_table,
    as_target,
    column_names,
    r_squared,
)
from fuzzyts._typing import Floats, Ints, RandomState
from fuzzyts._validation import as_seed, check_choice, check_float, check_int
from fuzzyts.cluster._centers import MAX_FUZZINESS, check_fuzziness
from fuzzyts.cluster._gustafson_kessel import check_covariance_size
from fuzzyts.cluster._possibilistic import weighing_rule

if TYPE_CHECKING:
    from matplotlib.axes import Axes

T = TypeVar("T")

PAPER_N_CLUSTERS = (2, 3, 4, 5)
PAPER_M = tuple(tenths / 10 for tenths in range(13, 31))
METRICS = ("rmse", "mape")
CLUSTERERS = ("fcm", "pcm", "fpcm", "pfcm", "gk")
# Methods are about as many as their dimensions, so their covariances cannot be taken as they are.
GK_SHRINKAGE = 0.5


class MetaFuzzyFunctions(TableRegressor):
    """Meta fuzzy functions: combine methods by clustering their predictions.

    Methods that predict alike fall in one cluster. Each cluster gives a function: the mean of the
    methods, weighted by their memberships of it. This is done for each number of clusters and each
    `m` of a grid, and the function with the lowest training error is kept. Use it to blend any
    table of predictions, where some methods are much worse than others.

    It is a scikit-learn regressor, but does not need scikit-learn to be installed.

    Parameters
    ----------
    n_clusters : int or iterable of int, optional
        The numbers of clusters to try. The default is the paper's 2 to 5, as far as there are
        methods.
    m : float or iterable of float, optional
        The fuzziness values to try. The higher, the nearer the weights are to equal. The default is
        the paper's 1.3 to 3.0, by 0.1. With few rows, a single value overfits less.
    alpha_cut : float, default 0.0
        From 0 to 1. Memberships below it count as 0, which drops those methods from a function.
    metric : {"rmse", "mape"}, default "rmse"
        The error by which the function is chosen.
    init : "k-means++" or iterable of int or str, default "k-means++"
        How the centres start: drawn, or as the listed columns, by position or by name. The length
        of a list is then the number of clusters.
    n_init : int, default 50
        The number of k-means++ starts at each point of the grid. The lowest clustering objective is
        kept, not the lowest error.
    clusterer : {"fcm", "pcm", "fpcm", "pfcm", "gk"}, default "fcm"
        Fuzzy c-means, as in the paper, or one of its relatives in `fuzzyts.cluster`. "gk" is
        Gustafson-Kessel with its covariances shrunk halfway to a sphere, as the methods are few.
    random_state : int, Generator, RandomState or None, default 0
        The seed of the starts. None gives other starts in each fit.

    Attributes
    ----------
    weights_ : ndarray of shape (n_methods,)
        The chosen function. Its weights are never negative, and sum to 1.
    error_ : float
        Its training error. MAPE is a share, not a percentage.
    n_clusters_ : int
        The number of clusters at which it was found.
    m_ : float
        The fuzziness at which it was found.
    function_weights_ : ndarray of shape (n_functions, n_methods)
        The weights of every function of the grid.
    function_errors_ : ndarray of shape (n_functions,)
        Their training errors.
    function_n_clusters_ : ndarray of shape (n_functions,)
        Their numbers of clusters.
    function_m_ : ndarray of shape (n_functions,)
        Their fuzziness values.
    best_index_ : int
        The row of the chosen function in those four arrays.
    n_features_in_ : int
        The number of methods.
    feature_names_in_ : ndarray of shape (n_methods,)
        Their names, if `Z` was a frame with text names.

    See Also
    --------
    MetaForecaster : Fits forecasters, and combines them in this way.

    Notes
    -----
    Train on predictions of cases that the methods have not seen, or the one that overfits most will
    win. A weighted mean cannot remove a bias that all the methods share.

    References
    ----------
    N. Tak (2018). Meta fuzzy functions: Application of recurrent type-1 fuzzy functions. Applied
    Soft Computing 73, 1-13.

    Examples
    --------
    Two methods err in opposite directions, and two are far too high:

    >>> import numpy as np
    >>> import fuzzyts as ft
    >>> y = np.array([10.0, 12, 11, 14])
    >>> Z = y[:, None] + [-1, 1, 20, 22]
    >>> model = ft.MetaFuzzyFunctions().fit(Z, y)
    >>> model.weights_.round(2)
    array([0.5, 0.5, 0. , 0. ])
    >>> model.predict([[19, 21, 40, 42]]).round(1)
    array([20.])
    """

    weights_: Floats
    error_: float
    n_clusters_: int
    m_: float
    function_weights_: Floats
    function_errors_: Floats
    function_n_clusters_: Ints
    function_m_: Floats
    best_index_: int
    _fitted_metric: str

    def __init__(
        self,
        n_clusters: int | Iterable[int] | None = None,
        m: float | Iterable[float] | None = None,
        alpha_cut: float = 0.0,
        *,
        metric: str = "rmse",
        init: str | Iterable[int | str] = "k-means++",
        n_init: int = 50,
        clusterer: str = "fcm",
        random_state: RandomState = 0,
    ) -> None:
        self.n_clusters = n_clusters
        self.m = m
        self.alpha_cut = alpha_cut
        self.metric = metric
        self.init = init
        self.n_init = n_init
        self.clusterer = clusterer
        self.random_state = random_state

    def fit(self, Z: Any, y: Any, sample_weight: Any = None) -> Self:
        """Find the functions, and choose the one with the lowest error on `y`.

        Any earlier fit is forgotten. A fit that fails leaves the model as it was.

        Parameters
        ----------
        Z : array-like or data frame of shape (n_samples, n_methods)
            A column for each method's predictions of `y`.
        y : array-like of shape (n_samples,)
            The true values.
        sample_weight : array-like of shape (n_samples,), optional
            How many times each row counts, in the distances between methods and in the errors.
            Weights that grow with time favour the methods that did well lately.

        Returns
        -------
        self
            This model, fitted.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> model = ft.MetaFuzzyFunctions(2, 2.0).fit([[1, 5], [2, 8]], [1, 2])
        >>> model.weights_
        array([1., 0.])
        """
        predictions = as_table(Z, "Z")
        actual = as_target(y, len(predictions), "Z")
        counts = as_sample_weight(sample_weight, len(actual))
        metric = check_choice(self.metric, "metric", METRICS)
        counted = True if counts is None else counts > 0
        if metric == "mape" and (zeros := (actual == 0) & counted).any():
            raise ValueError(
                f'MAPE divides by y, which is 0 at position {zeros.argmax()}: use metric="rmse"'
            )
        if counts is not None:
            predictions, actual, counts = predictions[counted], actual[counted], counts[counted]
            counts = counts / counts.mean()
        n_methods, names = predictions.shape[1], column_names(Z)
        start = _check_start(self.init, n_methods, names)
        cells = self._grid(n_methods, start)

        # Steps 3 to 6: cluster the methods for each (c, m), and score each cluster's function.
        sizes = np.array([size for size, _ in cells], dtype=np.int64)
        weights, errors = np.empty((sizes.sum(), n_methods)), np.empty(sizes.sum())
        best = _meta.search_grid(
            predictions,
            actual,
            cells,
            weights,
            errors,
            relative=metric == "mape",
            start=start,
            n_init=check_int(self.n_init, "n_init", 1, MAX_RESTARTS),
            seed=as_seed(self.random_state),
            sample_weight=counts,
            shrinkage=GK_SHRINKAGE if self.clusterer == "gk" else 0.0,
        )
        filled = weights.sum(axis=1) > 0
        if not filled.any():
            raise ValueError(
                f"alpha_cut={self.alpha_cut} empties every function, as no membership reaches it: "
                "lower alpha_cut or m"
            )
        if not np.isfinite(errors[filled]).all():
            raise ValueError('MAPE overflows, as y is tiny beside Z: use metric="rmse"')
        n_clusters, m = sizes.repeat(sizes), np.repeat([rule["m"] for _, rule in cells], sizes)
        # In one step, so that a failed or interrupted fit leaves this model as it was.
        vars(self).update(
            weights_=weights[best].copy(),
            error_=float(errors[best]),
            n_clusters_=int(n_clusters[best]),
            m_=float(m[best]),
            function_weights_=weights[filled],
            function_errors_=errors[filled],
            function_n_clusters_=n_clusters[filled],
            function_m_=m[filled],
            best_index_=int(filled[:best].sum()),
            n_features_in_=n_methods,
            _column_names=names,
            _fitted_metric=metric,
        )
        return self

    def _grid(self, n_methods: int, start: Ints | None) -> list[tuple[int, dict[str, float]]]:
        if self.n_clusters is not None:
            sizes = as_grid(self.n_clusters, "n_clusters", _check_n_clusters)
        elif start is not None:
            sizes = [len(start)]
        else:
            sizes = [size for size in PAPER_N_CLUSTERS if size <= n_methods] or [1]
        if max(sizes) > n_methods:
            raise ValueError(
                f"n_clusters={max(sizes)} is more than the {n_methods} method(s), the columns "
                "of Z: ask for fewer clusters or pass more methods"
            )
        if start is not None and sizes != [len(start)]:
            raise ValueError(
                f"init lists {len(start)} columns, one for each cluster, but n_clusters is "
                f"{self.n_clusters!r}: leave n_clusters out"
            )
        ms = PAPER_M if self.m is None else as_grid(self.m, "m", check_fuzziness)
        if sum(sizes) * len(ms) > MAX_FUNCTIONS:
            raise ValueError(
                f"n_clusters and m make {sum(sizes) * len(ms):,} functions, past the limit of "
                f"{MAX_FUNCTIONS:,}: use a smaller grid"
            )
        clusterer = check_choice(self.clusterer, "clusterer", CLUSTERERS)
        if clusterer == "gk":
            check_covariance_size(max(sizes), n_methods, "methods")
        alpha_cut = check_float(self.alpha_cut, "alpha_cut", at_least=0.0, at_most=1.0)
        rules = [weighing_rule(clusterer, m, alpha_cut=alpha_cut) for m in ms]
        return [(size, rule) for size in sizes for rule in rules]

    def predict(self, Z: Any) -> Floats:
        """Combine the methods' predictions by the chosen function.

        Parameters
        ----------
        Z : array-like or data frame of shape (n_samples, n_methods)
            New predictions, from the same methods as in `fit`.

        Returns
        -------
        ndarray of shape (n_samples,)
            The mean of each row under `weights_`.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> model = ft.MetaFuzzyFunctions(2, 2.0).fit([[1, 5], [2, 8]], [1, 2])
        >>> model.predict([[3, 9]])
        array([3.])
        """
        # Not BLAS, whose rounding depends on its threads.
        combined: Floats = np.einsum("ij,j->i", self._check_like_training(Z, "Z"), self.weights_)
        return combined

    def score(self, Z: Any, y: Any, sample_weight: Any = None) -> float:
        """Measure the combination by the coefficient of determination, R².

        1 is a perfect fit, and 0 is no better than the mean of `y`.

        Parameters
        ----------
        Z : array-like or data frame of shape (n_samples, n_methods)
            Predictions from the same methods as in `fit`.
        y : array-like of shape (n_samples,)
            The true values.
        sample_weight : array-like of shape (n_samples,), optional
            How many times each row counts.

        Returns
        -------
        float
            R² of ``predict(Z)``.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> model = ft.MetaFuzzyFunctions(2, 2.0).fit([[1, 5], [2, 8]], [1, 2])
        >>> round(model.score([[3, 9], [6, 9]], [3, 7]), 3)
        0.875
        """
        combined = self.predict(Z)
        return r_squared(as_target(y, len(combined), "Z"), combined, sample_weight)

    def summary(self) -> str:
        """Describe the functions of the chosen clustering, like the paper's Table 5.

        Returns
        -------
        str
            A column for each function, with the methods' weights and its training error.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> model = ft.MetaFuzzyFunctions(2, 2.0).fit([[1, 5], [2, 8]], [1, 2])
        >>> print(model.summary())
        MetaFuzzyFunctions(n_clusters=2, m=2.0)
        Each function (MFF) weighs the methods. The best of 2 is marked *: n_clusters=2, m=2.
        method        *MFF1         MFF2
        0             1.000        0.000
        1             0.000        1.000
        RMSE              0        5.099
        """
        return f"{self!r}\n{self._describe()}"

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the weights of the functions of the chosen clustering.

        It needs matplotlib.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> model = ft.MetaFuzzyFunctions(2, 2.0).fit([[1, 5], [2, 8]], [1, 2])
        >>> ax = model.plot()
        """
        from fuzzyts._plots import plot_weights

        names, weights, errors, chosen = self._chosen_clustering()
        return plot_weights(weights, names, chosen, errors=errors, ax=ax)

    def _describe(self) -> str:
        names, weights, errors, chosen = self._chosen_clustering()
        width = max(map(len, (*names, "method")))

        def line(label: str, cells: Iterable[str]) -> str:
            return label.ljust(width) + "".join(cell.rjust(13) for cell in cells)

        return "\n".join(
            [
                f"Each function (MFF) weighs the methods. The best of {len(self.function_errors_)} "
                f"is marked *: n_clusters={self.n_clusters_}, m={self.m_:g}.",
                line("method", (f"{'*' * (j == chosen)}MFF{j + 1}" for j in range(len(errors)))),
                *(line(n, map("{:.3f}".format, w)) for n, w in zip(names, weights.T, strict=True)),
                line(self._fitted_metric.upper(), map("{:.5g}".format, errors)),
            ]
        )

    def _chosen_clustering(self) -> tuple[Sequence[str], Floats, Floats, int]:
        """The methods' names, the weights and errors at the chosen (c, m), and the winner's row."""
        self._require_fitted()
        names = self._column_names or [str(column) for column in range(self.n_features_in_)]
        rows = (self.function_n_clusters_ == self.n_clusters_) & (self.function_m_ == self.m_)
        chosen = int(rows[: self.best_index_].sum())
        return names, self.function_weights_[rows], self.function_errors_[rows], chosen

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        # A mean of arbitrary features is no general regression.
        tags.regressor_tags.poor_score = True
        return tags


def _check_n_clusters(value: Any) -> int:
    return check_int(value, "n_clusters", 1, MAX_CLUSTERS)


def as_grid(values: Any, name: str, check: Callable[[Any], T]) -> list[T]:
    """The distinct values of a grid, or a single value as a grid of one."""
    if isinstance(values, str) or not np.iterable(values):
        return [check(values)]
    grid = [check(value) for value in islice(values, MAX_FUNCTIONS + 1)]
    if not 0 < len(grid) <= MAX_FUNCTIONS:
        raise ValueError(f"{name} must hold from 1 to {MAX_FUNCTIONS:,} values, or be None")
    return list(dict.fromkeys(grid))


def _check_start(init: Any, n_methods: int, names: tuple[str, ...] | None) -> Ints | None:
    """The positions of the columns that `init` lists, or None for "k-means++"."""
    if isinstance(init, str):
        check_choice(init, "init", ("k-means++",))
        return None

    def position(column: Any) -> int:
        if isinstance(column, str) and names:
            return names.index(check_choice(column, "each column in init", names))
        return check_int(column, "each column in init", 0, n_methods - 1)

    columns = [position(c) for c in islice(init, n_methods + 1)] if np.iterable(init) else []
    if not columns or len(set(columns)) < len(columns):
        raise ValueError(f'init must be "k-means++" or list different columns of Z, got {init!r}')
    return np.array(columns, dtype=np.int64)


def _check_saved(model: MetaFuzzyFunctions) -> None:
    best = model.best_index_
    saved.require(
        best < len(model.function_m_)
        and (model.function_n_clusters_[best], model.function_m_[best])
        == (model.n_clusters_, model.m_),
        "has a chosen function that is not among its functions",
    )


saved.declare(
    MetaFuzzyFunctions,
    {
        "weights_": saved.floats("methods"),
        "error_": saved.number(),
        "n_clusters_": saved.integer(1),
        "m_": saved.number(above=1, at_most=MAX_FUZZINESS),
        "function_weights_": saved.floats("functions", "methods"),
        "function_errors_": saved.floats("functions"),
        "function_n_clusters_": saved.ints("functions", low=1),
        "function_m_": saved.floats("functions"),
        "best_index_": saved.integer(),
        "n_features_in_": saved.length("methods"),
        "_column_names": saved.or_none(saved.many(tuple, "methods", saved.instance(str))),
        "_fitted_metric": saved.choice("rmse", "mape"),
    },
    derived=["_weight_requests", "_sklearn_output_config"],
    check=_check_saved,
)
