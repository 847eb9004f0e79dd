"""Our forecasters as models of Nixtla's statsforecast, which asks only for the right methods."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Sequence
from statistics import NormalDist
from typing import Any, NamedTuple, Self

import numpy as np

from fuzzyts._dates._places import UNDATED
from fuzzyts._estimator import clone
from fuzzyts._limits import MAX_HORIZON
from fuzzyts._typing import Floats
from fuzzyts._validation import as_vector, check_choice, check_float, check_int
from fuzzyts.integrations._conformal import conformal_bounds, conformity_scores
from fuzzyts.integrations._levels import predict_at_levels
from fuzzyts.models._base import Forecaster
from fuzzyts.models._bounds import root_mean_square
from fuzzyts.models._checks import check_forecaster
from fuzzyts.models._inputs import read_regressors, read_series
from fuzzyts.models._missing import MISSING_CHOICES, carry_forward

__all__ = ["StatsForecastModel"]

# Values count as the same within this share of the largest. An overlap of two series is no chance
# if it covers half of the later one, or holds this many different values.
_TOLERANCE = 1e-5
_TELLING_VALUES = 5


class _Run(NamedTuple):
    """A model whose history is `y` with `X`, and its one-step forecast of each of those values."""

    model: Forecaster
    y: Floats
    fitted: Floats
    X: Floats | None = None


class StatsForecastModel:
    """Run a fuzzyts forecaster as a model of statsforecast.

    Put it in ``StatsForecast(models=[...])``, or pass it as a ``fallback_model`` or as the
    ``trend_forecaster`` of ``MSTL``. statsforecast hands over no dates, so give a seasonal model
    its ``season_length``.

    Parameters
    ----------
    model : Forecaster
        The model. It is left as it is: a copy is fitted to each series.
    alias : str, default=None
        The name of its columns. None takes the name of the model's class.
    missing : {"raise", "fill", "zero", "drop"}, default="raise"
        What to do with a NaN in a series, as in `Forecaster.fit`.
    prediction_intervals : ConformalIntervals, default=None
        Use conformal intervals in place of the model's own. They cost a refit for each window.

    Attributes
    ----------
    model_ : Forecaster
        The fitted copy of `model`.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> from fuzzyts.integrations.statsforecast import StatsForecastModel
    >>> StatsForecastModel(ft.SeasonalNaive(2)).forecast([1, 5, 2, 6], h=3)
    {'mean': array([2., 6., 2.])}
    """

    _scores: Floats | None = None

    def __init__(
        self,
        model: Forecaster,
        alias: str | None = None,
        *,
        missing: str = "raise",
        prediction_intervals: Any = None,
    ) -> None:
        self.model = check_forecaster(model, "model")
        self.alias = type(model).__name__ if alias is None else alias
        self.missing = check_choice(missing, "missing", MISSING_CHOICES)
        self.uses_exog = model._uses_regressors
        self.prediction_intervals = prediction_intervals
        # The fit, and after it the latest call of `forward`.
        self._runs: list[_Run] = []

    def __repr__(self) -> str:
        return self.alias

    def new(self) -> Self:
        """Make a copy that can be fitted on another series.

        Returns
        -------
        StatsForecastModel
            The copy.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> from fuzzyts.integrations.statsforecast import StatsForecastModel
        >>> StatsForecastModel(ft.Naive(), "mine").new()
        mine
        """
        return copy.copy(self)

    @property
    def model_(self) -> Forecaster:
        """The fitted forecaster."""
        return self._fitted_run().model

    def fit(self, y: Any, X: Any = None) -> Self:
        """Fit a copy of the model, forgetting any earlier series.

        Parameters
        ----------
        y : array-like
            The series.
        X : array-like, default=None
            Its regressors, a row for each value. A model that takes none ignores them.

        Returns
        -------
        StatsForecastModel
            This object.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> from fuzzyts.integrations.statsforecast import StatsForecastModel
        >>> StatsForecastModel(ft.Naive()).fit([3, 5, 4]).model_
        Naive()
        """
        run = self._fit_run(y, X)
        # Here, and not in `predict`, statsforecast can still turn to its fallback model.
        scores = self.prediction_intervals and self._conformity_scores(run.y, run.X, 1)
        self._runs, self._scores = [run], scores
        return self

    def predict(
        self, h: int, X: Any = None, level: Iterable[float] | None = None
    ) -> dict[str, Floats]:
        """Forecast from the end of the training series.

        Parameters
        ----------
        h : int
            The number of steps.
        X : array-like, default=None
            The regressors of those steps.
        level : sequence of float, default=None
            The levels of the intervals, in percent and in any order.

        Returns
        -------
        dict
            The array ``mean``, and ``lo-L`` and ``hi-L`` for each level L.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> from fuzzyts.integrations.statsforecast import StatsForecastModel
        >>> list(StatsForecastModel(ft.Naive()).fit([3, 5, 4]).predict(2, level=[80]))
        ['mean', 'lo-80', 'hi-80']
        """
        return self._results(self._fitted_run(), h, X, level, fitted=False)

    def predict_in_sample(self, level: Iterable[float] | None = None) -> dict[str, Floats]:
        """Give the one-step forecasts of the training series.

        Parameters
        ----------
        level : sequence of float, default=None
            The levels, in percent, of normal intervals with the spread of the residuals.

        Returns
        -------
        dict
            The array ``fitted``, and ``fitted-lo-L`` and ``fitted-hi-L`` for each level L.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> from fuzzyts.integrations.statsforecast import StatsForecastModel
        >>> StatsForecastModel(ft.Naive()).fit([3, 5, 4]).predict_in_sample()
        {'fitted': array([nan,  3.,  5.])}
        """
        return _in_sample(self._fitted_run(), _sorted(level))

    def forecast(
        self,
        y: Any,
        h: int,
        X: Any = None,
        *,
        X_future: Any = None,
        level: Iterable[float] | None = None,
        fitted: bool = False,
    ) -> dict[str, Floats]:
        """Fit and predict in one call, keeping nothing.

        Parameters
        ----------
        y : array-like
            The series.
        h : int
            The number of steps.
        X, X_future : array-like, default=None
            The regressors of `y`, and of the steps ahead.
        level : sequence of float, default=None
            The levels of the intervals, in percent and in any order.
        fitted : bool, default=False
            Whether to add the one-step forecasts of `y`.

        Returns
        -------
        dict
            The arrays of `predict`, and with `fitted` those of `predict_in_sample`.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> from fuzzyts.integrations.statsforecast import StatsForecastModel
        >>> StatsForecastModel(ft.Naive()).forecast([3, 5, 4], 2)
        {'mean': array([4., 4.])}
        """
        return self._results(self._fit_run(y, X), h, X_future, level, fitted)

    def forward(
        self,
        y: Any,
        h: int,
        X: Any = None,
        *,
        X_future: Any = None,
        level: Iterable[float] | None = None,
        fitted: bool = False,
    ) -> dict[str, Floats]:
        """Run the fitted model over a series from its start, and forecast from its end.

        The series is taken to start where the training series did. The exception is a sliding
        window: if `y` opens with a later stretch of the training series, or of the previous
        call's `y`, it is placed there, so that a season keeps its phase.

        Parameters
        ----------
        y : array-like
            The series. Nothing is refitted to it.
        h : int
            The number of steps.
        X, X_future : array-like, default=None
            The regressors of `y`, and of the steps ahead.
        level : sequence of float, default=None
            The levels of the intervals, in percent and in any order.
        fitted : bool, default=False
            Whether to add the one-step forecasts of `y`.

        Returns
        -------
        dict
            The arrays of `predict`, and with `fitted` those of `predict_in_sample`.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> from fuzzyts.integrations.statsforecast import StatsForecastModel
        >>> StatsForecastModel(ft.Naive()).fit([3, 5, 4]).forward([3, 5, 4, 7], 1)
        {'mean': array([7.])}
        """
        training = self._fitted_run()
        values, rows = self._read(y, X)
        training.model._check_regressors(rows)
        n_given = len(values)
        for earlier in self._runs:
            if n_before := _find_start(earlier.y, values):
                if rows is not None and earlier.X is not None:
                    rows = np.concatenate([earlier.X[:n_before], rows])
                if rows is None or earlier.X is not None:
                    values = np.concatenate([earlier.y[:n_before], values])
                break
        model, one_step = training.model._replay_values(values, rows)
        self._runs = [training, _Run(model, values, one_step, rows)]
        given = slice(len(values) - n_given, None)
        run = _Run(model, values[given], one_step[given], None if rows is None else rows[given])
        results = self._results(run, h, X_future, level, fitted)
        # The errors that size the intervals cost refits, and are the same for every call.
        training.model._cached_errors = getattr(model, "_cached_errors", None)
        return results

    def simulate(
        self,
        h: int,
        n_paths: int,
        y: Any = None,
        *,
        X: Any = None,
        X_future: Any = None,
        seed: int | None = None,
        error_distribution: str = "normal",
        error_params: Any = None,
    ) -> Floats:
        """Draw possible futures from the paths behind the model's own intervals.

        There are at most 999 different paths, so more than that repeat.

        Parameters
        ----------
        h : int
            The number of steps.
        n_paths : int
            The number of paths.
        y : array-like, default=None
            A series to fit. None uses the last fit.
        X, X_future : array-like, default=None
            The regressors of `y`, and of the steps ahead.
        seed : int, default=None
            The seed of the draw.
        error_distribution : {"normal", "bootstrap"}, default="normal"
            Both give the model's own errors. statsforecast's other choices are refused.
        error_params : dict, default=None
            Not used by either choice.

        Returns
        -------
        ndarray of shape (n_paths, h)
            The paths.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> from fuzzyts.integrations.statsforecast import StatsForecastModel
        >>> StatsForecastModel(ft.Naive()).simulate(3, 10, [3, 5, 4, 6], seed=0).shape
        (10, 3)
        """
        check_choice(error_distribution, "error_distribution", ("normal", "bootstrap"))
        h, n_paths = check_int(h, "h", 1, MAX_HORIZON), check_int(n_paths, "n_paths", 1)
        model = (self._fitted_run() if y is None else self._fit_run(y, X)).model
        rows = None if self._usable(X_future) is None else read_regressors(X_future, h)
        model._check_regressors(rows)
        paths = model._require_finite(model._sample_paths(model._state, h, rows, UNDATED))
        return np.random.default_rng(seed).choice(paths, n_paths, replace=n_paths > len(paths))

    # MSTL calls these two on its trend forecaster.

    def _add_conformal_intervals(
        self, fcst: dict[str, Floats], y: Any, X: Any, level: Iterable[float] | None
    ) -> dict[str, Floats]:
        """`fcst` with conformal bounds, from the errors on `y`, or else on the training series."""
        if self.prediction_intervals is None or not (levels := _sorted(level)):
            return fcst
        h, scores = len(fcst["mean"]), self._scores
        if y is not None:
            scores = self._conformity_scores(*self._read(y, X), h)
        elif scores is None or 1 < scores.shape[1] < h:
            scores = self._conformity_scores(self._fitted_run().y, self._fitted_run().X, h)
        method = self.prediction_intervals.method
        bounds = conformal_bounds(fcst["mean"], scores[:, :h], levels, method)
        return fcst | _named("", *bounds, levels)

    def _add_predict_conformal_intervals(
        self, fcst: dict[str, Floats], level: Iterable[float] | None
    ) -> dict[str, Floats]:
        return self._add_conformal_intervals(fcst, None, None, level)

    def _conformity_scores(self, y: Floats, X: Floats | None, h: int) -> Floats:
        """As in statsforecast, windows of one step serve every horizon."""
        settings = self.prediction_intervals
        h = 1 if settings.h == 1 else max(h, settings.h)
        known = None if X is None else carry_forward(X, np.nan)

        def forecast_from(n: int) -> Floats:
            past, ahead = (None, None) if known is None else (known[:n], known[n : n + h])
            return clone(self.model).fit(y[:n], past, self.missing)._predict_values(h, ahead).mean

        actual = np.nan_to_num(y) if self.missing == "zero" else y
        return conformity_scores(forecast_from, actual, h, settings.n_windows)

    def _read(self, y: Any, X: Any) -> tuple[Floats, Floats | None]:
        series = read_series(as_vector(y, "y", allow_nan=True), self._usable(X), self.missing)
        return series.y, series.X

    def _fit_run(self, y: Any, X: Any) -> _Run:
        values, rows = self._read(y, X)
        model = clone(self.model).fit(values, rows, self.missing)
        return _Run(model, values, model.fitted_values_, rows)

    def _fitted_run(self) -> _Run:
        if not self._runs:
            raise self.model._not_fitted()
        return self._runs[0]

    def _usable(self, X: Any) -> Any:
        # statsforecast passes a frame's extra columns to every model.
        return X if self.uses_exog else None

    def _results(
        self, run: _Run, h: int, X: Any, level: Iterable[float] | None, fitted: bool
    ) -> dict[str, Floats]:
        levels = _sorted(level)
        own = levels if self.prediction_intervals is None else []
        mean, lower, upper = predict_at_levels(run.model, h, self._usable(X), own)
        results = {"mean": mean} | _named("", lower, upper, own)
        y = None if self._runs and run is self._runs[0] else run.y
        results = self._add_conformal_intervals(results, y, run.X, levels)
        return results | _in_sample(run, levels) if fitted else results


def _sorted(level: Iterable[float] | None) -> list[float]:
    if level is None:
        return []
    several = np.iterable(level) and not isinstance(level, str)
    levels: list[Any] = list(level) if several else [level]
    for each in levels:
        check_float(each, "level", at_least=0, below=100)
    return sorted(levels)


def _in_sample(run: _Run, levels: Sequence[float]) -> dict[str, Floats]:
    """Normal intervals with the residuals' spread, as statsforecast's own models give."""
    residuals = (run.y - run.fitted)[~np.isnan(run.y - run.fitted)]
    spread = root_mean_square(residuals) if len(residuals) else np.nan
    widths = [spread * NormalDist().inv_cdf(0.5 + level / 200) for level in levels]
    lower, upper = ([run.fitted + sign * width for width in widths] for sign in (-1, 1))
    return {"fitted": run.fitted.copy()} | _named("fitted-", lower, upper, levels)


def _named(
    prefix: str, lower: list[Floats], upper: list[Floats], levels: Sequence[float]
) -> dict[str, Floats]:
    """Bounds from the lowest to the highest, which is statsforecast's order of columns."""
    lows = {f"{prefix}lo-{levels[i]}": lower[i] for i in reversed(range(len(levels)))}
    return lows | {f"{prefix}hi-{level}": upper[i] for i, level in enumerate(levels)}


def _find_start(earlier: Floats, later: Floats) -> int:
    """The first row of `earlier` from which it agrees with `later` beyond chance, or else 0."""
    earlier, later = np.nan_to_num(earlier), np.nan_to_num(later)
    tolerance = _TOLERANCE * np.ptp(earlier)
    for start in np.flatnonzero(np.abs(earlier - later[0]) <= tolerance) if len(later) else ():
        shared = earlier[start : start + len(later)]
        if np.abs(shared - later[: len(shared)]).max() <= tolerance:
            is_telling = 2 * len(shared) >= len(later) or len(set(shared)) >= _TELLING_VALUES
            return int(start) if is_telling else 0
    return 0
