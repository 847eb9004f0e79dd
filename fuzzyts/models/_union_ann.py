"""The union network.

Bas, Yolcu, Egrioglu and Aladag (2015), A fuzzy time series forecasting method based on operation
of union and feed forward artificial neural network, American Journal of Intelligent Systems.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._kernels import _network, _network_training
from fuzzyts._limits import MAX_CLUSTERS, MAX_COEFFICIENTS, MAX_LAG, MAX_RESTARTS
from fuzzyts._plots import plot_cluster_sets
from fuzzyts._typing import Floats, RandomState
from fuzzyts._validation import as_seed, check_float, check_int
from fuzzyts.cluster._centers import (
    MAX_FUZZINESS,
    check_fuzziness,
    check_start,
    find_centers,
    memberships,
)
from fuzzyts.models._steps import WorkedForecaster, write_grades
from fuzzyts.models._text import weight_table
from fuzzyts.optimize._levenberg_marquardt import LevenbergMarquardt

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class UnionANN(WorkedForecaster):
    """A network from the union of the last values' memberships to the next value's.

    Fuzzy c-means gives the sets. The forecast is a weighted mean of their centres, so it cannot
    leave their range: for a series with a trend, wrap the model in `Transformed` with `Difference`.

    Parameters
    ----------
    order : int, default 2
        How many of the last values are united. The network's size does not depend on it.
    n_clusters : int, default 7
        The number of fuzzy sets. The paper tries 5 to 15.
    hidden : int, default 4
        The number of hidden units. The network has ``hidden * (2 * n_clusters + 1) + n_clusters``
        weights, at most 5,000, and on a short series it memorises with more than a few units.
    m : float, default 2.0
        The fuzziness of the clustering, above 1. A larger one makes the sets overlap more.
    init : "k-means++" or array-like, default "k-means++"
        The centres that the clustering starts from. Pass a paper's centres to repeat its results.
    n_init : int, default 5
        The number of restarts of the clustering, unless `init` gives centres, and then of the
        network. The network that forecasts the training values best is kept.
    weight_decay : float, default 0.0
        Adds this multiple of the squared weights to the loss. The paper has none.
    max_iter : int, default 100
        The most Levenberg-Marquardt steps of one training.
    tol : float, default 1e-6
        A training stops once a step lowers the loss by less than this share.
    random_state : int, numpy.random.Generator or None, default 0
        Seeds the clustering and the starting weights.

    Attributes
    ----------
    centers_ : numpy.ndarray
        The centres of the sets L1, L2, and so on.
    hidden_weights_, output_weights_ : numpy.ndarray
        The two layers, each with a row for each unit and the bias last.
    fitted_values_, residuals_ : numpy.ndarray
        The one-step forecasts of the training values, and their errors.

    References
    ----------
    Bas, Yolcu, Egrioglu and Aladag (2015), American Journal of Intelligent Systems.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> model = ft.UnionANN(order=1, n_clusters=3).fit([1, 5, 9] * 10)
    >>> model.predict(3).mean.round(1).tolist()
    [1.0, 5.0, 9.0]
    """

    _fuzzified_as = "memberships"

    def __init__(
        self,
        order: int = 2,
        n_clusters: int = 7,
        hidden: int = 4,
        *,
        m: float = 2.0,
        init: Any = "k-means++",
        n_init: int = 5,
        weight_decay: float = 0.0,
        max_iter: int = 100,
        tol: float = 1e-6,
        random_state: RandomState = 0,
    ) -> None:
        self.order = order
        self.n_clusters = n_clusters
        self.hidden = hidden
        self.m = m
        self.init = init
        self.n_init = n_init
        self.weight_decay = weight_decay
        self.max_iter = max_iter
        self.tol = tol
        self.random_state = random_state

    def _learn(self, y: Floats, X: Floats | None) -> Floats:
        """The state is the last `order` values, and NaN for those that are not known yet."""
        self._order = check_int(self.order, "order", 1, MAX_LAG)
        self._m = check_fuzziness(self.m)
        n_sets = check_int(self.n_clusters, "n_clusters", 1, MAX_CLUSTERS)
        n_hidden = _check_hidden(self.hidden, n_sets)
        start = check_start(self.init, n_sets, 1)
        n_init = check_int(self.n_init, "n_init", 1, MAX_RESTARTS)
        weight_decay = check_float(self.weight_decay, "weight_decay", at_least=0.0)
        max_iter, tol = LevenbergMarquardt(self.max_iter, self.tol)._checked()
        seed = as_seed(self.random_state)
        self._require_length(y, max(self._order + 1, n_sets))

        # Step 1: fuzzify.
        centers = find_centers(y[:, None], n_sets, self._m, seed=seed, start=start, n_init=n_init)
        self.centers_ = centers.ravel()
        fuzzy = self._fuzzify(y)

        # Step 2: learn the relation between the union of the lags and the next memberships.
        inputs, targets = _unions(fuzzy[:-1], self._order), fuzzy[self._order :]

        def trained_networks() -> Iterator[tuple[Floats, Floats]]:
            next_seed = seed
            for _ in range(n_init):
                layers = np.empty((n_hidden, n_sets + 1)), np.empty((n_sets, n_hidden + 1))
                for weights in layers:
                    next_seed = _network_training.draw_weights(weights, next_seed)
                _network_training.train(*layers, inputs, targets, weight_decay, max_iter, tol)
                yield layers

        def training_error(layers: tuple[Floats, Floats]) -> float:
            errors = self._defuzzify(layers, inputs) - y[self._order :]
            return float(np.square(errors / (np.ptp(y) or 1.0)).sum())

        self.hidden_weights_, self.output_weights_ = min(trained_networks(), key=training_error)
        return np.full(self._order, np.nan)

    def _advance(self, state: Floats, y: Floats, X: Floats | None) -> tuple[Floats, Floats]:
        joined = np.concatenate([state, y])
        values = joined[np.count_nonzero(np.isnan(state)) :]
        forecasts = np.full(len(y), np.nan)
        if len(values) > self._order:
            inputs = _unions(self._fuzzify(values[:-1]), self._order)
            forecasts[-len(inputs) :] = self._defuzzify(self._layers(), inputs)
        return forecasts, joined[-self._order :].copy()

    def _simulate(self, state: Floats, shocks: Floats, X: Floats | None) -> Floats:
        paths = np.empty_like(shocks)
        recent = self._fuzzify(state)
        _network.simulate(*self._layers(), self.centers_, self._m, recent, shocks, paths)
        return paths

    def _layers(self) -> tuple[Floats, Floats]:
        return self.hidden_weights_, self.output_weights_

    def _fuzzify(self, values: Floats) -> Floats:
        return memberships(values[:, None], self.centers_[:, None], self._m)

    def _defuzzify(self, layers: tuple[Floats, Floats], inputs: Floats) -> Floats:
        """Step 3: the network's outputs, divided by their sum, weight the centres."""
        forecasts = np.empty(len(inputs))
        _network.forecast(*layers, self.centers_, inputs, forecasts)
        return forecasts

    def _describe(self) -> str:
        sets = [f"L{k + 1}" for k in range(len(self.centers_))]
        units = [f"h{j + 1}" for j in range(len(self.hidden_weights_))]
        centers = ", ".join(f"{name} {v:.6g}" for name, v in zip(sets, self.centers_, strict=True))
        return "\n".join(
            [
                "A network turns the recent values' memberships into the next value's, and the "
                "forecast is the\nmean of the sets' centres under those.",
                f"Centres of the sets: {centers}",
                f"Hidden weights, on the union of the last {self._order} value(s):",
                weight_table(self.hidden_weights_, units, sets),
                "Output weights:",
                weight_table(self.output_weights_, sets, units),
            ]
        )

    def _work_through(
        self, y: Floats, X: Floats | None, forecasts: Floats
    ) -> tuple[list[str], list[tuple[str, str]]]:
        """The rule is the union that goes into the network, and the fuzzy forecast its outputs."""

        def written(rows: Floats) -> list[str]:
            return [write_grades(dict(enumerate(row)), "L") for row in rows.tolist()]

        fuzzy = self._fuzzify(y)
        if len(y) <= self._order:
            return written(fuzzy), []
        outputs = inputs = _unions(fuzzy[:-1], self._order)
        for weights in self._layers():
            outputs = (1 + np.tanh((outputs @ weights[:, :-1].T + weights[:, -1]) / 2)) / 2
        return written(fuzzy), list(zip(written(inputs), written(outputs), strict=True))

    def plot_sets(self, ax: Axes | None = None) -> Axes:
        """Draw each fuzzy set's membership function.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. The default is a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> ax = ft.UnionANN().fit(ft.datasets.load("enrollments")).plot_sets()
        """
        self._require_fitted()
        return plot_cluster_sets(self.centers_, self._fuzzify, ax=ax)


def _check_hidden(hidden: Any, n_sets: int) -> int:
    n_hidden = check_int(hidden, "hidden", 1)
    n_weights = n_hidden * (n_sets + 1) + n_sets * (n_hidden + 1)
    if n_weights > MAX_COEFFICIENTS:
        raise ValueError(
            f"hidden={n_hidden} and n_clusters={n_sets} give {n_weights:,} weights, past the limit "
            f"of {MAX_COEFFICIENTS:,}: lower one of them"
        )
    return n_hidden


def _unions(fuzzy: Floats, order: int) -> Floats:
    """The element-wise maximum of each run of `order` rows."""
    unions = np.empty((len(fuzzy) - order + 1, fuzzy.shape[1]))
    _network.unite(fuzzy, unions)
    return unions


saved.declare(
    UnionANN,
    {
        "centers_": saved.ascending(saved.floats("sets")),
        "hidden_weights_": saved.floats("hidden", "sets+1"),
        "output_weights_": saved.floats("sets", "hidden+1"),
        "_order": saved.integer(1, MAX_LAG),
        "_m": saved.number(above=1, at_most=MAX_FUZZINESS),
    },
    state=lambda model: saved.floats(model._order, finite=False),
)
