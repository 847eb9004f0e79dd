"""Differences, which remove a wandering level or, at the season's lag, a seasonal pattern."""

from __future__ import annotations

from typing import Any

import numpy as np

from fuzzyts._dates._places import UNDATED, Calendar
from fuzzyts._limits import MAX_LAG
from fuzzyts._typing import Floats
from fuzzyts._validation import check_int
from fuzzyts.transforms._base import Context, Transform
from fuzzyts.transforms._last_season import LastSeason, declare_saved, rows_in_first_season


class Difference(Transform, LastSeason):
    """Replace each value by its change from an earlier one.

    Use it when the level wanders or trends. Without it, a rule model cannot leave the range of its
    training values.

    Parameters
    ----------
    lag : int, default=1
        How many steps earlier. The season length removes a seasonal pattern as well. The first
        `lag` values get no forecast. With dates the steps follow the calendar, so at lag 5 a
        Friday is compared with the last Friday that has a value, even across a holiday.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> ft.Transformed(ft.Naive(), [ft.transforms.Difference()]).fit([1, 3, 5]).predict(2).mean
    array([7., 9.])
    """

    _is_pointwise = False

    def __init__(self, lag: int = 1) -> None:
        self.lag = lag

    @property
    def _uses_calendar(self) -> bool:  # type: ignore[override]
        return not (isinstance(self.lag, int) and self.lag == 1)

    def _learn(self, y: Floats, context: Context) -> Any:
        lag = check_int(self.lag, "lag", 1, MAX_LAG)
        calendar = context.calendar if lag > 1 else UNDATED
        if len(y) < (needed := rows_in_first_season(lag, calendar) + 1):
            raise ValueError(
                f"y is too short: {self!r} needs at least {needed} values and got {len(y)}; "
                "pass a longer series or use a smaller lag"
            )
        # At lag 1 the last row serves, whatever its date and even if it was filled in.
        return self._start_season(lag, calendar) if lag > 1 else np.full(1, np.nan)

    def _start_like(self, state: Floats) -> Floats:
        return np.full(len(state), np.nan)

    def _apply(self, state: Any, y: Floats, calendar: Calendar) -> tuple[Floats, Any]:
        earlier, after = self._advance_season(state, y, calendar)
        changes = y - earlier
        if self._skips_filled and calendar.observed is not None:
            changes[~calendar.observed] = 0.0
        return changes[np.count_nonzero(np.isnan(earlier)) :], after

    def _restore_forecasts(
        self, state: Any, y: Floats, forecasts: Floats, calendar: Calendar
    ) -> Floats:
        restored = self._advance_season(state, y, calendar)[0]
        restored[len(y) - len(forecasts) :] += forecasts
        return restored

    def _restore_paths(self, state: Any, paths: Floats, calendar: Calendar) -> Floats:
        return self._sum_by_phase(state, paths, calendar)

    def _describe(self) -> str:
        earlier = "the value before" if self.lag == 1 else f"the value {self.lag} steps before"
        return f"Difference: subtracts {earlier}"


declare_saved(Difference)
