"""Rolling origins: where the windows of a backtest lie, and a model's forecasts for them."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from fuzzyts._dates._places import UNDATED, Calendar
from fuzzyts._limits import MAX_BACKTEST_FORECASTS, MAX_HORIZON
from fuzzyts._threads import thread_map
from fuzzyts._typing import Floats, Ints
from fuzzyts._validation import check_int
from fuzzyts.evaluate._fits import Outcome, forecast_block, has_batch_hook, select
from fuzzyts.models._base import Forecaster
from fuzzyts.models._many import ManySeries
from fuzzyts.models._rows import treat_gaps

# By default the windows cover the last fifth of the series, as far as this many fits go.
TESTED_PART = 5
DEFAULT_FITS = 10


@dataclass(frozen=True)
class Schedule:
    """The settings of a backtest. It refits at every `refit_every`-th window, or with 0 never."""

    h: int
    n_windows: int | None
    step: int
    refit_every: int

    @classmethod
    def checked(cls, h: Any, n_windows: Any, step: Any, refit: Any) -> Schedule:
        h = check_int(h, "h", 1, MAX_HORIZON)
        return cls(
            h,
            None if n_windows is None else check_int(n_windows, "n_windows", 1),
            h if step is None else check_int(step, "step", 1, MAX_HORIZON),
            int(refit) if isinstance(refit, bool | np.bool_) else check_int(refit, "refit", 0),
        )

    def count(self, n_values: int) -> int:
        """How many windows a series of this length gets."""
        if self.n_windows:
            return self.n_windows
        count = max(1, (n_values // TESTED_PART - self.h) // self.step + 1)
        return min(count, DEFAULT_FITS * self.refit_every) if self.refit_every else count

    def checked_count(self, n_values: int) -> int:
        """As `count`, if the windows fit into the series."""
        n_windows = self.count(n_values)
        n_tested = (n_windows - 1) * self.step + self.h
        if n_tested >= n_values:
            raise ValueError(
                f"y is too short: n_windows={n_windows}, h={self.h} and step={self.step} test "
                f"{n_tested} values and need at least 1 before them, but y has {n_values}; "
                "lower one of the three"
            )
        if n_windows * self.h > MAX_BACKTEST_FORECASTS:
            raise ValueError(
                f"n_windows times h must be at most {MAX_BACKTEST_FORECASTS:,}, "
                f"got {n_windows * self.h:,}"
            )
        return n_windows

    def positions(self, n_values: int) -> Ints:
        """Windows by `h`: the position of each value to forecast. The last is the series' end."""
        later_windows = np.arange(self.checked_count(n_values))[::-1]
        return (n_values - self.h - self.step * later_windows)[:, None] + np.arange(self.h)


class ManyWindows:
    """A schedule laid over series whose gaps are closed. Series i has the rows from offsets[i].

    `lengths` are those before the gaps at the start went. Each window is a series of `series`,
    `owners` tells whose it is, and `positions` (windows by steps) the rows that it forecasts. A
    series that cannot hold its windows has none, and a cause in `causes`.
    """

    def __init__(
        self,
        schedule: Schedule,
        rows: tuple[Floats, Floats | None, Calendar],
        offsets: Ints,
        *,
        lengths: Ints,
        season: int,
    ) -> None:
        y, X, calendar = rows
        self.causes: dict[int, str] = {}
        counts = self._counts(schedule, lengths)
        firsts = offsets[1:] - schedule.h - schedule.step * (counts - 1)
        self._refuse(counts, firsts <= offsets[:-1], "before")
        if calendar.observed is not None:
            owners, _, positions = _lay(schedule, firsts, counts)
            known = np.bincount(owners, calendar.observed[positions].any(axis=1), len(counts))
            self._refuse(counts, known == 0, "in")
        self.owners, numbers, self.positions = _lay(schedule, firsts, counts)

        refits = numbers % schedule.refit_every if schedule.refit_every else numbers
        self.fits = np.append(np.flatnonzero(refits == 0), len(refits))
        ahead = self.positions.ravel()
        self.series = ManySeries(
            y=y,
            X=X,
            calendar=calendar,
            starts=offsets[self.owners],
            stops=self.positions[:, 0].copy(),
            h=schedule.h,
            X_ahead=None if X is None else X[ahead],
            calendar_ahead=calendar.observing(None)[ahead],
            season_length=season,
        )

    def _counts(self, schedule: Schedule, lengths: Ints) -> Ints:
        distinct, which = np.unique(lengths, return_inverse=True)
        counts = np.zeros(len(distinct), np.int64)
        for i, length in enumerate(distinct.tolist()):
            try:
                counts[i] = schedule.checked_count(length)
            except ValueError as error:
                self.causes |= dict.fromkeys(np.flatnonzero(which == i).tolist(), str(error))
        return counts[which]

    def _refuse(self, counts: Ints, empty: Any, part: str) -> None:
        for series in np.flatnonzero(empty & (counts > 0)).tolist():
            self.causes[series] = (
                f"every value of y {part} the windows is missing: change n_windows"
            )
            counts[series] = 0

    def actuals(self) -> Floats:
        """Windows by steps, with NaN where a value was filled in, so that it is not scored."""
        values, observed = self.series.y[self.positions], self.series.calendar.observed
        return values if observed is None else np.where(observed[self.positions], values, np.nan)

    def naive_forecasts(self) -> Floats:
        """Windows by steps: the last value known at each cutoff."""
        return np.repeat(self.series.y[self.positions[:, :1] - 1], self.series.h, axis=1)


