"""The base of every forecaster."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts import _storage
from fuzzyts._dates._places import UNDATED, Calendar
from fuzzyts._dates._timeline import Timeline
from fuzzyts._limits import MAX_HORIZON, MAX_LAG, MAX_MAGNITUDE
from fuzzyts._saved._layout import LAYOUTS
from fuzzyts._typing import Floats, Times
from fuzzyts._validation import check_choice, check_int
from fuzzyts._warnings import ForecastWarning
from fuzzyts.models import _inputs
from fuzzyts.models._bounds import check_levels
from fuzzyts.models._forecast import Forecast
from fuzzyts.models._missing import MISSING_CHOICES, close_gaps
from fuzzyts.models._on_arrays import HISTORY_LENGTH, ArrayForecaster, TrainingRun

if TYPE_CHECKING:
    from os import PathLike


__all__ = ["HISTORY_LENGTH", "Forecaster", "TrainingRun"]


class Forecaster(ArrayForecaster):
    """The interface that every model has, and the base class for your own.

    Call `fit` on a series, then `predict` for the values that follow it. `one_step` tests the model
    on later values, and `update` moves it past them.

    A subclass stores each argument of its constructor under the same name, and writes the methods
    ``_learn`` and ``_advance``. Dates, missing values, intervals, transforms, backtests and frames
    then work. The manual's page on forecasters has the details.

    Attributes
    ----------
    fitted_values_ : ndarray
        The one-step forecast of each training value, and NaN until the model has its lags.
    residuals_ : ndarray
        The training values less `fitted_values_`.

    Examples
    --------
    >>> import numpy as np
    >>> import fuzzyts as ft
    >>> class Mean(ft.Forecaster):
    ...     def _learn(self, y, X):
    ...         self.mean_ = y.mean()
    ...
    ...     def _advance(self, state, y, X):
    ...         return np.full(len(y), self.mean_), state
    >>> Mean().fit([1, 2, 6]).predict(2).mean
    array([3., 3.])
    """

    _regressor_names: tuple[str, ...] | None = None

    def fit(self, y: Any, X: Any = None, missing: str = "raise") -> Self:
        """Fit the model to a series, and to its regressors if there are any.

        Any earlier fit is forgotten. If the call fails, the model stays as it was.

        Parameters
        ----------
        y : array-like or Series
            The values, oldest first. The dates in a pandas index give the forecast its dates, and a
            seasonal model its season.
        X : array-like or DataFrame, default=None
            Regressors, with a row for each value of `y`, for the models that take them.
        missing : {"raise", "fill", "zero", "drop"}, default="raise"
            What to do with a missing value or a hole in the dates, now and in later calls. "fill"
            repeats the value before it, which suits measurements. "zero" suits sales, where a day
            without a row sold nothing. "drop" leaves it out.

        Returns
        -------
        Forecaster
            This model, fitted.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> ft.Naive().fit([3, 5, None, 4], missing="fill").fitted_values_
        array([nan,  3.,  5.,  5.])
        """
        check_choice(missing, "missing", MISSING_CHOICES)
        series = _inputs.read_series(y, X, missing)
        # A failed or interrupted fit must leave this model as it was.
        params = self.get_params(deep=False)
        trained = type(self)(**params)
        calendar = series.calendar if trained._uses_calendar else UNDATED
        trained._fit_values(series.y, series.X, missing, series.season_length, calendar)
        trained._fit_params = params
        if X is not None:
            trained._regressor_names = _inputs.column_names(X)
        if series.timeline is not None and series.times is not None:
            kept = close_gaps(series.y, missing)[1]
            trained._timeline = series.timeline.extended(series.times, kept, HISTORY_LENGTH)
            trained.fitted_values_ = series.as_given(trained.fitted_values_)
            trained.residuals_ = series.as_given(trained.residuals_)
        self._cached_errors, self.__dict__ = None, trained.__dict__
        return self

    def predict(self, h: int, X: Any = None, level: Any = None) -> Forecast:
        """Forecast the values that follow the history.

        Parameters
        ----------
        h : int
            The number of steps.
        X : array-like or DataFrame, default=None
            A row of regressors for each step, if the model was fitted with them.
        level : float or sequence of float, default=None
            The levels of the prediction intervals, in percent, such as ``[80, 95]``.

        Returns
        -------
        Forecast
            The point forecasts as ``mean``, the bounds as ``lower[level]`` and ``upper[level]``,
            and the dates or positions as ``index``.

        Warns
        -----
        ForecastWarning
            If the forecast may be unsound, as when it explodes.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> forecast = ft.Naive().fit([3, 5, 4, 6, 5]).predict(2, level=80)
        >>> forecast.mean
        array([5., 5.])
        >>> bool(forecast.lower[80][0] < 5 < forecast.upper[80][0])
        True
        """
        self._require_fitted()
        h = check_int(h, "h", 1, MAX_HORIZON)
        levels = check_levels(level)
        rows = None if X is None else _inputs.read_regressors(X, h, names=self._regressor_names)
        self._check_regressors(rows)
        if (timeline := self._timeline) is None:
            index, calendar = np.arange(self._n_seen, self._n_seen + h), UNDATED
        else:
            times = _inputs.times_ahead(timeline, h, X)
            index, calendar = timeline.to_index(times), self._calendar_at(timeline, times)
        mean, lows, highs, doubts = self._predict_values(h, rows, levels, calendar)
        forecast = Forecast(mean, {}, {}, index=index, _history=self._history, _timeline=timeline)
        if levels:
            forecast.lower.update(zip(levels, lows, strict=True))
            forecast.upper.update(zip(levels, highs, strict=True))
        for doubt in doubts:
            warnings.warn(doubt, ForecastWarning, stacklevel=2)
        return forecast

    def one_step(self, y_new: Any, X: Any = None) -> Floats:
        """Forecast each new value from all the values before it.

        This is how the papers test their models. The model does not change.

        Parameters
        ----------
        y_new : array-like or Series
            The values that follow the history.
        X : array-like or DataFrame, default=None
            A row of regressors for each of them, if the model was fitted with regressors.

        Returns
        -------
        ndarray
            Item t is the forecast of ``y_new[t]``.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> ft.Naive().fit([3, 5, 4]).one_step([7, 8])
        array([4., 7.])
        """
        series = self._read_continuation(y_new, X)
        calendar = series.calendar if self._timeline and self._uses_calendar else UNDATED
        return series.as_given(self._one_step_values(series.y, series.X, calendar))

    def update(self, y_new: Any, X: Any = None) -> Self:
        """Add new values to the history, without refitting.

        The next forecast starts after them. What the model has learnt stays as it is, so fit again
        from time to time.

        Parameters
        ----------
        y_new : float, array-like or Series
            One value or several, which follow the history.
        X : array-like or DataFrame, default=None
            A row of regressors for each of them, if the model was fitted with regressors.

        Returns
        -------
        Forecaster
            This model.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> ft.Naive().fit([3, 5, 4]).update(7).predict(1).mean
        array([7.])
        """
        series = self._read_continuation(y_new, X)
        if (timeline := self._timeline) is None or len(series.y) == 0:
            return self._update_values(series.y, series.X)
        times = timeline.next_times(len(series.y)) if series.times is None else series.times
        kept = close_gaps(series.y, self._missing, self._history[-1])[1]
        moved = timeline.extended(times, kept, HISTORY_LENGTH)
        calendar = self._calendar_at(timeline, times)
        return self._update_values(series.y, series.X, calendar, _timeline=moved)

    def summary(self) -> str:
        """Describe what the model has learnt.

        Returns
        -------
        str
            Its rules, coefficients or weights, ready to print.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> print(ft.Naive().fit([3, 5, 4]).summary())
        Naive()
        Repeats the last value, 4.
        """
        self._require_fitted()
        return f"{self!r}\n{self._describe()}".rstrip()

    def save(self, path: str | PathLike[str]) -> None:
        """Write the model to a file that `fuzzyts.load` reads.

        Unlike a pickle, the file holds only data, so opening it runs no code. Later versions of
        fuzzyts open it too. Use `pickle` for a subclass of your own.

        Parameters
        ----------
        path : str or path-like
            The file to write. An existing one is replaced only if the whole write succeeds.

        Examples
        --------
        >>> import tempfile
        >>> import fuzzyts as ft
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     ft.Naive().fit([3, 5, 4]).save(f"{folder}/model.fuzzyts")
        ...     ft.load(f"{folder}/model.fuzzyts").predict(1).mean
        array([4.])
        """
        _storage.save(self, path)

    def _calendar_at(self, timeline: Timeline, times: Times) -> Calendar:
        return timeline.calendar(times) if self._uses_calendar else UNDATED

    def _read_continuation(self, y_new: Any, X: Any) -> _inputs.Observations:
        self._require_fitted()
        series = _inputs.read_continuation(
            y_new, X, self._missing, self._timeline, self._regressor_names
        )
        self._check_regressors(series.X)
        return series

    def _check_regressors(self, rows: Floats | None) -> None:
        if rows is not None or self._last_regressors is not None:
            self._require_regressors_usable()
            _inputs.check_same_regressors(rows, self._last_regressors)


def _check_saved(model: Forecaster) -> None:
    for name in ("_state", "_start"):
        if name in vars(model):
            saved.check_attribute(name, vars(model)[name], saved.state_of(model), {})
    if model._fit_params is not None:
        LAYOUTS[type(model)].construct(model._fit_params)
    y, X = model._training
    saved.require(
        (X is None) == (model._last_regressors is None), "has only part of its regressors"
    )
    # Twice the limit on inputs, which the differences that a part is fitted to can reach.
    largest = max(np.abs(values).max(initial=0.0) for values in (y, model._history))
    saved.require(largest <= 2 * MAX_MAGNITUDE, "holds a larger value than any series may")
    calendar = model._training_calendar
    for column in (calendar.slots, calendar.observed):
        saved.require(column is None or len(column) == len(y), "lacks some of its calendar")
    if model._timeline is not None:
        saved.require(len(model._timeline.recent) == len(model._history), "lacks some of its dates")


_SAVED_AT_TIMES = {
    "_start": saved.anything,
    "_implied_season": saved.integer(1, MAX_LAG),
    "_missing": saved.choice(*MISSING_CHOICES),
    "_timeline": saved.instance(Timeline),
    "_training_calendar": saved.instance(Calendar),
    "_last_regressors": saved.floats("regressors*"),
    "_regressor_names": saved.or_none(saved.many(tuple, "regressors*", saved.instance(str))),
    "_fit_params": saved.instance(dict),
}
saved.declare(
    Forecaster,
    {
        "fitted_values_": saved.floats("values", finite=False),
        "residuals_": saved.floats("values", finite=False),
        "_state": saved.anything,
        "_history": saved.floats("history"),
        "_training": saved.tuple_of(
            saved.floats("training"), saved.or_none(saved.floats("training", "regressors*"))
        ),
        "_n_seen": saved.integer(1),
        **_SAVED_AT_TIMES,
    },
    optional=_SAVED_AT_TIMES,
    check=_check_saved,
)
