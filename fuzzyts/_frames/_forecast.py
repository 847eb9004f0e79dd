"""Forecasts of many series."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from fuzzyts._dates import check_freq
from fuzzyts._frames import _lists
from fuzzyts._frames._batch import Policy
from fuzzyts._frames._layout import Layout
from fuzzyts._frames._list_forecasts import forecast_list
from fuzzyts._frames._runner import Runner
from fuzzyts._limits import MAX_HORIZON
from fuzzyts._validation import check_choice, check_int
from fuzzyts.evaluate._models import named_models
from fuzzyts.models._base import Forecaster
from fuzzyts.models._bounds import check_levels
from fuzzyts.models._missing import MISSING_CHOICES


def forecast(
    data: Any,
    h: int,
    model: Forecaster | Mapping[str, Forecaster] | None = None,
    *,
    level: Any = None,
    alias: str | None = None,
    id_col: Any = "unique_id",
    time_col: str = "ds",
    target_col: Any = "y",
    regressors: Any = None,
    future: Any = None,
    freq: Any = None,
    missing: str = "raise",
    on_error: str = "warn",
    n_jobs: int = 1,
    progress: bool = False,
) -> Any:
    """Fit a copy of a model to each of many series, and forecast their next values.

    Each series gets the forecast that ``model.fit(y).predict(h)`` would give it, but `AutoFuzzy`
    works through whole blocks of series in compiled code. A series that fails does not stop the
    others.

    Parameters
    ----------
    data : frame or list of series
        A pandas, polars (eager or lazy), Arrow, DuckDB or Dask frame, with its rows in any order. A
        long frame has a row for each id and time, and a wide one a column for each series. The
        series of a frame share one frequency. A list holds arrays or pandas Series.
    h : int
        The number of steps to forecast.
    model : Forecaster or dict of str to Forecaster, optional
        The model, by default ``AutoFuzzy()``. A dict runs several, and names their columns.
    level : float or list of float, optional
        Levels of prediction intervals in percent, such as ``[80, 95]``.
    alias : str, optional
        A name for the model's columns. With ``"f"`` they are ``f``, ``f-lo-80`` and ``f-hi-80``,
        as utilsforecast reads them, and by default ``mean``, ``lo-80`` and ``hi-80``.
    id_col : str, list of str or None, default "unique_id"
        The column that tells the series apart, or several that do so together. None says that the
        frame holds one series.
    time_col : str, default "ds"
        The column of times: dates, ISO 8601 text, pandas periods or integers. In pandas and Dask,
        the times and the ids may also be in the index.
    target_col : str, list of str or None, default "y"
        The column to forecast. For a wide frame, list its series, or pass None for all columns but
        the times and regressors. A frame of only times and numbers, without ``unique_id`` and
        ``y``, is taken as wide.
    regressors : list, optional
        The names of the columns of `data` that help to predict the target. For a list of series,
        a table of regressors for each.
    future : frame or list, optional
        The regressors for the `h` steps ahead, matched by id, time and name. For a list of series,
        a table for each.
    freq : str, int, pandas offset or timedelta, optional
        The step between times, such as ``"h"``, ``"B"``, ``"MS"`` or ``"1mo"``. By default it is
        read from the dates. Set it if the series are very short or sparse, or skip holidays. For
        arrays, which have no dates, it gives the season length.
    missing : {"raise", "drop", "fill", "zero"}, default "raise"
        What to do with missing values and absent rows, as in `Forecaster.fit`. Use "zero" for
        sales, where a day without a row sold nothing. With "raise" such a series fails.
    on_error : {"warn", "raise"}, default "warn"
        "warn" gives a series that fails NaN and goes on. "raise" stops at the first.
    n_jobs : int, default 1
        Threads, which share the series. -1 uses every core. The result does not depend on it.
    progress : bool, default False
        Whether to show a progress bar, which needs the ``progress`` extra.

    Returns
    -------
    frame, list of Forecast, or dict of str to list of Forecast
        For a frame, a long frame of the same kind, sorted by id and time, whose ids and times have
        the types that they had in `data`. For a list, a `Forecast` for each series; with a dict of
        models, such a list under each name.

    Raises
    ------
    ValueError
        If an argument or a setting of the model is wrong, whatever `on_error` is.

    Warns
    -----
    SeriesWarning
        Once, if some series failed. Its ``failures`` map each id to the cause.
    ForecastWarning
        Once, if some forecasts may be unsound. Its ``causes`` map each id to the cause.

    See Also
    --------
    backtest_many : Measure how well a model would have forecast these series.

    Examples
    --------
    >>> import pandas as pd
    >>> import fuzzyts as ft
    >>> sales = pd.DataFrame(
    ...     {
    ...         "unique_id": ["tea", "tea", "tea", "milk", "milk"],
    ...         "ds": ["2024-01-01", "2024-01-02", "2024-01-03", "2024-01-01", "2024-01-03"],
    ...         "y": [3, 5, 4, 20, 22],
    ...     }
    ... )
    >>> models = {"last": ft.Naive(), "two_back": ft.SeasonalNaive(2)}
    >>> ft.forecast(sales, 1, models, freq="D", missing="zero")
      unique_id          ds  last  two_back
    0      milk  2024-01-04  22.0       0.0
    1       tea  2024-01-04   4.0       5.0
    >>> ft.forecast(sales[:3], 2, level=80).columns.tolist()
    ['unique_id', 'ds', 'mean', 'lo-80', 'hi-80']
    """
    if model is None:
        from fuzzyts.auto._forecaster import AutoFuzzy

        model = AutoFuzzy()
    models = named_models(model, alias, with_regressors=_lists.any_given(regressors))
    h = check_int(h, "h", 1, MAX_HORIZON)
    levels = check_levels(level)
    check_freq(freq)
    check_choice(missing, "missing", MISSING_CHOICES)
    policy = Policy(on_error, n_jobs, progress)
    if (regressors is None) != (future is None) and (
        future is not None or _lists.any_given(regressors)
    ):
        raise ValueError(
            "regressors and future go together: regressors names the columns of data, and future "
            "holds their values for the steps to forecast"
        )

    if _lists.is_series_list(data):
        _lists.refuse_alias(alias)
        past = _lists.one_for_each(regressors, "regressors", data)
        ahead = _lists.one_for_each(future, "future", data)
        runner = Runner(range(len(data)), policy, models, levels)
        forecasts = forecast_list(_lists.SeriesList(data, past, missing, freq), ahead, h, runner)
        runner.raise_for_bad_settings()
        runner.report().warn()
        return _lists.by_model(model, models, forecasts)

    from fuzzyts._frames._job import ForecastJob
    from fuzzyts._frames._run import run

    layout = Layout.checked(id_col, time_col, target_col, regressors)
    job = ForecastJob(models, levels, layout, missing, policy, h)
    answer, report = run(job, data, future if layout.regressors else None, freq)
    report.warn()
    return answer
