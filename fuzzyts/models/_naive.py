"""The baselines that every forecaster has to beat."""

from __future__ import annotations

from typing import Any

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._dates._places import Calendar
from fuzzyts._limits import MAX_LAG
from fuzzyts._typing import Floats
from fuzzyts._validation import check_int
from fuzzyts.models._base import Forecaster
from fuzzyts.models._dated import DatedForecaster
from fuzzyts.transforms._last_season import LastSeason, declare_saved, repeat, rows_in_first_season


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
        return repeat(state, y)

    def _simulate(self, state: Floats, shocks: Floats, X: Floats | None) -> Floats:
        paths: Floats = state + shocks.cumsum(axis=1)
        return paths

    def _extend(self, state: Floats, h: int, X: Floats | None) -> Floats:
        return state.repeat(h)

    def _describe(self) -> str:
        return f"Repeats the last value, {self._state[0]:g}."


class SeasonalNaive(DatedForecaster, LastSeason):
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

    def __init__(self, season_length: int) -> None:
        self.season_length = season_length

    def _learn_dated(self, y: Floats, X: Floats | None, calendar: Calendar) -> Any:
        season_length = check_int(self.season_length, "season_length", 1, MAX_LAG)
        self._require_length(y, rows_in_first_season(season_length, calendar))
        return self._start_season(season_length, calendar)

    def _advance_dated(
        self, state: Any, y: Floats, X: Floats | None, calendar: Calendar
    ) -> tuple[Floats, Any]:
        return self._advance_season(state, y, calendar)

    def _simulate_dated(
        self, state: Any, shocks: Floats, X: Floats | None, calendar: Calendar
    ) -> Floats:
        return self._sum_by_phase(state, shocks, calendar)

    def _extend_dated(self, state: Any, h: int, X: Floats | None, calendar: Calendar) -> Floats:
        season, steps = self._place(state, h, calendar)
        return season[steps % len(season)]

    def _describe(self) -> str:
        season = self._state[0] if self._is_dated else self._state
        return f"Repeats the last season: {np.array2string(season, precision=6)}"


saved.declare(Naive, state=lambda _: saved.floats(1, finite=False))
declare_saved(SeasonalNaive)
