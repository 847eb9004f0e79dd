"""Rules on overlapping fuzzy sets: unweighted, counted or probabilistic, and with regressors.

Severiano, C. A., Silva, P. C. L., Sadaei, H. J. and Guimaraes, F. G. (2017). Very short-term solar
forecasting using fuzzy time series. IEEE International Conference on Fuzzy Systems.
Silva, P. C. L., Sadaei, H. J., Ballini, R. and Guimaraes, F. G. (2020). Probabilistic forecasting
with fuzzy time series. IEEE Transactions on Fuzzy Systems 28(8), 1771-1784.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._dates._places import Calendar
from fuzzyts._kernels import _fuzzy_rules
from fuzzyts._limits import MAX_OVERLAPPING_INPUTS, MAX_RULES, MAX_TABLE_ORDER
from fuzzyts._plots import plot_cluster_sets
from fuzzyts._typing import Floats
from fuzzyts._validation import as_vector, check_choice, check_float
from fuzzyts.models import _inputs
from fuzzyts.models._bounds import N_PATHS, root_mean_square
from fuzzyts.models._fuzzy_rules_text import describe, work_through
from fuzzyts.models._intervals import IntervalsLike, finest_length
from fuzzyts.models._lagged import DRAW, LaggedForecaster, check_lags
from fuzzyts.models._overlapping_sets import SHAPES, RuleInputs, grades_in_all, knots_for
from fuzzyts.models._partitions import DEFAULT_COUNT
from fuzzyts.models._relations import check_relations, saved_relations
from fuzzyts.models._steps import WorkedForecaster

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class FuzzyRules(LaggedForecaster, WorkedForecaster):
    """Rules on overlapping fuzzy sets, of any order, and with regressors.

    A value activates the one or two sets that it lies in. A key takes one active set for each lag
    and regressor, and its rule lists the sets that followed it in training. The forecast is a mean
    over the active keys of their followers' centres. Only the keys that occur are stored.

    A key that was never seen gives the centre of its newest set, or in the probabilistic form
    counts for nothing. The forecast repeats the newest lag if no key counts, or if that value lies
    past both the sets and the training values. Any other value that activates no set counts as in
    the nearest.

    Parameters
    ----------
    sets : int, str, tuple or array-like, default 10
        A count of sets, with centres evenly spread from the minimum to the maximum; or the centres,
        in rising order; or "quantile", "fcm" or "entropy", for 10 sets that follow the data; or
        such a name with a count, as in ``("fcm", 7)``. Other choices of `Chen` give its midpoints.
    order : int or list of int, default 1
        The number of lags, or the lags themselves, such as ``[1, 12]``. Each lag and regressor
        doubles the work, and there may be 16 in all. Two or three are usually enough.
    weighting : {"count", "none", "probabilistic"}, default "count"
        Whether a follower weighs as often as it followed, once, or by the product of the grades.
        The probabilistic form also has a `density`, from which its intervals come.
    shape : {"triangle", "trapezoid", "gaussian"}, default "triangle"
        How a set's grade falls from 1 at its centre to 0 at the neighbouring centres.
    alpha_cut : float, default 0.0
        A set is active if its grade exceeds this. From 0.5 only the nearest set is, and then there
        may be 1,000 lags and regressors.
    regressor_sets : int, str, tuple, numpy.ndarray or list, default 4
        The sets of every regressor, in the forms of `sets`; or a list with one such item for each
        column of `X`. Row t of `X` serves the forecast of ``y[t]``: shift a column to lag it.

    Attributes
    ----------
    centers_ : numpy.ndarray
        The centres of the sets A1, A2, and so on.
    fitted_values_, residuals_ : numpy.ndarray
        The one-step forecasts of the training values, and their errors.

    References
    ----------
    Severiano et al. (2017), IEEE International Conference on Fuzzy Systems.

    Silva et al. (2020), IEEE Transactions on Fuzzy Systems 28(8), 1771-1784.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> y = ft.datasets.load("sunspots")
    >>> model = ft.FuzzyRules(order=2, weighting="probabilistic").fit(y[:221])
    >>> round(ft.metrics.rmse(y[221:288], model.one_step(y[221:288])), 1)
    22.5
    """

    _uses_regressors = True
    _fuzzified_as = "memberships"

    def __init__(
        self,
        sets: IntervalsLike = DEFAULT_COUNT,
        order: int | Sequence[int] = 1,
        weighting: str = "count",
        *,
        shape: str = "triangle",
        alpha_cut: float = 0.0,
        regressor_sets: IntervalsLike | list[IntervalsLike] = 4,
    ) -> None:
        self.sets = sets
        self.order = order
        self.weighting = weighting
        self.shape = shape
        self.alpha_cut = alpha_cut
        self.regressor_sets = regressor_sets

    def _learn(self, y: Floats, X: Floats | None) -> Floats:
        lags = check_lags(self.order, "order")
        weighting = check_choice(self.weighting, "weighting", ("none", "count", "probabilistic"))
        shape = SHAPES.index(check_choice(self.shape, "shape", SHAPES))
        alpha_cut = check_float(self.alpha_cut, "alpha_cut", at_least=0, below=1)
        _check_width(len(lags) + (0 if X is None else X.shape[1]), alpha_cut)
        self._require_length(y, lags[-1] + 1)
        knots = knots_for(self.sets, y, "sets"), *self._regressor_knots(y, X)
        self._inputs = RuleInputs(knots, lags, shape, alpha_cut)
        self._probabilistic = weighting == "probabilistic"

        relations = _fuzzy_rules.learn(self._inputs, self._probabilistic, y, X, MAX_RULES)
        if relations is None:
            raise ValueError(
                f"{self!r} finds more than the limit of {MAX_RULES:,} rules: "
                "use fewer sets, lags or regressors, or raise alpha_cut"
            )
        rows, weights = relations
        self._relations = rows, np.ones(len(rows)) if weighting == "none" else weights
        self._build_table()

        low, high = min(float(y.min()), knots[0][0]), max(float(y.max()), knots[0][-1])
        # A triangle that is this wide has the variance of the changes.
        spread = math.sqrt(6) * root_mean_square(y[lags[0] :] - y[: -lags[0]])
        self._extent = np.array([low, high, max(spread, finest_length(low, high))])
        return np.full(lags[-1], np.nan)

    def _regressor_knots(self, y: Floats, X: Floats | None) -> list[Floats]:
        if X is None:
            return []
        given = self.regressor_sets
        listed = given if isinstance(given, list) else [given] * X.shape[1]
        if len(listed) != X.shape[1]:
            raise ValueError(
                f"regressor_sets lists {len(listed)} items, but X has {X.shape[1]} column(s): "
                "give one for each column, with centres as a list inside the list"
            )
        columns = zip(listed, X.T.copy(), strict=True)
        return [knots_for(sets, column, "regressor_sets", y) for sets, column in columns]

    def _build_table(self) -> None:
        self._index = _fuzzy_rules.index(self._inputs.knots[0][1:-1], *self._relations)

    def _run(
        self,
        state: Floats,
        inputs: Floats,
        outputs: Floats,
        X: Floats | None,
        mode: int,
        widen: float = 1.0,
    ) -> Any:
        learnt = self._inputs, self._probabilistic, self._index, self._extent
        return _fuzzy_rules.run(*learnt, X, state, inputs, outputs, mode, widen)

    def _sample_paths(
        self, state: Floats, h: int, X: Floats | None, calendar: Calendar, widen: float = 1.0
    ) -> Floats:
        if not self._probabilistic:
            return super()._sample_paths(state, h, X, calendar, widen)
        # Step by step, so that a longer horizon only adds columns. Evenly spread draws make the
        # first step's bounds the density's own quantiles.
        draws = np.random.default_rng(0).random((h, N_PATHS))
        draws[0] = np.arange(1, N_PATHS + 1) / (N_PATHS + 1)
        paths = np.empty((N_PATHS, h))
        self._run(state, draws.T.copy(), paths, X, DRAW, widen)
        return paths

    @property
    def centers_(self) -> Floats:
        """The centres of the sets A1, A2, and so on."""
        self._require_fitted()
        return self._inputs.knots[0][1:-1].copy()

    def density(self, values: Any, X: Any = None) -> Floats:
        """Compute the probability density of the next value, in the probabilistic form.

        It mixes the sets, each scaled to an area of 1, by how strongly the active rules lead to
        them. If no rule applies, it is a triangle around the forecast with the variance of the
        training changes.

        Parameters
        ----------
        values : array-like
            The points at which the density is wanted.
        X : array-like, optional
            The regressors of the next step, if the model was fitted with any.

        Returns
        -------
        numpy.ndarray
            The density at each of `values`.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> model = ft.FuzzyRules([0, 10, 20], weighting="probabilistic").fit([0, 10, 0, 20, 0])
        >>> model.density([0, 5, 10, 20]).round(3).tolist()
        [0.0, 0.025, 0.05, 0.05]
        """
        self._require_fitted()
        if not self._probabilistic:
            raise ValueError(
                'only the probabilistic form has a density: fit with weighting="probabilistic"'
            )
        points = as_vector([values] if np.isscalar(values) else values, "values")
        row = None if X is None else _inputs.read_regressors(X, 1, names=self._regressor_names)
        self._check_regressors(row)
        out = np.empty(len(points))
        _fuzzy_rules.density(self._inputs, self._index, self._extent, row, self._state, points, out)
        return out

    def plot_sets(self, ax: Axes | None = None) -> Axes:
        """Draw the fuzzy sets of the series.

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
        >>> model = ft.FuzzyRules("quantile", shape="gaussian")
        >>> ax = model.fit(ft.datasets.load("sunspots")).plot_sets()
        """
        centers, (knots, _, shape, _) = self.centers_, self._inputs
        return plot_cluster_sets(
            centers, lambda values: grades_in_all(knots[0], shape, values), ax=ax, letter="A"
        )

    def _describe(self) -> str:
        return describe(self._inputs, self._relations, self._index[0], self._regressor_names)

    def _work_through(
        self, y: Floats, X: Floats | None, forecasts: Floats
    ) -> tuple[list[str], list[tuple[str, str]]]:
        return work_through(self._inputs, self._relations, self._probabilistic, self._extent, y, X)


def _check_width(width: int, alpha_cut: float) -> None:
    if width > MAX_TABLE_ORDER:
        raise ValueError(
            f"there may be at most {MAX_TABLE_ORDER:,} lags and regressors: lower order"
        )
    if width > MAX_OVERLAPPING_INPUTS and alpha_cut < 0.5:
        raise ValueError(
            f"{width} lags and regressors would give up to 2^{width} rules at each step, past the "
            f"limit of 2^{MAX_OVERLAPPING_INPUTS}: list only the lags that matter, as in "
            "order=[1, 24], or set alpha_cut=0.5"
        )


def _check_saved(model: FuzzyRules) -> None:
    knots, lags, _, alpha_cut = model._inputs
    own, *others = (len(each) - 2 for each in knots)
    check_relations(model._relations, *[own] * len(lags), *others, own)
    n_regressors = 0 if model._last_regressors is None else len(model._last_regressors)
    saved.require(n_regressors == len(others), "lacks the sets of a regressor")
    saved.require(
        alpha_cut >= 0.5 or len(lags) + len(others) <= MAX_OVERLAPPING_INPUTS, "has too many lags"
    )


saved.declare(
    FuzzyRules,
    {
        "_inputs": saved.instance(RuleInputs),
        "_probabilistic": saved.instance(bool),
        "_relations": saved_relations("relations", "width+1"),
        "_extent": saved.floats(3),
    },
    derived=["_index"],
    check=_check_saved,
    rebuild=lambda model: model._build_table(),
    state=lambda model: saved.floats(int(model._inputs.lags[-1]), finite=False),
)
