"""Backtests of many series."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from fuzzyts._dates import check_freq
from fuzzyts._frames import _lists
from fuzzyts._frames._batch import Policy
from fuzzyts._frames._layout import Layout
from fuzzyts._frames._runner import Runner
from fuzzyts._validation import check_choice
from fuzzyts.evaluate._models import named_models
from fuzzyts.evaluate._windows import Schedule
from fuzzyts.models._base import Forecaster
from fuzzyts.models._bounds import check_levels
from fuzzyts.models._missing import MISSING_CHOICES


def backtest_many(
    model: Forecaster | Mapping[str, Forecaster],
    data: Any,
    h: int = 1,
    *,
    n_windows: int | None = None,
    step: int | None = None,
    refit: bool | int = True,
    level: Any = None,
    alias: str | None = None,
    id_col: Any = "unique_id",
    time_col: str = "ds",
    target_col: Any = "y",
    regressors: Any = None,
    freq: Any = None,
    missing: str = "raise",
    on_error: str = "warn",
    n_jobs: int = 1,
    progress: bool = False,
) -> Any:
    """Backtest a model, or several, on each of many series.

    Each series gets the windows and forecasts that `backtest` would give it. The answer has the
    actual values beside the forecasts, ready for `fuzzyts.metrics` or utilsforecast's ``evaluate``.

    Parameters
    ----------
    model : Forecaster or dict of str to Forecaster
        The model. A dict compares several on the same windows, and names their columns.
    data : frame or list of series
        The series, as for `forecast`.
    h : int, default 1
        The steps in each window. Use the horizon that you will forecast.
    n_windows : int, optional
        The number of cutoffs in each series. By default the windows cover its last fifth, or as
        much of it as ten fits do.
    step : int, optional
        The distance between cutoffs, by default `h`.
    refit : bool or int, default True
        True fits at every cutoff, which `AutoFuzzy` does in compiled code. False fits at the first
        and then only updates the model. An integer k fits at every k-th.
    level : float or list of float, optional
        Levels of prediction intervals in percent, such as ``[80, 95]``.
    alias : str, optional
        A name for the model's columns, as in `forecast`.
    id_col : str, list of str or None, default "unique_id"
        The column or columns that tell the series apart, or None for one series.
    time_col : str, default "ds"
        The column of times.
    target_col : str, list of str or None, default "y"
        The column to forecast; for a wide frame a list of them, or None for all.
    regressors : list, optional
        The names of the regressors' columns, whose values are taken as known in advance. For a list
        of series, a table for each.
    freq : str, int, pandas offset or timedelta, optional
        The step between times. By default it is read from the dates.
    missing : {"raise", "drop", "fill", "zero"}, default "raise"
        What to do with missing values and absent rows. Where a value was filled in, the actual
        value is NaN, so that it is not scored.
    on_error : {"warn", "raise"}, default "warn"
        "warn" leaves out a series that fails and goes on. "raise" stops at the first.
    n_jobs : int, default 1
        Threads, which share the series. -1 uses every core. The result does not depend on it.
    progress : bool, default False
        Whether to show a progress bar, which needs the ``progress`` extra.

    Returns
    -------
    frame, list of Backtest, or dict of str to list of Backtest
        For a frame, one of the same kind with a row for each forecast, sorted by id, cutoff and
        time. Its columns are the id, the time, ``cutoff``, the actual value, ``mean``, the bounds
        and ``naive``. With `alias` or a dict, the named models take the place of the last three,
        with NaN where only some of them failed. For a list, a `Backtest` for each series, or None
        if it failed; with a dict of models, such a list under each name.

    Warns
    -----
    SeriesWarning
        Once, if some series failed. Its ``failures`` map each id to the cause.
    ForecastWarning
        Once, if some forecasts may be unsound. Its ``causes`` map each id to the cause.

    See Also
    --------
    backtest : The same for one series, with its scores.
    forecast : Forecast the series.

    Examples
    --------
    >>> import pandas as pd
    >>> import fuzzyts as ft
    >>> sales = pd.DataFrame({"unique_id": "tea", "ds": range(6), "y": [1, 5, 2, 6, 3, 7]})
    >>> ft.backtest_many(ft.SeasonalNaive(2), sales, h=2)
      unique_id  ds  cutoff    y  mean  naive
    0       tea   4       3  3.0   2.0    6.0
    1       tea   5       3  7.0   6.0    6.0
    """
    models = named_models(model, alias, with_regressors=_lists.any_given(regressors))
    schedule = Schedule.checked(h, n_windows, step, refit)
    levels = check_levels(level)
    check_freq(freq)
    check_choice(missing, "missing", MISSING_CHOICES)
    policy = Policy(on_error, n_jobs, progress)

    if _lists.is_series_list(data):
        _lists.refuse_alias(alias)
        past = _lists.one_for_each(regressors, "regressors", data)
        runner = Runner(range(len(data)), policy, models, levels)
        backtests = _lists.backtest_list(
            _lists.SeriesList(data, past, missing, freq), schedule, runner
        )
        runner.raise_for_bad_settings()
        runner.report().warn()
        return _lists.by_model(model, models, backtests)

    from fuzzyts._frames._job import BacktestJob
    from fuzzyts._frames._run import run

    layout = Layout.checked(id_col, time_col, target_col, regressors)
    job = BacktestJob(models, levels, layout, missing, policy, schedule)
    answer, report = run(job, data, None, freq)
    report.warn()
    return answer
