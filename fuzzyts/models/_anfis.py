"""The adaptive-network-based fuzzy inference system, on the lags of a series.

Jang, J.-S. R. (1993). ANFIS: adaptive-network-based fuzzy inference system. IEEE Transactions on
Systems, Man, and Cybernetics 23(3), 665-685.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._kernels import _anfis
from fuzzyts._limits import MAX_CLUSTERS, MAX_COEFFICIENTS, MAX_ITERATIONS, MAX_LAG
from fuzzyts._plots import plot_cluster_sets, plot_convergence
from fuzzyts._typing import Floats
from fuzzyts._validation import check_float, check_int
from fuzzyts.models._lagged import LaggedForecaster, check_lags
from fuzzyts.models._steps import write_key
from fuzzyts.models._text import weight_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class ANFIS(LaggedForecaster):
    """Jang's neuro-fuzzy system: a linear rule for each combination of the lags' fuzzy sets.

    Each lag has `n_sets` bell-shaped sets. A rule takes one set of each lag, and its strength is
    the product of their grades. The forecast is the mean of the rules' linear functions under
    those strengths. Training alternates least squares for the linear functions with a gradient
    step for the bells, and keeps the epoch with the least training error.

    Parameters
    ----------
    p : int or list of int, default 2
        The number of lags, or the lags themselves, such as ``[1, 12]``.
    n_sets : int, default 2
        The number of sets of each lag. The model has ``n_sets ** p * (p + 1)`` coefficients, at
        most 5,000. It needs as many values after the longest lag, and many more to forecast well.
    epochs : int, default 50
        The number of gradient steps. With 0 the bells stay evenly spread over the values.
    step_size : float, default 0.01
        The length of the first step, where the series' range is 1. It grows while the error falls
        steadily, and shrinks when the error swings.
    ridge : float, default 1e-8
        The penalty on the squared coefficients, in the same units. The default only keeps the
        solution unique. About 0.01 tames the rules that few values support.

    Attributes
    ----------
    lags_ : numpy.ndarray
        The lags, in rising order.
    offset_, scale_ : float
        The middle and the length of the training range. The bells and coefficients apply to
        ``(y - offset_) / scale_``.
    bells_ : numpy.ndarray
        Of shape (3, p, n_sets): c, a and b of each grade ``1 / (1 + abs((x - c) / a) ** (2 * b))``.
    coef_ : numpy.ndarray
        A row for each rule, with a slope for each lag and the intercept last.
    loss_history_ : numpy.ndarray
        The training sum of squares in those units, at the start and after each epoch.
    fitted_values_, residuals_ : numpy.ndarray
        The one-step forecasts of the training values, and their errors.

    References
    ----------
    Jang (1993), IEEE Transactions on Systems, Man, and Cybernetics 23(3), 665-685.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> y = ft.datasets.load("sunspots")
    >>> model = ft.ANFIS(epochs=0).fit(y[:221])
    >>> round(ft.metrics.rmse(y[221:288], model.one_step(y[221:288])), 2)
    19.16
    """

    def __init__(
        self,
        p: int | Sequence[int] = 2,
        n_sets: int = 2,
        epochs: int = 50,
        *,
        step_size: float = 0.01,
        ridge: float = 1e-8,
    ) -> None:
        self.p = p
        self.n_sets = n_sets
        self.epochs = epochs
        self.step_size = step_size
        self.ridge = ridge

    def _learn(self, y: Floats, X: Floats | None) -> Floats:
        self.lags_ = check_lags(self.p, "p")
        p, depth = len(self.lags_), int(self.lags_[-1])
        n_sets = check_int(self.n_sets, "n_sets", 1, MAX_CLUSTERS)
        if p * math.log(n_sets) > 20 or n_sets**p * (p + 1) > MAX_COEFFICIENTS:
            raise ValueError(
                f"{p} lags with n_sets={n_sets} give {n_sets}^{p} rules of {p + 1} coefficients, "
                f"past the limit of {MAX_COEFFICIENTS:,} coefficients: lower p or n_sets"
            )
        losses = np.empty(check_int(self.epochs, "epochs", 0, MAX_ITERATIONS) + 1)
        step_size = check_float(self.step_size, "step_size", above=0, at_most=1)
        ridge = check_float(self.ridge, "ridge", at_least=0)
        self.coef_ = np.empty((n_sets**p, p + 1))
        self._require_length(y, depth + self.coef_.size)

        low, high = float(y.min()), float(y.max())
        self.offset_, self.scale_ = (low + high) / 2, high - low or abs(low) or 1.0
        spacing = 1 / max(n_sets - 1, 1)
        self.bells_ = np.empty((3, p, n_sets))
        self.bells_[0] = spacing * (np.arange(n_sets) - (n_sets - 1) / 2)
        self.bells_[1], self.bells_[2] = spacing / 2, 2
        scaled = (y - self.offset_) / self.scale_
        n_solves = _anfis.train(
            self.lags_, scaled, self.bells_, self.coef_, ridge, step_size, losses
        )
        self.loss_history_ = losses[:n_solves].copy()
        return np.full(depth, np.nan)

    def _run(
        self, state: Floats, inputs: Floats, outputs: Floats, X: Floats | None, mode: int
    ) -> Any:
        learnt = self.lags_, self.offset_, self.scale_, self.bells_, self.coef_
        return _anfis.run(*learnt, state, inputs, outputs, mode)

    def _describe(self) -> str:
        lags = [f"y[t-{lag}]" for lag in self.lags_]
        sets = [f"A{k + 1}" for k in range(self.bells_.shape[2])]
        bells = self.bells_.reshape(3, -1).T * [self.scale_, self.scale_, 1] + [self.offset_, 0, 0]
        slopes = self.coef_[:, :-1]
        intercepts = self.scale_ * self.coef_[:, -1] + self.offset_ * (1 - slopes.sum(axis=1))
        rules = list(map(write_key, itertools.product(sets, repeat=len(lags))))
        names = [f"{lag} {name}" for lag in lags for name in sets]
        return "\n".join(
            [
                "Each rule is a linear function of the lags. The forecast is their mean, weighted "
                "by how well\nthe lags fit each rule's sets.",
                "Sets, whose grade is 1 at the centre and 0.5 at the half-width from it:",
                weight_table(bells, names, ["centre", "half-width"], "steepness"),
                f"Each rule's coefficients, by the sets of {', '.join(lags)}:",
                weight_table(np.column_stack([slopes, intercepts]), rules, lags, "intercept"),
            ]
        )

    def plot_sets(self, ax: Axes | None = None, *, lag: int | None = None) -> Axes:
        """Draw the fuzzy sets of one lag.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. The default is a new figure.
        lag : int, optional
            One of `lags_`. The default is the shortest.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> ax = ft.ANFIS().fit(ft.datasets.load("sunspots")).plot_sets(lag=2)
        """
        self._require_fitted()
        lags = self.lags_.tolist()
        if lag is not None and lag not in lags:
            raise ValueError(f"lag must be one of the model's lags, {lags}, got {lag!r}")
        c, a, b = self.bells_[:, 0 if lag is None else lags.index(lag)]

        def fuzzify(values: Floats) -> Floats:
            scaled = (values[:, None] - self.offset_) / self.scale_
            with np.errstate(over="ignore"):
                grades: Floats = 1 / (1 + np.abs((scaled - c) / a) ** (2 * b))
            return grades

        return plot_cluster_sets(self.offset_ + self.scale_ * c, fuzzify, ax=ax, letter="A")

    def plot_convergence(self, ax: Axes | None = None) -> Axes:
        """Draw the training error after each epoch.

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
        >>> ax = ft.ANFIS().fit(ft.datasets.load("sunspots")).plot_convergence()
        """
        self._require_fitted()
        return plot_convergence(self.loss_history_, ax=ax)


def _check_saved(model: ANFIS) -> None:
    _, p, n_sets = model.bells_.shape
    saved.require(
        (n_sets == 1 or p < 64) and len(model.coef_) == n_sets**p and model.bells_[1:].min() > 0,
        "has rules that do not fit its sets",
    )


saved.declare(
    ANFIS,
    {
        "lags_": saved.ascending(saved.ints("lags", low=1, high=MAX_LAG)),
        "offset_": saved.number(),
        "scale_": saved.number(above=0),
        "bells_": saved.floats(3, "lags", "sets"),
        "coef_": saved.floats("rules", "lags+1"),
        "loss_history_": saved.floats("solves"),
    },
    check=_check_saved,
    state=lambda model: saved.floats(int(model.lags_[-1]), finite=False),
)
