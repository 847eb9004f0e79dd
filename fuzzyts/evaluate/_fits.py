"""Fits and forecasts a block of series: in one call if the model can, and else one by one."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fuzzyts._dates._places import Calendar
from fuzzyts._estimator import clone
from fuzzyts._kernels._runtime import check_interrupt
from fuzzyts._typing import Floats, Ints
from fuzzyts.models._base import Forecaster
from fuzzyts.models._many import ManySeries


class Outcome(NamedTuple):
    """`table` is laid out as in `ManyForecasts`, with NaN for the series that have `errors`."""

    table: Floats
    errors: dict[int, Exception]
    doubts: dict[int, str]


def has_batch_hook(model: Forecaster) -> bool:
    return type(model)._forecast_many is not Forecaster._forecast_many and not (
        is_overridden(model, "fit") or is_overridden(model, "predict")
    )


def is_overridden(model: Forecaster, method: str) -> bool:
    """Whether a user's subclass has its own version of a public method, which a call then uses."""
    return not getattr(type(model), method).__module__.startswith("fuzzyts.")


def select(series: ManySeries, chosen: Ints) -> ManySeries:
    """Some of the series. Their rows are shared, not copied."""
    ahead = (chosen[:, None] * series.h + np.arange(series.h)).ravel()
    return series._replace(
        starts=series.starts[chosen],
        stops=series.stops[chosen],
        X_ahead=None if series.X_ahead is None else series.X_ahead[ahead],
        calendar_ahead=series.calendar_ahead[ahead],
    )


def forecast_block(
    model: Forecaster,
    series: ManySeries,
    levels: tuple[float, ...],
    *,
    fits: Ints | None = None,
    keep_going: bool = True,
) -> Outcome:
    """The forecasts of every series. An error of the batch hook is in the settings, and is raised.

    By default each series has a fit of its own. Otherwise those from fits[k] to fits[k + 1] are the
    windows of one backtest: the model is fitted on the first, and updated to reach the others.
    """
    n_series = len(series.starts)
    together = None
    if n_series and (fits is None or len(fits) > n_series) and has_batch_hook(model):
        together = clone(model)._forecast_many(series, levels)
    if together is None:
        outcome = Outcome(np.empty((1 + 2 * len(levels), n_series, series.h)), {}, {})
        runs = list(pairwise(range(n_series + 1) if fits is None else fits.tolist()))
    else:
        doubts = {i: doubt for i, doubt in together.warnings.items() if together.done[i]}
        outcome = Outcome(together.table, {}, doubts)
        runs = [(i, i + 1) for i in np.flatnonzero(~together.done).tolist()]

    for first, stop in runs:
        check_interrupt()
        try:
            _fit_and_forecast(model, series, range(first, stop), levels, outcome)
        except Exception as error:
            if isinstance(error, MemoryError) or not keep_going:
                raise
            outcome.table[:, first:stop] = np.nan
            outcome.errors[first] = error
    return outcome


def _fit_and_forecast(
    model: Forecaster, series: ManySeries, run: range, levels: tuple[float, ...], outcome: Outcome
) -> None:
    h, stops = series.h, series.stops[run.start : run.stop]
    y, X, calendar = _rows(series, series.starts[run.start], stops[0])
    missing = "raise" if series.calendar.observed is None else "fill"
    fitted = clone(model)._fit_values(y, X, missing, series.season_length, calendar)
    fitted._regressor_names = series.regressor_names
    if h == 1 and len(run) > 1 and not levels:
        forecasts = fitted._one_step_values(*_rows(series, stops[0], stops[-1] + 1))
        outcome.table[0, run.start : run.stop, 0] = forecasts[stops - stops[0]]
        return

    for i in run:
        if i > run.start:
            fitted._update_values(*_rows(series, series.stops[i - 1], series.stops[i]))
        ahead = slice(i * h, (i + 1) * h)
        X, table = None if series.X_ahead is None else series.X_ahead[ahead], outcome.table[:, i]
        if is_overridden(fitted, "predict"):
            table[:] = list(fitted.predict(h, X, levels or None)._columns().values())
            continue
        prediction = fitted._predict_values(h, X, levels, series.calendar_ahead[ahead])
        table[0] = prediction.mean
        if levels:
            table[1::2], table[2::2] = prediction.lower, prediction.upper
        if prediction.doubts:
            outcome.doubts[i] = " ".join(prediction.doubts)


def _rows(series: ManySeries, start: int, stop: int) -> tuple[Floats, Floats | None, Calendar]:
    """With NaN again where a value was filled in, as a model that is fitted alone takes them."""
    y, calendar = series.y[start:stop], series.calendar[start:stop]
    if calendar.observed is not None:
        y, calendar = np.where(calendar.observed, y, np.nan), calendar.observing(None)
    return y, None if series.X is None else series.X[start:stop], calendar
