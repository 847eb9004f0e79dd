"""Each row's place in the calendar, in the form that models read."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._dates import _calendar as civil
from fuzzyts._dates import _offsets
from fuzzyts._dates._distinct import distinct, may_repeat
from fuzzyts._dates._frequency import SECOND, Frequency
from fuzzyts._dates._zones import to_wall
from fuzzyts._typing import Ints, Mask, Times

DAY_SECONDS = 86_400
_NOMINAL_DAYS = {"day": 1.0, "trading": 1.0, "week": 7.0, "half-month": 15.22, "month": 30.44}


@dataclass(frozen=True, slots=True)
class Calendar:
    """What is known of some rows besides their values.

    `slots` number the steps of the local calendar, so that a slot modulo the season length is the
    phase. They jump over a holiday, and repeat or jump when the clocks change. `seconds` count the
    local time since 1970, and `step_seconds` is the usual length of a step. Without dates the first
    two are None, and the rows are consecutive. `observed` is False where a value was filled in, and
    None if none was.
    """

    slots: Ints | None = None
    seconds: Ints | None = None
    step_seconds: float = 0.0
    observed: Mask | None = None

    def __getitem__(self, rows: slice | Ints | Mask) -> Calendar:
        if self.slots is None and self.observed is None:
            return self
        return Calendar(
            None if self.slots is None else self.slots[rows],
            None if self.seconds is None else self.seconds[rows],
            self.step_seconds,
            None if self.observed is None else self.observed[rows],
        )

    def observing(self, observed: Mask | None) -> Calendar:
        return self if observed is self.observed else replace(self, observed=observed)


_COUNTS = saved.or_none(saved.ints("rows", low=-(2**62), high=2**62))
saved.declare(
    Calendar,
    {
        "slots": _COUNTS,
        "seconds": _COUNTS,
        "step_seconds": saved.number(),
        "observed": saved.or_none(saved.bools("rows")),
    },
)
UNDATED = Calendar()


def calendar_of(frequency: Frequency, times: Times, zone: str | None) -> Calendar:
    """The calendar of rows at `times`, which are in UTC if there is a `zone`."""
    if frequency.kind == "integer":
        return UNDATED
    if may_repeat(times):
        codes, firsts = distinct(times)
        slots, seconds, step_seconds = _places(frequency, times[firsts], zone)
        return Calendar(slots.take(codes), seconds.take(codes), step_seconds)
    return Calendar(*_places(frequency, times, zone))


def _places(frequency: Frequency, times: Times, zone: str | None) -> tuple[Ints, Ints, float]:
    wall = frequency.wall(times) if frequency.digits else to_wall(times, zone)
    if frequency.offset is not None:
        step_seconds = _offsets.step_and_season(frequency.offset, frequency.anchor)[0]
    elif frequency.kind == "clock":
        step_seconds = frequency.step / SECOND
    elif frequency.slots:
        step_seconds = float(np.diff(frequency.slots).min()) / SECOND
    else:
        step_seconds = frequency.step * _NOMINAL_DAYS[frequency.kind] * DAY_SECONDS
    # A change of the clocks moves the rows by whole slots only if the step divides an hour.
    by_local_clock = frequency.kind == "clock" and 3600 * SECOND % frequency.step == 0
    ruled = wall if by_local_clock or frequency.zone == zone else frequency.wall(times)
    return _slots(frequency, ruled), wall.astype("M8[s]").view(np.int64), step_seconds


def _slots(frequency: Frequency, wall: Times) -> Ints:
    if frequency.offset is not None:
        seconds = wall.astype("M8[s]").view(np.int64)
        return _offsets.step_numbers(frequency.offset, frequency.anchor, seconds)
    match frequency.kind:
        case "clock":
            return (wall - np.datetime64(0, "s")) // frequency._duration()
        case "day":
            return civil.days(wall).view(np.int64) // frequency.step
        case "week":
            day = civil.nearest_weekday(civil.days(wall), frequency.anchor)
            return day.view(np.int64) // (7 * frequency.step)
        case "half-month":
            return civil.half_months(wall, frequency.anchor)
        case "month":
            return civil.months(wall).view(np.int64) // frequency.step
    weeks, weekday = np.divmod(civil.days(wall).view(np.int64) + 3, 7)
    open_before = np.cumsum([0, *map(int, frequency.weekmask)])
    days: Ints = weeks * open_before[7] + open_before[weekday]
    return days * len(frequency.slots) + frequency._slot(wall) if frequency.slots else days
