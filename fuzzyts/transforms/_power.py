"""Transforms that even out a spread which grows with the level."""

from __future__ import annotations

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._dates._places import Calendar
from fuzzyts._typing import Floats
from fuzzyts._validation import check_float
from fuzzyts.transforms._base import Context, Transform, require_positive

_CURE = "add a constant to the series, put this transform first, or leave it out"
_SHORTEST_GROUP = 4
_MOST_GROUPS = 1000


class Log(Transform):
    """Take the logarithm of a positive series.

    Use it when the spread grows in proportion to the level, or when forecasts must stay positive.
    The forecast then estimates the median, with no correction for bias.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> model = ft.Transformed(ft.Naive(), [ft.transforms.Log()]).fit([8, 1, 9, 2, 7, 1])
    >>> bool(model.predict(1, level=99).lower[99][0] > 0)
    True
    """

    def _learn(self, y: Floats, context: Context) -> None:
        return None

    def _apply(self, state: None, y: Floats, calendar: Calendar) -> tuple[Floats, None]:
        require_positive(y, self, _CURE)
        return np.log(y), None

    def _restore_paths(self, state: None, paths: Floats, calendar: Calendar) -> Floats:
        return np.exp(paths)

    def _slope(self, state: None, y: Floats, calendar: Calendar) -> Floats:
        return 1 / y

    def _describe(self) -> str:
        return "Log: takes the natural logarithm"


class BoxCox(Transform):
    """Raise a positive series to a power that evens out its spread.

    The result is ``((y / scale_) ** power_ - 1) / power_``, which is the logarithm at power 0. Use
    it when the spread grows with the level, but more slowly.

    Parameters
    ----------
    power : float, default=None
        The power, from -2 to 2. None chooses one from 0 to 1 by Guerrero's method.

    Attributes
    ----------
    power_ : float
        The power in use.
    scale_ : float
        The geometric mean of the training values. Without it, tiny values would lose their digits.

    References
    ----------
    G. Box and D. Cox (1964), "An analysis of transformations", JRSS B 26(2).

    V. Guerrero (1993), "Time-series analysis supported by power transformations", Journal of
    Forecasting 12(1).

    Examples
    --------
    >>> import fuzzyts as ft
    >>> y = [1, 2, 1, 2, 10, 20, 10, 20, 100, 200, 100, 200]
    >>> ft.Transformed(ft.Naive(), [ft.transforms.BoxCox()]).fit(y).transforms_[0].power_
    0.0
    """

    def __init__(self, power: float | None = None) -> None:
        self.power = power

    def _learn(self, y: Floats, context: Context) -> None:
        require_positive(y, self, _CURE)
        self.scale_ = float(np.exp(np.log(y).mean()))
        if self.power is None:
            self.power_ = _guerrero_power(y / y.max(), context.implied_season)
        else:
            self.power_ = check_float(self.power, "power", at_least=-2, at_most=2)

    def _apply(self, state: None, y: Floats, calendar: Calendar) -> tuple[Floats, None]:
        require_positive(y, self, _CURE)
        logs = np.log(y / self.scale_)
        return (np.expm1(self.power_ * logs) / self.power_ if self.power_ else logs), None

    def _restore_paths(self, state: None, paths: Floats, calendar: Calendar) -> Floats:
        # No y maps past -1 / power, so a path that goes there stays at the limit.
        logs = np.log1p(np.maximum(self.power_ * paths, -1)) / self.power_ if self.power_ else paths
        return self.scale_ * np.exp(logs)

    def _slope(self, state: None, y: Floats, calendar: Calendar) -> Floats:
        return np.where(y > 0, (y / self.scale_) ** (self.power_ - 1), 1.0) / self.scale_

    def _describe(self) -> str:
        return f"BoxCox: raises y / {self.scale_:g} to the power {self.power_:g}"


class SignedRoot(Transform):
    """z = sign(y) sqrt|y|. Saved `AutoFuzzy` models of version 1 may hold one."""

    def _learn(self, y: Floats, context: Context) -> None:
        return None

    def _apply(self, state: None, y: Floats, calendar: Calendar) -> tuple[Floats, None]:
        return np.sign(y) * np.sqrt(np.abs(y)), None

    def _restore_paths(self, state: None, paths: Floats, calendar: Calendar) -> Floats:
        return paths * np.abs(paths)

    def _slope(self, state: None, y: Floats, calendar: Calendar) -> Floats:
        return 0.5 / np.sqrt(np.where(y == 0, np.inf, np.abs(y)))


def _guerrero_power(y: Floats, season: int) -> float:
    """The power for which sd / mean^(1 - power) varies least between groups of whole seasons."""
    size = season * -(-max(_SHORTEST_GROUP, len(y) // _MOST_GROUPS) // season)
    groups = y[len(y) % size :].reshape(-1, size)
    means, spreads = groups.mean(axis=1), groups.std(axis=1)
    if len(groups) < 2 or np.ptp(means) <= 1e-9 or spreads.max() <= 1e-12:
        return 1.0
    powers = np.arange(101) / 100
    ratios = spreads / np.maximum(means, 1e-100) ** (1 - powers[:, None])
    return float(powers[np.argmin(ratios.std(axis=1) / ratios.mean(axis=1))])


saved.declare(Log)
saved.declare(SignedRoot)
saved.declare(BoxCox, {"scale_": saved.number(above=0), "power_": saved.number(-3, at_most=2)})