def _lay(schedule: Schedule, firsts: Ints, counts: Ints) -> tuple[Ints, Ints, Ints]:
    """Each window's series, its number there, and its positions."""
    owners = np.repeat(np.arange(len(counts)), counts)
    numbers = np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]
    starts = firsts[owners] + schedule.step * numbers
    return owners, numbers, starts[:, None] + np.arange(schedule.h)


class Windows:
    """A schedule laid over one series, whose missing values are NaN.

    With missing="drop" those are taken out first, and `kept` holds the places of the others.
    """

    def __init__(
        self,
        schedule: Schedule,
        y: Floats,
        X: Floats | None,
        missing: str,
        season: int,
        calendar: Calendar = UNDATED,
    ) -> None:
        closed = treat_gaps(y, X, calendar, missing, np.nan, None).closed()
        self.kept: Ints | slice = np.flatnonzero(~np.isnan(y)) if missing == "drop" else slice(None)
        self.y = closed[0] if missing == "zero" else y[self.kept]
        self.season = season
        offsets, lengths = np.array([0, len(closed[0])]), np.array([len(self.y)])
        self.many = ManyWindows(schedule, closed, offsets, lengths=lengths, season=season)
        if self.many.causes:
            raise ValueError(self.many.causes[0])
        self.positions = self.many.positions + len(self.y) - len(closed[0])
        self.actuals = self.many.actuals()
        self.train = self.y[: self.positions[0, 0]]

    def naive_forecasts(self) -> Floats:
        """Windows by `h`: the last value known at each cutoff."""
        return self.many.naive_forecasts()

    def forecasts(self, model: Forecaster, n_threads: int = 1) -> Floats:
        """Windows by `h`: what copies of `model` forecast from each cutoff."""
        means: Floats = self.outcome(model, (), n_threads).table[0]
        return means

    def outcome(self, model: Forecaster, levels: tuple[float, ...], n_threads: int) -> Outcome:
        """The forecasts with their bounds, and the doubts by window. An error is raised."""
        series, fits = self.many.series, self.many.fits
        if n_threads == 1:
            return forecast_block(model, series, levels, fits=fits, keep_going=False)
        n_fits = len(fits) - 1
        n_parts = min(n_threads, n_fits) if has_batch_hook(model) else n_fits
        cuts = np.arange(n_parts + 1) * n_fits // n_parts
        parts = [fits[first : last + 1] for first, last in pairwise(cuts)]

        def forecast_part(part: Ints) -> Outcome:
            windows = select(series, np.arange(part[0], part[-1]))
            return forecast_block(model, windows, levels, fits=part - part[0], keep_going=False)

        outcomes = thread_map(forecast_part, parts, n_threads)
        doubts = {
            int(part[0]) + window: doubt
            for part, outcome in zip(parts, outcomes, strict=True)
            for window, doubt in outcome.doubts.items()
        }
        return Outcome(np.concatenate([each.table for each in outcomes], axis=1), {}, doubts)
