"""The rule that leads from one date of a series to the next."""

from __future__ import annotations

import functools
import re
from typing import Any, NamedTuple

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._dates import _calendar as calendar
from fuzzyts._dates import _offsets
from fuzzyts._dates._calendar import DAY, days, months, time_of_day
from fuzzyts._dates._digits import from_digits, to_digits
from fuzzyts._dates._zones import saved_zone, to_intended_wall, to_utc, to_wall
from fuzzyts._typing import Ints, Mask, Times

SECOND = 10**9
DAY_LENGTH = 86_400 * SECOND
# Exchanges close for up to two weeks at the lunar new year. A longer gap is a hole in the data.
LONGEST_HOLIDAY = 14

_NAMES = {
    ("month", 1): "monthly",
    ("month", 3): "quarterly",
    ("month", 12): "yearly",
    ("half-month", 1): "twice monthly",
    ("week", 1): "weekly",
    ("day", 7): "weekly",
    ("day", 1): "daily",
    ("clock", 3600 * SECOND): "hourly",
}
_CLOCK_UNITS = {"hour": 3600 * SECOND, "minute": 60 * SECOND, "second": SECOND, "nanosecond": 1}


class Frequency(NamedTuple):
    """`step` counts in the unit of `kind`, which is one of:

    integer     plain numbers
    clock       nanoseconds
    day         days
    week        weeks, on the weekday `anchor` or moved off it by a holiday
    half-month  half months, the second of which begins on the day `anchor`
    month       months, on the day `anchor` (see `_calendar`)
    trading     the days of `weekmask`, less holidays; in each, any `slots`, in nanoseconds
    offset      steps of the pandas `offset` (see `_offsets`), numbered from the second `anchor`

    The rule holds on the wall clock of `zone`. A rule in elapsed time has no zone. `holidays` are
    the ones known in advance, as days since 1970. With `digits`, the times are integers that spell
    their dates, such as 201912.
    """

    kind: str
    step: int = 1
    anchor: int = 0
    weekmask: str = calendar.WORKING_WEEK
    slots: tuple[int, ...] = ()
    holidays: tuple[int, ...] = ()
    zone: str | None = None
    offset: str | None = None
    digits: int = 0

    @property
    def is_trading(self) -> bool:
        return self.kind == "trading"

    @property
    def season_length(self) -> int:
        """The steps in the shortest natural cycle, or 1 if there is none."""
        if self.offset is not None:
            return _offsets.step_and_season(self.offset, self.anchor)[1]
        if self.is_trading:
            return len(self.slots) or self.weekmask.count("1")
        cycles = {
            "month": (12,),
            "week": (52,),
            "half-month": (24,),
            "day": (7,) if self.step < 7 else (364,) * (self.step % 7 == 0),
            "clock": (60 * SECOND, DAY_LENGTH),
        }.get(self.kind, ())
        whole = (cycle // self.step for cycle in cycles if cycle % self.step == 0)
        return next((length for length in whole if 1 < length <= 1440), 1)

    def __str__(self) -> str:
        if self.offset is not None:
            return f"steps of {_offsets.read_offset(self.offset).freqstr}"
        if self.is_trading:
            return "trading hours" if self.slots else "trading days"
        if (self.kind, self.step) in _NAMES:
            return _NAMES[self.kind, self.step]
        unit, count = "step" if self.kind == "integer" else self.kind, self.step
        if self.kind == "clock":
            unit = next(name for name, length in _CLOCK_UNITS.items() if count % length == 0)
            count //= _CLOCK_UNITS[unit]
        return f"every {unit}" if count == 1 else f"every {count} {unit}s"

    def wall(self, times: Times) -> Times:
        """The times as dates on the clock on which the rule holds."""
        return from_digits(times, self.digits) if self.digits else to_wall(times, self.zone)

    def steps(self, earlier: Times, later: Times, across_holidays: bool = True) -> Ints:
        """How many steps lead from each time to the other; at most 0 if no whole number does.

        `across_holidays` counts a few absent trading days as a holiday, and so as one step.
        """
        first, second = self.wall(earlier), self.wall(later)
        steps = self._wall_steps(first, second, across_holidays)
        if self.digits:
            steps *= to_digits(first, self.digits) == earlier
            steps *= to_digits(second, self.digits) == later
        return steps

    def _wall_steps(self, earlier: Times, later: Times, across_holidays: bool) -> Ints:
        if self.offset is not None:
            return _offsets.count_steps(self.offset, _seconds(earlier), _seconds(later))
        match self.kind:
            case "integer":
                return _whole(later - earlier, self.step)
            case "clock":
                return _whole(later - earlier, self._duration())
            case "day":
                return _whole(days(later) - days(earlier), self.step * DAY)
            case "week":
                first, second = (calendar.nearest_weekday(t, self.anchor) for t in (earlier, later))
                return _whole(days(second) - days(first), 7 * self.step * DAY)
            case "half-month":
                first, second = (calendar.half_months(t, self.anchor) for t in (earlier, later))
                return second - first
            case "month":
                return _whole((months(later) - months(earlier)).view(np.int64), self.step)
        return self._trading_steps(earlier, later, across_holidays)

    def exceptions(self, earlier: Times, later: Times) -> tuple[Mask, Mask]:
        """For trading: whether each step skips an open day, and whether it ends on a closed one."""
        first, second = days(self.wall(earlier)), days(self.wall(later))
        skips = np.busday_count(first + DAY, second, busdaycal=self._open_days()) > 0
        return skips, ~np.is_busday(second, self.weekmask)

    def shift(self, times: Times, k: Any) -> Times:
        """The times `k` steps later. The two broadcast."""
        if self.digits:
            return to_digits(self._shift_wall(self.wall(times), np.asarray(k)), self.digits)
        if self.kind == "integer":
            _require_range(times + np.multiply(k, float(self.step)))
            return np.asarray(times + np.multiply(k, self.step))
        if self.kind == "clock" and self.step % SECOND:
            return np.asarray(times + k * self._duration(), times.dtype)
        # Seconds reach further than any horizon, so an overflow of a finer unit can be seen.
        wall = to_intended_wall(times, self.zone)
        coarse = wall.astype("M8[s]")
        moved = to_utc(self._shift_wall(coarse, np.asarray(k)), self.zone)
        _require_range(moved.view(np.int64) * _ticks_per_second(times))
        return np.asarray(moved + (wall - coarse), times.dtype)

    def _shift_wall(self, wall: Times, k: Ints) -> Times:
        if self.offset is not None:
            return _offsets.take_steps(self.offset, _seconds(wall), k).astype("M8[s]")
        day: Times
        match self.kind:
            case "clock":
                return np.asarray(wall + k * self._duration())
            case "day":
                day = days(wall) + k * self.step
            case "week":
                day = calendar.nearest_weekday(days(wall), self.anchor) + 7 * self.step * k
            case "month":
                day = calendar.add_months(days(wall), k * self.step, self.anchor)
            case "half-month":
                half = calendar.half_months(wall, self.anchor)
                day = calendar.day_in_half_month(half + k, self.anchor)
            case _ if self.slots:
                whole_days, slot = np.divmod(self._slot(wall) + k, len(self.slots))
                start = np.array(self.slots, "m8[ns]").astype("m8[s]")[slot]
                return np.asarray(self._open_day(wall, whole_days) + start)
            case _:
                day = self._open_day(wall, k)
        return np.asarray(day + time_of_day(wall))

    def _duration(self) -> np.timedelta64:
        """In the coarsest unit that holds it, since nanoseconds only span the years 1678-2261."""
        if self.step % SECOND == 0:
            return np.timedelta64(self.step // SECOND, "s")
        if self.step % 1000 == 0:
            return np.timedelta64(self.step // 1000, "us")
        return np.timedelta64(self.step, "ns")

    def _open_days(self) -> np.busdaycalendar:
        return _business_calendar(self.weekmask, self.holidays)

    def _open_day(self, wall: Times, k: Ints) -> Times:
        day: Times = np.busday_offset(days(wall), k, "backward", busdaycal=self._open_days())
        return np.where(k == 0, days(wall), day)

    def _slot(self, wall: Times) -> Ints:
        """The last slot that has begun."""
        return np.searchsorted(np.array(self.slots, "m8[ns]"), time_of_day(wall), "right") - 1

    def _trading_steps(self, earlier: Times, later: Times, across_holidays: bool) -> Ints:
        first, second = days(earlier), days(later)
        skipped = np.busday_count(first + DAY, second, busdaycal=self._open_days())
        within_day = self._slot(later) - self._slot(earlier) if self.slots else 0
        across_days = (skipped + 1) * (len(self.slots) or 1) + within_day
        if across_holidays:
            across_days = np.where(skipped > LONGEST_HOLIDAY, across_days, 1)
        return np.where(second > first, across_days, np.where(second == first, within_day, 0))


@functools.lru_cache(maxsize=16)
def _business_calendar(weekmask: str, holidays: tuple[int, ...]) -> np.busdaycalendar:
    return np.busdaycalendar(weekmask, np.array(holidays, "M8[D]"))


def _seconds(wall: Times) -> Ints:
    return np.asarray(wall.astype("M8[s]")).view(np.int64)


def _whole(distance: Any, step: Any) -> Ints:
    count, remainder = np.divmod(distance, step)
    return np.where(remainder.astype(bool), 0, count)


def _ticks_per_second(times: Times) -> float:
    return {"ms": 1e3, "us": 1e6, "ns": 1e9}.get(np.datetime_data(times.dtype)[0], 1.0)


def _require_range(ticks: Any) -> None:
    if ticks.size and np.abs(ticks).max() >= 2.0**63:
        raise ValueError(
            "the next dates lie past the last one that their type can hold: "
            "forecast fewer steps, or store the dates in a coarser unit, such as seconds"
        )


def _check_saved(frequency: Frequency) -> None:
    kind, weekmask = frequency.kind, frequency.weekmask
    saved.require((kind == "offset") == (frequency.offset is not None), "lacks its offset")
    saved.require(kind == "offset" or -2 <= frequency.anchor <= 127, "has a wrong anchor")
    saved.require(re.fullmatch("[01]{7}", weekmask) and "1" in weekmask, "has no days in its week")
    saved.require(kind == "clock" or frequency.step < 2**31, "has too long a step")
    if frequency.offset is not None:
        try:
            _offsets.read_offset(frequency.offset)
        except ValueError:
            raise saved.MisfitError("has an offset that pandas does not know") from None


saved.declare(
    Frequency,
    {
        "kind": saved.choice("clock", "day", "week", "half-month", "month", "trading", "offset"),
        "step": saved.integer(1, 2**63 - 1),
        "anchor": saved.integer(-(2**62), 2**62),
        "weekmask": saved.instance(str),
        "slots": saved.many(tuple, "slots*", saved.integer(0, DAY_LENGTH)),
        "holidays": saved.many(tuple, "holidays*", saved.integer(-(2**31), 2**31)),
        "zone": saved.or_none(saved_zone),
        "offset": saved.or_none(saved.instance(str)),
        # Only frames have integers that spell dates.
        "digits": saved.integer(0, 0),
    },
    optional=["offset", "digits"],
    check=_check_saved,
)
