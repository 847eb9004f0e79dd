"""Scores a model on the end of a series, beside the naive forecast."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from fuzzyts._optional import import_optional
from fuzzyts._typing import Floats, Ints
from fuzzyts._validation import as_thread_count, check_choice
from fuzzyts._warnings import ForecastWarning
from fuzzyts.evaluate._models import column_names, named_models
from fuzzyts.evaluate._scores import all_scores, interval_scores
from fuzzyts.evaluate._windows import Schedule, Windows
from fuzzyts.models._base import Forecaster
from fuzzyts.models._bounds import check_levels
from fuzzyts.models._inputs import Observations, read_series
from fuzzyts.models._missing import MISSING_CHOICES

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, kw_only=True)
class Backtest:
    """The forecasts that a model would have made in the past, and their scores.

    `backtest` returns it. Compare `scores` with `naive_scores`: a model that does not beat the
    last known value is of no use on this series.

    Parameters
    ----------
    scores : dict of str to float
        ``rmse``, ``mse``, ``mae``, ``mape``, ``smape`` and ``mase`` over all windows and steps, and
        for each level, such as 80, ``coverage-80`` and ``interval_score-80``. A metric that would
        divide by zero is left out, and so are the steps whose actual value is missing.
    naive_scores : dict of str to float
        The first six for the naive forecast, which repeats the last known value.
    cutoffs : pandas.Index or ndarray of shape (n_windows,)
        The date, or else the position, of the last value before each window.
    forecasts, naive_forecasts : ndarray of shape (n_windows, h)
        The forecasts of the model, and the naive ones.
    actuals : ndarray of shape (n_windows, h)
        The values that followed, with NaN where one is missing.
    lower, upper : dict of float to ndarray of shape (n_windows, h)
        The bounds of the interval at each level.
    _y, _index, _positions : array-like
        The series, its dates and the places of the windows, which ``plot`` draws.

    See Also
    --------
    backtest : Makes one.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> result = ft.backtest(ft.SeasonalNaive(2), [1, 5, 2, 6, 3, 7], h=2, n_windows=2)
    >>> result.forecasts
    array([[1., 5.],
           [2., 6.]])
    >>> result.scores["mae"], result.naive_scores["mae"]
    (1.0, 2.0)
    """

    scores: dict[str, float]
    naive_scores: dict[str, float]
    cutoffs: Any = field(repr=False)
    forecasts: Floats = field(repr=False)
    naive_forecasts: Floats = field(repr=False)
    actuals: Floats = field(repr=False)
    lower: dict[float, Floats] = field(default_factory=dict, repr=False)
    upper: dict[float, Floats] = field(default_factory=dict, repr=False)
    _y: Floats = field(repr=False)
    _index: Any = field(repr=False)
    _positions: Ints = field(repr=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Read a pickle, which has no intervals if an earlier version wrote it."""
        vars(self).update({"lower": {}, "upper": {}} | state)

    def to_frame(self) -> Any:
        """Return the forecasts as a pandas frame, with a row for each.

        Returns
        -------
        pandas.DataFrame
            The columns ``ds``, ``cutoff``, ``y``, ``mean``, the bounds ``lo-80``, ``hi-80`` and so
            on if there are any, and ``naive``.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> ft.backtest(ft.SeasonalNaive(2), [1, 5, 2, 6], h=2).to_frame()
           ds  cutoff    y  mean  naive
        0   2       1  2.0   1.0    5.0
        1   3       1  6.0   5.0    5.0
        """
        names = ["y", *column_names(None, tuple(self.lower)), "naive"]
        bounds = [side[level] for level in self.lower for side in (self.lower, self.upper)]
        tables = [self.actuals, self.forecasts, *bounds, self.naive_forecasts]
        return import_optional("pandas", "pandas").DataFrame(
            {
                "ds": self._index[self._positions.ravel()],
                "cutoff": self.cutoffs.repeat(self._positions.shape[1]),
                **{name: table.ravel() for name, table in zip(names, tables, strict=True)},
            }
        )

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the series with each window's forecasts, their intervals, and the naive ones.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes, for a title or more lines.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> ax = ft.backtest(ft.Chen(), ft.datasets.load("sunspots"), h=5).plot()
        """
        from fuzzyts._plots import plot_backtest

        return plot_backtest(
            self._index,
            self._y,
            positions=self._positions,
            forecasts=self.forecasts,
            naive_forecasts=self.naive_forecasts,
            lower=self.lower,
            upper=self.upper,
            ax=ax,
        )


@overload
def backtest(model: Forecaster, y: Any, h: int = 1, **options: Any) -> Backtest: ...
@overload
def backtest(
    model: Mapping[str, Forecaster], y: Any, h: int = 1, **options: Any
) -> dict[str, Backtest]: ...
def backtest(  # type: ignore[misc]
    model: Forecaster | Mapping[str, Forecaster],
    y: Any,
    h: int = 1,
    *,
    n_windows: int | None = None,
    step: int | None = None,
    refit: bool | int = True,
    level: Any = None,
    X: Any = None,
    missing: str = "raise",
    n_jobs: int = 1,
) -> Backtest | dict[str, Backtest]:
    """Score a model on the end of a series, by forecasting from several past cutoffs.

    This is time-series cross-validation with a rolling origin. At each cutoff, a copy of the model
    that has seen nothing later forecasts the next `h` values, which are called a window.

    Parameters
    ----------
    model : Forecaster or dict of str to Forecaster
        The model, which is not changed. A dict compares several on the same windows.
    y : array-like or pandas.Series
        The series, oldest value first. Dates in its index tell the season and label the windows.
    h : int, default 1
        The steps in each window. Use the horizon that you will forecast.
    n_windows : int, optional
        The number of cutoffs. The last window ends with `y`. By default the windows cover the last
        fifth of `y`, or as much of it as ten fits do. More windows give steadier scores.
    step : int, optional
        The distance between cutoffs. By default it is `h`, so that the windows do not overlap.
    refit : bool or int, default True
        True fits at every cutoff. False fits at the first and then only updates the model, which
        suits a model that is slow to fit. An integer k fits at every k-th.
    level : float or list of float, optional
        Levels in percent, such as ``[80, 95]``, of prediction intervals to make and score.
    X : array-like of shape (len(y), n_regressors), optional
        Regressors, which are taken as known in advance.
    missing : {"raise", "drop", "fill", "zero"}, default "raise"
        What to do with missing values and absent dates, as in `Forecaster.fit`. A filled value is
        not scored. With "zero" the value is known to be 0, and is scored.
    n_jobs : int, default 1
        Threads, which share the fits. -1 uses every core. The result does not depend on it.

    Returns
    -------
    Backtest or dict of str to Backtest
        The forecasts and their scores; for a dict of models, those of each under its name.

    Warns
    -----
    ForecastWarning
        Once, if the forecasts of some windows may be unsound.

    See Also
    --------
    backtest_many : The same for each series of a frame.
    search : Choose a model's parameters by backtest.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> y = ft.datasets.load("sunspots")
    >>> models = {"cycle": ft.SeasonalNaive(11), "last": ft.Naive()}
    >>> results = ft.backtest(models, y, h=5, n_windows=8, level=80)
    >>> min(results, key=lambda name: results[name].scores["rmse"])
    'cycle'
    >>> results["cycle"].lower[80].shape
    (8, 5)
    """
    models, levels = named_models(model, with_regressors=X is not None), check_levels(level)
    schedule = Schedule.checked(h, n_windows, step, refit)
    windows, index = lay_windows(read_one_series(y, X, missing), missing, schedule)
    n_threads, results, doubts = as_thread_count(n_jobs), {}, []
    for name, each in models.items():
        outcome = windows.outcome(each, levels, n_threads)
        results[name] = score_windows(windows, index, outcome.table, levels)
        if outcome.doubts:
            first = min(outcome.doubts)
            doubts.append(
                f"the forecasts{f' of {name!r}' if name else ''} may be unsound in "
                f"{len(outcome.doubts)} of {len(windows.positions)} windows, first after the "
                f"cutoff {results[name].cutoffs[first]}: {outcome.doubts[first]}"
            )
    if doubts:
        warnings.warn("\n".join(doubts), ForecastWarning, stacklevel=2)
    return {name: results[name] for name in model} if isinstance(model, Mapping) else results[None]


def read_one_series(y: Any, X: Any, missing: str) -> Observations:
    check_choice(missing, "missing", MISSING_CHOICES)
    if len(getattr(y, "columns", ())) > 1:
        raise TypeError("y must be one series, not a frame: pick a column, or use backtest_many")
    return read_series(y, X, missing)


def lay_windows(
    series: Observations, missing: str, schedule: Schedule, undated_season: int = 1
) -> tuple[Windows, Any]:
    """The windows over a user's series, and the date or position of each of their values."""
    season = undated_season if series.timeline is None else series.season_length
    windows = Windows(schedule, series.y, series.X, missing, season, series.calendar)
    if series.timeline is None or series.times is None:
        return windows, np.arange(len(series.y))[windows.kept]
    return windows, series.timeline.to_index(series.times[windows.kept])


def score_windows(
    windows: Windows, index: Any, table: Floats, levels: tuple[float, ...]
) -> Backtest:
    """The result for the forecasts in `table`: the mean, then each level's two bounds."""
    lower, upper = (dict(zip(levels, table[side::2], strict=True)) for side in (1, 2))
    naive_forecasts = windows.naive_forecasts()
    scores = all_scores(windows.actuals, table[0], windows.train)
    return Backtest(
        scores=scores | interval_scores(windows.actuals, lower, upper),
        naive_scores=all_scores(windows.actuals, naive_forecasts, windows.train),
        cutoffs=index[windows.positions[:, 0] - 1],
        forecasts=table[0],
        naive_forecasts=naive_forecasts,
        actuals=windows.actuals,
        lower=lower,
        upper=upper,
        _y=windows.y,
        _index=index,
        _positions=windows.positions,
    )
