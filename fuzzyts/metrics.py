"""Forecast errors. Percentages are fractions, as in the papers: 0.05 is 5%."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from fuzzyts._typing import Floats
from fuzzyts._validation import as_vector, check_float, check_int

__all__ = [
    "coverage",
    "direction_accuracy",
    "interval_score",
    "mae",
    "mape",
    "mase",
    "mse",
    "rescaled_range",
    "rmse",
    "smape",
]


def mse(actual: Any, forecast: Any) -> float:
    """Compute the mean squared error.

    A few large errors weigh more than many small ones. The mean of the outcomes scores best.

    Parameters
    ----------
    actual : array-like of shape (n,)
        The values that came true.
    forecast : array-like of shape (n,)
        Their forecasts, matched by position.

    Returns
    -------
    float
        The mean of ``(actual - forecast) ** 2``.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> ft.metrics.mse([10, 20], [11, 13])
    25.0
    """
    actual, forecast = _pair(actual, forecast)
    return float(np.mean((actual - forecast) ** 2))


def rmse(actual: Any, forecast: Any) -> float:
    """Compute the root mean squared error.

    It ranks forecasts as `mse` does, and is in the units of the series.

    Parameters
    ----------
    actual : array-like of shape (n,)
        The values that came true.
    forecast : array-like of shape (n,)
        Their forecasts, matched by position.

    Returns
    -------
    float
        The square root of `mse`.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> ft.metrics.rmse([10, 20], [11, 13])
    5.0
    """
    return float(np.sqrt(mse(actual, forecast)))


def mae(actual: Any, forecast: Any) -> float:
    """Compute the mean absolute error.

    The median of the outcomes scores best, which for sparse demand is 0: prefer `rmse` there.

    Parameters
    ----------
    actual : array-like of shape (n,)
        The values that came true.
    forecast : array-like of shape (n,)
        Their forecasts, matched by position.

    Returns
    -------
    float
        The mean of ``abs(actual - forecast)``.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> ft.metrics.mae([10, 20], [11, 13])
    4.0
    """
    actual, forecast = _pair(actual, forecast)
    return float(np.mean(np.abs(actual - forecast)))


def mape(actual: Any, forecast: Any) -> float:
    """Compute the mean absolute percentage error, as a fraction.

    It has no units, but an actual value of 0 is an error: use `smape` or `mase` then.

    Parameters
    ----------
    actual : array-like of shape (n,)
        The values that came true.
    forecast : array-like of shape (n,)
        Their forecasts, matched by position.

    Returns
    -------
    float
        The mean of ``abs((actual - forecast) / actual)``; 0.05 is 5%.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> ft.metrics.mape([10, 20], [15, 20])
    0.25
    """
    actual, forecast = _pair(actual, forecast)
    if not actual.all():
        raise ValueError(
            f"MAPE divides by actual, which is 0 at position {np.argmin(actual != 0)}: "
            "use smape or mase"
        )
    return float(np.mean(np.abs((actual - forecast) / actual)))


def smape(actual: Any, forecast: Any) -> float:
    """Compute the symmetric mean absolute percentage error, as a fraction.

    It lies between 0 and 2. A forecast of 0 for an actual value of 0 counts as no error.

    Parameters
    ----------
    actual : array-like of shape (n,)
        The values that came true.
    forecast : array-like of shape (n,)
        Their forecasts, matched by position.

    Returns
    -------
    float
        The mean of ``2 * abs(actual - forecast) / (abs(actual) + abs(forecast))``.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> ft.metrics.smape([10, 0], [30, 0])
    0.5
    """
    actual, forecast = _pair(actual, forecast)
    size = np.abs(actual) + np.abs(forecast)
    return float(np.mean(2 * np.abs(actual - forecast) / np.where(size > 0, size, 1.0)))


def mase(actual: Any, forecast: Any, train: Any, *, season_length: int = 1) -> float:
    """Compute the mean absolute scaled error.

    It has no units, so it can be averaged over series. Below 1, the forecast errs less than
    the seasonal naive forecast does one step ahead in the training data.

    Parameters
    ----------
    actual : array-like of shape (n,)
        The values that came true.
    forecast : array-like of shape (n,)
        Their forecasts, matched by position.
    train : array-like
        The values that the model was fitted on.
    season_length : int, default 1
        The lag of the naive forecast, such as 12 for months with a yearly season.

    Returns
    -------
    float
        `mae` over that of the seasonal naive forecast inside `train`.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> ft.metrics.mase([10, 20], [11, 13], train=[0, 8, 0])
    0.5
    """
    train = as_vector(train, "train")
    lag = check_int(season_length, "season_length", 1)
    if len(train) <= lag:
        raise ValueError(f"train needs more than season_length={lag} values, and has {len(train)}")
    naive_error = mae(train[lag:], train[:-lag])
    if naive_error == 0:
        raise ValueError("MASE divides by the naive forecast's error on train, which is 0: use mae")
    return mae(actual, forecast) / naive_error


def direction_accuracy(actual: Any, forecast: Any) -> float:
    """Compute the share of steps whose direction, up or down, was forecast correctly.

    Each one-step forecast is compared with the actual value before it. The first value has no
    step, and a tie is a miss. This is Equation 13 of Kocak (2013).

    Parameters
    ----------
    actual : array-like of shape (n,)
        The values that came true.
    forecast : array-like of shape (n,)
        Their forecasts, matched by position.

    Returns
    -------
    float
        A share between 0 and 1.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> ft.metrics.direction_accuracy([1, 2, 3], [1, 5, 0])
    0.5
    """
    actual, forecast = _pair(actual, forecast)
    if len(actual) < 2:
        raise ValueError("direction accuracy needs at least 2 values in actual, and got 1")
    return float(np.mean(np.sign(np.diff(actual)) * np.sign(forecast[1:] - actual[:-1]) > 0))


def coverage(actual: Any, lower: Any, upper: Any) -> float:
    """Compute the share of actual values that lie inside their intervals.

    An 80% interval should hold about 0.8 of them. A value on a bound is inside.

    Parameters
    ----------
    actual : array-like of shape (n,)
        The values that came true.
    lower, upper : array-like of shape (n,)
        The bounds of their prediction intervals, matched by position.

    Returns
    -------
    float
        A share between 0 and 1.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> ft.metrics.coverage([10, 20], lower=[8, 12], upper=[12, 18])
    0.5
    """
    actual, lower, upper = _intervals(actual, lower, upper)
    return float(np.mean((lower <= actual) & (actual <= upper)))


def interval_score(actual: Any, lower: Any, upper: Any, *, level: float) -> float:
    """Compute the interval score, also called the Winkler score.

    It is the width of the interval, plus ``2 / (1 - level / 100)`` times the distance of a value
    that falls outside. So unlike `coverage`, it cannot be improved by needlessly wide intervals.

    Parameters
    ----------
    actual : array-like of shape (n,)
        The values that came true.
    lower, upper : array-like of shape (n,)
        The bounds of their prediction intervals, matched by position.
    level : float
        The level of the intervals in percent, such as 80.

    Returns
    -------
    float
        The mean score, in the units of the series. Lower is better.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> ft.metrics.interval_score([10, 20], lower=[8, 12], upper=[12, 18], level=80)
    15.0
    """
    actual, lower, upper = _intervals(actual, lower, upper)
    level = check_float(level, "level", above=0, below=100)
    if level < 1:
        raise ValueError(f"level is in percent: pass {100 * level:g}, not {level:g}")
    outside = np.maximum(lower - actual, 0) + np.maximum(actual - upper, 0)
    return float(np.mean(upper - lower + 200 / (100 - level) * outside))


def rescaled_range(y: Any, bandwidth: int | None = None) -> float:
    """Compute Lo's modified R/S statistic, a test for long-range dependence.

    It is the range of the running sum of the deviations from the mean, divided by the square
    root of the length and by the long-run standard deviation. Without long-range dependence it
    lies between 0.809 and 1.862 with probability 95%, and between 0.721 and 2.098 with 99%.

    Parameters
    ----------
    y : array-like
        The series, oldest value first. It must not be constant.
    bandwidth : int, optional
        How many autocovariances enter the long-run variance, with Bartlett's weights. The default
        is ``4 * (len(y) / 100) ** 0.25``, rounded down. 0 gives the classical statistic.

    Returns
    -------
    float
        The statistic. It does not depend on the units of `y`.

    References
    ----------
    Lo, A. W. (1991). Long-term memory in stock market prices. Econometrica 59(5), 1279-1313.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> round(ft.metrics.rescaled_range([1, 2, 3, 4], bandwidth=0), 3)
    0.894
    """
    values = as_vector(y, "y")
    n = len(values)
    if n < 2 or values.min() == values.max():
        raise ValueError("y must hold at least two different values: a constant has no R/S")
    if bandwidth is None:
        bandwidth = int(4 * (n / 100) ** 0.25)
    bandwidth = check_int(bandwidth, "bandwidth", 0, n - 1)
    scaled = (values - values.min()) / np.ptp(values)
    sums = np.cumsum(scaled - scaled.mean())
    # Bartlett's weighted sum of autocovariances equals the mean square of the moving sums.
    padded = np.pad(sums, (bandwidth + 1, bandwidth))
    moving = padded[bandwidth + 1 :] - padded[: -bandwidth - 1]
    return float(np.ptp(sums) / math.sqrt(moving @ moving / (bandwidth + 1)))


def _intervals(actual: Any, lower: Any, upper: Any) -> tuple[Floats, Floats, Floats]:
    (actual, lower), (_, upper) = _pair(actual, lower, "lower"), _pair(actual, upper, "upper")
    if (crossed := lower > upper).any():
        raise ValueError(f"lower is above upper at position {crossed.argmax()}: swap the two")
    return actual, lower, upper


def _pair(actual: Any, forecast: Any, name: str = "forecast") -> tuple[Floats, Floats]:
    actual = as_vector(actual, "actual")
    forecast = as_vector(
        forecast, name, cure="fitted values start with NaN, so leave those positions out"
    )
    if len(actual) != len(forecast) or len(actual) == 0:
        raise ValueError(
            f"actual and {name} must have the same length, of at least 1, "
            f"but have {len(actual)} and {len(forecast)} values"
        )
    return actual, forecast
