"""The value of one season earlier, by the calendar: for `SeasonalNaive` and `Difference`."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._dates._places import Calendar
from fuzzyts._typing import Floats, Ints


class LastSeason:
    """Keeps the latest observed value of each phase.

    The state is the last season, in the order in which it comes again, with NaN for a phase that
    has had no value. After a fit on dates it is a pair of that and the calendar's next slot.
    """

    _is_dated = False
    # False in models from version 1 of the format, which repeat filled values too.
    _skips_filled = False

    def _start_season(self, length: int, calendar: Calendar) -> Any:
        self._is_dated, self._skips_filled = calendar.slots is not None, True
        season = np.full(length, np.nan)
        return season if calendar.slots is None else (season, int(calendar.slots[0]))

    def _advance_season(self, state: Any, y: Floats, calendar: Calendar) -> tuple[Floats, Any]:
        """The value one season before each of `y`, NaN until there is one, and the next state."""
        observed = calendar.observed if self._skips_filled else None
        if not self._is_dated and observed is None:
            return repeat(state, y)
        if len(y) == 0:
            return y.copy(), state
        season, steps = self._place(state, len(y), calendar)
        jumps = np.diff(steps, prepend=-1) - 1
        breaks = jumps != 0 if observed is None else (jumps != 0) | ~observed
        earlier = np.empty(len(y))
        for start, stop in pairwise(sorted({0, *np.flatnonzero(breaks).tolist(), len(y)})):
            season, values = _skip(season, int(jumps[start])), y[start:stop].copy()
            if observed is not None and not observed[start] and not np.isnan(season[0]):
                values[0] = season[0]
            earlier[start:stop], season = repeat(season, values)
        # An hour that the clocks repeat in the first season is no exception to its NaN.
        earlier[: np.flatnonzero(np.isnan(earlier)).max(initial=0)] = np.nan
        return earlier, (season, state[1] + int(steps[-1]) + 1) if self._is_dated else season

    def _sum_by_phase(self, state: Any, changes: Floats, calendar: Calendar) -> Floats:
        """Paths, in rows, in which each value is that of one season earlier plus its change."""
        n_paths, h = changes.shape
        season, steps = self._place(state, h, calendar)
        if self._is_dated and (steps != np.arange(h)).any():
            phases, paths = steps % len(season), np.empty_like(changes)
            for phase in np.unique(phases):
                columns = phases == phase
                paths[:, columns] = season[phase] + changes[:, columns].cumsum(axis=1)
            return paths
        lag = min(len(season), h)
        # In rows of one lag each, below the last season, the sums run down the columns.
        table = np.zeros((n_paths, lag + -(-h // lag) * lag))
        table[:, :lag], table[:, lag : lag + h] = season[:lag], changes
        sums = table.reshape(n_paths, -1, lag).cumsum(axis=1)
        return sums.reshape(n_paths, -1)[:, lag : lag + h].copy()

    def _place(self, state: Any, count: int, calendar: Calendar) -> tuple[Floats, Ints]:
        """The last season, and how many steps past its start each row lies."""
        if self._is_dated and calendar.slots is not None:
            return state[0], calendar.slots - state[1]
        return state[0] if self._is_dated else state, np.arange(count)


def rows_in_first_season(length: int, calendar: Calendar) -> int:
    """More than `length` if the clocks go back in it."""
    if calendar.slots is None:
        return length
    jumps = np.diff(calendar.slots[: length + 1]) - 1
    return length - int(jumps[jumps < 0].sum())


def repeat(season: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The value one season before each of some consecutive values, and the season after them."""
    joined = np.concatenate([season, y])
    return joined[: len(y)], joined[len(y) :].copy()


def declare_saved(cls: type[LastSeason]) -> None:
    def state(part: LastSeason) -> saved.Kind:
        season = saved.floats(saved.ANY_LENGTH, finite=False)
        return saved.tuple_of(season, saved.integer(-(2**62))) if part._is_dated else season

    flags = dict.fromkeys(["_is_dated", "_skips_filled"], saved.instance(bool))
    saved.declare(cls, flags, optional=flags, state=state)


def _skip(season: Floats, count: int) -> Floats:
    """After `count` steps without rows. A phase that has no value yet takes the latest one."""
    if count > 0:
        skipped = np.arange(len(season)) < count
        season = np.where(skipped & np.isnan(season), season[-1], season)
    return np.roll(season, -count) if count else season
