"""The baselines that every forecaster has to beat."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._dates._places import Calendar
from fuzzyts._limits import MAX_LAG
from fuzzyts._typing import Floats, Ints
from fuzzyts._validation import check_int
from fuzzyts.models._base import Forecaster
from fuzzyts.models._dated import DatedForecaster


class Naive(Forecaster):
    """Forecast the last value.

    This is the baseline for a series without a season: a model that does not beat it in a
    backtest is not worth its cost.

    Attributes
    ----------
    fitted_values_ : ndarray
        The value before each training value, and NaN for the first.
    residuals_ : ndarray
        The training values less `fitted_values_`.

    See Also
    --------
    SeasonalNaive : The baseline for a series with a season.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> ft.Naive().fit([3, 5, 4]).predict(2).mean
    array([4., 4.])
    """

    _may_explode = False

    def _learn(self, y: Floats, X: Floats | None) -> Floats:
        return np.full(1, np.nan)

    def _advance(self, state: Floats, y: Floats, X: Floats | None) -> tuple[Floats, Floats]:
        return _repeat(state, y)

    def _simulate(self, state: Floats, shocks: Floats, X: Floats | None) -> Floats:
        return state + shocks.cumsum(axis=1)

    def _extend(self, state: Floats, h: int, X: Floats | None) -> Floats:
        return state.repeat(h)

    def _describe(self) -> str:
        return f"Repeats the last value, {self._state[0]:g}."


class SeasonalNaive(DatedForecaster):
    """Forecast the value of one season earlier.

    This is the baseline for a series with a season. With dates, the season follows the calendar:
    a Friday gets the last Friday's value even if a holiday fell between them. A value that
    ``missing="fill"`` put in is passed over for the one a season before it.

    Parameters
    ----------
    season_length : int
        The steps in one season, such as 12 for months or 7 for days.

    Attributes
    ----------
    fitted_values_ : ndarray
        The forecast of each training value, and NaN during the first season.
    residuals_ : ndarray
        The training values less `fitted_values_`.

    See Also
    --------
    Naive : The baseline for a series without a season.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> ft.SeasonalNaive(3).fit([1, 5, 9, 2, 6, 10]).predict(4).mean
    array([ 2.,  6., 10.,  2.])
    """

    _may_explode = False
    # Whether the training values had dates. The state is then the last season, in the order in
    # which it comes again, with the calendar's next slot. Otherwise it is the season alone.
    _is_dated = False
    # Models from version 1 of the format repeat filled values too.
    _skips_filled = False

    def __init__(self, season_length: int) -> None:
        self.season_length = season_length

    def _learn_dated(self, y: Floats, X: Floats | None, calendar: Calendar) -> Any:
        season_length = check_int(self.season_length, "season_length", 1, MAX_LAG)
        self._require_length(y, season_length)
        self._is_dated, self._skips_filled = calendar.slots is not None, True
        season = np.full(season_length, np.nan)
        return season if calendar.slots is None else (season, int(calendar.slots[0]))

    def _advance_dated(
        self, state: Any, y: Floats, X: Floats | None, calendar: Calendar
    ) -> tuple[Floats, Any]:
        observed = calendar.observed if self._skips_filled else None
        if not self._is_dated and observed is None:
            return _repeat(state, y)
        season, steps = self._place(state, len(y), calendar)
        jumps = np.diff(steps, prepend=-1) - 1
        breaks = jumps != 0 if observed is None else (jumps != 0) | ~observed
        forecasts = np.empty(len(y))
        for start, stop in pairwise(sorted({0, *np.flatnonzero(breaks).tolist(), len(y)})):
            season, values = _skip(season, int(jumps[start])), y[start:stop].copy()
            if observed is not None and not observed[start] and not np.isnan(season[0]):
                values[0] = season[0]
            forecasts[start:stop], season = _repeat(season, values)
        return forecasts, (season, state[1] + int(steps[-1]) + 1) if self._is_dated else season

    def _simulate_dated(
        self, state: Any, shocks: Floats, X: Floats | None, calendar: Calendar
    ) -> Floats:
        season, steps = self._place(state, shocks.shape[1], calendar)
        phases, paths = steps % len(season), np.empty_like(shocks)
        for phase in np.unique(phases):
            paths[:, phases == phase] = season[phase] + shocks[:, phases == phase].cumsum(axis=1)
        return paths

    def _extend_dated(self, state: Any, h: int, X: Floats | None, calendar: Calendar) -> Floats:
        season, steps = self._place(state, h, calendar)
        return season[steps % len(season)]

    def _place(self, state: Any, count: int, calendar: Calendar) -> tuple[Floats, Ints]:
        """The last season, and how many steps past its start each row lies."""
        if self._is_dated and calendar.slots is not None:
            return state[0], calendar.slots - state[1]
        return state[0] if self._is_dated else state, np.arange(count)

    def _describe(self) -> str:
        season = self._state[0] if self._is_dated else self._state
        return f"Repeats the last season: {np.array2string(season, precision=6)}"


def _repeat(season: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The forecasts of consecutive values, and the last season after them."""
    joined = np.concatenate([season, y])
    return joined[: len(y)], joined[len(y) :].copy()


def _skip(season: Floats, count: int) -> Floats:
    """After `count` steps without rows. A phase that has no value yet takes the latest one."""
    if count > 0:
        skipped = np.arange(len(season)) < count
        season = np.where(skipped & np.isnan(season), season[-1], season)
    return np.roll(season, -count) if count else season


def _saved_state(model: SeasonalNaive) -> saved.Kind:
    season = saved.floats(saved.ANY_LENGTH, finite=False)
    return saved.tuple_of(season, saved.integer(-(2**62))) if model._is_dated else season


_FLAGS = dict.fromkeys(["_is_dated", "_skips_filled"], saved.instance(bool))
saved.declare(Naive, state=lambda _: saved.floats(1, finite=False))
saved.declare(SeasonalNaive, _FLAGS, optional=_FLAGS, state=_saved_state)
