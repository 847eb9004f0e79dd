"""Tells a forecast that explodes from one that carries on the growth of its series."""

from __future__ import annotations

import numpy as np

from fuzzyts._typing import Floats

# A forecast may leave the range of the data by this many times its width, or by this many times
# as far as the trend of the data would take it.
_WIDTHS = 3.0
_TRENDS = 1.5
# The trend is fitted to the means of about this many stretches, which evens out seasons and noise.
_N_STRETCHES = 8
# A curve stands for the trend only if it leaves less than this share of a straight line's error.
# A parabola has one more coefficient to do so with.
_EXPONENTIAL_SHARE, _PARABOLA_SHARE = 0.7, 0.25
# A range narrower than this share of the level is rounding.
_LEAST_WIDTH = 1e-6
_FEW = 32


def stays_near(mean: Floats, history: Floats) -> bool:
    """A quick test that clears most forecasts. On a few values, NumPy's calls would cost most."""
    recent = history[-_N_STRETCHES:].tolist()
    low, high = min(recent), max(recent)
    ends = mean.tolist() if len(mean) <= _FEW else [mean.min(), mean.max()]
    margin = _WIDTHS * (high - low)
    return bool(low - margin <= min(ends) and max(ends) <= high + margin)


def describe_explosion(mean: Floats, history: Floats, earlier: Floats) -> str | None:
    """Where `mean` goes too far, if it does. `earlier` holds more of the data, and may hold NaN."""
    low = float(np.fmin.reduce(earlier, initial=history.min()))
    high = float(np.fmax.reduce(earlier, initial=history.max()))
    width = max(high - low, _LEAST_WIDTH * max(high, -low))
    if width == 0 or max(mean.max() - high, low - mean.min()) <= _WIDTHS * width:
        return None
    with np.errstate(all="ignore"):
        trends = _TRENDS * _trends(history / width, len(mean))
        above = (mean - high) / width > np.fmax.reduce(trends, initial=_WIDTHS)
        below = (low - mean) / width > np.fmax.reduce(-trends, initial=_WIDTHS)
    if not (outside := above | below).any():
        return None
    step = int(outside.argmax())
    return (
        f"it reaches {mean[step]:.4g} at step {step + 1}, though the data lie between {low:.4g} "
        f"and {high:.4g} and their trend does not lead there"
    )


def _trends(y: Floats, h: int) -> Floats:
    """Rows of the change from the end of `y` to each step ahead, by each trend that fits it."""
    size = max(len(y) // _N_STRETCHES, 1)
    if (count := len(y) // size) < 2:
        return np.zeros((1, h))
    means = y[len(y) - count * size :].reshape(count, size).mean(axis=1)
    # In stretches, from the last value.
    times = np.arange(1 - count, 1) - (size - 1) / (2 * size)
    ahead = np.arange(h + 1) / size

    def fit(values: Floats, degree: int) -> tuple[Floats, Floats]:
        coef = np.polyfit(times, values, degree)
        return np.asarray(np.polyval(coef, times)), np.asarray(np.polyval(coef, ahead))

    fitted, line = fit(means, 1)
    # Growth may have set in lately.
    trends = [line, ahead * (means[-1] - means[count // 2 - 1]) / (count - count // 2)]
    curves = [(_PARABOLA_SHARE, *fit(means, 2))] if count > 4 else []
    if count > 3 and (means * means[0] > 0).all():
        past, future = (np.sign(means[0]) * np.exp(logs) for logs in fit(np.log(np.abs(means)), 1))
        curves.append((_EXPONENTIAL_SHARE, past, future))
    error = np.linalg.norm(means - fitted)
    for share, fitted, curve in curves:
        goes_the_same_way = (curve[-1] - curve[0]) * (line[-1] - line[0]) > 0
        if goes_the_same_way and np.linalg.norm(means - fitted) < share * error:
            trends.append(curve)
    return np.array([trend[1:] - trend[0] for trend in trends])
