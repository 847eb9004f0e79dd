"""Finds the frequency that the dates of one series, or of many, follow."""

from __future__ import annotations

import collections
import contextlib
from typing import Any

import numpy as np

from fuzzyts._dates import _calendar as calendar
from fuzzyts._dates._aliases import check_freq, parse_frequency
from fuzzyts._dates._calendar import DAY, days, months, time_of_day, weekday
from fuzzyts._dates._closed_days import EVERY_DAY, open_weekdays
from fuzzyts._dates._digits import DAY_DIGITS, date_digits, from_digits
from fuzzyts._dates._frequency import DAY_LENGTH, SECOND, Frequency
from fuzzyts._dates._grid import NO_TIME
from fuzzyts._dates._offsets import read_offset
from fuzzyts._dates._zones import to_intended_wall, to_wall
from fuzzyts._typing import Ints, Times

# Holidays and a few stray rows may break a rule that this share of the dates keeps.
_MOST = 0.75
# With missing="zero", one step in this many must have a row.
_SPARSEST = 100


def shared_frequency(
    times: Times, starts: Ints, zone: str | None = None, freq: Any = None, missing: str = "raise"
) -> Frequency:
    """As `infer_frequency`, but neither a missing time nor one erratic series stops it."""
    if len(undated := np.flatnonzero(times.view(np.int64) == NO_TIME)):
        times, starts = np.delete(times, undated), starts - np.searchsorted(undated, starts)
    if len(times) == 0:
        # There is nothing to forecast, and any rule that suits the type of the times will do.
        check_freq(freq)
        return Frequency("day" if times.dtype.kind == "M" else "integer")
    try:
        return infer_frequency(times, starts, zone, freq, missing)
    except ValueError:
        if freq is not None or times.dtype.kind != "M":
            raise
        votes: collections.Counter[Frequency] = collections.Counter()
        for series in np.split(times, starts[1:]):
            with contextlib.suppress(ValueError):
                votes[infer_frequency(series, None, zone, None, missing)] += 1
        if not votes:
            raise
        return votes.most_common(1)[0][0]


def infer_frequency(
    times: Times,
    starts: Ints | None = None,
    zone: str | None = None,
    freq: Any = None,
    missing: str = "raise",
) -> Frequency:
    """The one frequency of the series that begin at the rows `starts`, each in ascending order.

    `freq` names the step, and then the dates only settle the rest, such as the day of the month.
    With missing="zero" most rows may be absent. Holes and stray dates are left for `find_steps`.
    """
    named = None if freq is None else parse_frequency(freq)
    dated = times.dtype.kind == "M"
    plain_numbers = named is not None and named.kind == "integer"
    if not dated and not plain_numbers and (digits := date_digits(times)):
        if named is None and np.ptp(times) == 0:
            return Frequency("integer")
        found = infer_frequency(from_digits(times, digits), starts, None, freq, missing)
        if found.kind == "month" or (digits == DAY_DIGITS and found.kind != "clock"):
            return found._replace(digits=digits)
    if named is not None:
        if plain_numbers == dated:
            raise ValueError(
                f"freq={freq!r} does not suit times of type {times.dtype}: leave it out"
            )
        return _complete(named, times, starts, zone)

    pairs, sparse = _neighbours(times, starts), missing == "zero"
    if not dated:
        return Frequency("integer", int(_usual(np.diff(times)[pairs], sparse)) if len(pairs) else 1)
    if len(pairs) == 0:
        raise ValueError("one date does not tell the frequency: set freq, or pass the values alone")

    wall = to_intended_wall(times, zone)
    steadiness = _share_at_one_time_of_day(wall, pairs)
    if zone is not None and _share_at_one_time_of_day(times, pairs) > max(steadiness, _MOST):
        return infer_frequency(times, starts, missing=missing)
    rule = _by_calendar(wall, pairs, zone, sparse) if steadiness >= _MOST else None
    rule = rule or _by_clock(times, wall, pairs, zone, sparse)
    rule = rule or _by_calendar(wall, pairs, zone, sparse=False)
    if rule is None:
        raise ValueError(
            "the dates follow no regular frequency: resample the series, or pass the values "
            "alone to treat them as consecutive steps"
        )
    return rule


def _neighbours(times: Times, starts: Ints | None) -> Ints:
    """The rows that a later time of the same series follows."""
    ascending = times[1:] > times[:-1]
    if starts is not None:
        ascending[starts[(starts > 0) & (starts < len(times))] - 1] = False
    return np.flatnonzero(ascending)


def _complete(named: Frequency, times: Times, starts: Ints | None, zone: str | None) -> Frequency:
    if named.kind in ("integer", "clock"):
        return named
    named = named._replace(zone=zone)
    if len(times) == 0:
        return named
    if named.offset is not None:
        named = named._replace(anchor=int(named.wall(times).min().astype("M8[s]").view(np.int64)))
        return _plain_months(named, times, starts) or named
    if named.kind == "month" and named.anchor == calendar.OWN_DAY:
        return named._replace(anchor=_month_anchor(to_wall(times, zone)))
    if named.slots:
        # Business hours keep the minutes at which they start.
        latest = named.wall(times[-1:])
        clock = int(time_of_day(latest).astype("m8[ns]").view(np.int64)[0])
        minutes = (clock - named.slots[named._slot(latest)[0]]) % (3600 * SECOND)
        return named._replace(slots=tuple(slot + minutes for slot in named.slots))
    return named


def _plain_months(named: Frequency, times: Times, starts: Ints | None) -> Frequency | None:
    """DateOffset(months=1) as months, unless the dates follow it from the 31st down to the 28th."""
    offset = read_offset(str(named.offset))
    if type(offset).__name__ != "DateOffset" or offset.kwds.keys() - {"months", "years"}:
        return None
    step = offset.n * (offset.kwds.get("months", 0) + 12 * offset.kwds.get("years", 0))
    wall, pairs = named.wall(times), _neighbours(times, starts)
    if step < 1 or (
        calendar.day_of_month(wall).max() > 28 and named.steps(times[pairs], times[pairs + 1]).all()
    ):
        return None
    return Frequency("month", int(step), _month_anchor(wall), zone=named.zone)


def _share_at_one_time_of_day(times: Times, pairs: Ints) -> float:
    return float(np.mean(~np.diff(time_of_day(times))[pairs].astype(bool)))


def _by_calendar(wall: Times, pairs: Ints, zone: str | None, sparse: bool) -> Frequency | None:
    """A rule for dates that are a day or more apart."""
    distances = np.diff(days(wall)).view(np.int64)[pairs]
    step = int(_usual(distances))
    if step == 0 or np.mean(distances > 0) < _MOST:
        return None
    if step >= 28:
        apart = np.diff(months(wall)).view(np.int64)[pairs]
        same_day = np.diff(calendar.day_of_month(wall))[pairs] == 0
        at_end = calendar.days_to_month_end(wall) == 0
        by_month = np.all(same_day | (at_end[pairs] & at_end[pairs + 1]))
        on_one_day = _month_anchor(wall) != calendar.OWN_DAY if sparse else True
        if by_month or (np.any(distances % step) and np.mean(apart > 0) >= _MOST and on_one_day):
            return Frequency("month", int(_usual(apart, sparse)), _month_anchor(wall), zone=zone)
    if step == 1:
        return _daily(open_weekdays(wall, pairs, sparse), zone)
    divisor = int(np.gcd.reduce(distances))
    if divisor == step or (sparse and divisor > 1):
        return Frequency("day", divisor, zone=zone)
    if 13 <= step <= 17 or (sparse and step > 17):
        for split in (15, 16, 28):
            halves = calendar.half_months(wall, split)
            if np.all(calendar.day_in_half_month(halves, split) == days(wall)):
                return Frequency("half-month", anchor=split, zone=zone)
    if step % 7 == 0:
        usual_day = int(np.bincount(weekday(wall)).argmax())
        if np.mean(weekday(wall) == usual_day) >= _MOST:
            return Frequency("week", 1 if sparse else step // 7, usual_day, zone=zone)
    if not sparse and _mostly(distances, step):
        return Frequency("day", step, zone=zone)
    # Such as deliveries on each Monday, Wednesday and Friday.
    weekmask = open_weekdays(wall, pairs, sparse)
    return _daily(weekmask, zone) if sparse or (step < 7 and weekmask != EVERY_DAY) else None


def _daily(weekmask: str, zone: str | None) -> Frequency:
    return Frequency("day" if weekmask == EVERY_DAY else "trading", weekmask=weekmask, zone=zone)


def _by_clock(
    times: Times, wall: Times, pairs: Ints, zone: str | None, sparse: bool
) -> Frequency | None:
    """A rule in elapsed time or, where that breaks at a change of the clocks, in wall time."""
    elapsed, on_wall = np.diff(times)[pairs], np.diff(wall)[pairs]
    step = _usual(elapsed, sparse)
    if step > 366 * DAY:
        return None
    nanoseconds = int(step / np.timedelta64(1, "ns"))
    if np.all(elapsed == step):
        return Frequency("clock", nanoseconds)
    if np.all(on_wall == step):
        return Frequency("clock", nanoseconds, zone=zone)
    if session := _trading_hours(wall, pairs, nanoseconds, zone):
        return session
    strays, wall_strays = np.count_nonzero(elapsed % step), np.count_nonzero(on_wall % step)
    if _mostly(elapsed, step) or (strays == 0 and step < DAY):
        return Frequency("clock", nanoseconds, zone=zone if wall_strays < strays else None)
    return None


def _trading_hours(wall: Times, pairs: Ints, step: int, zone: str | None) -> Frequency | None:
    """The same times on each open day, with nights or weekends between."""
    slots, counts = np.unique(time_of_day(wall), return_counts=True)
    overnight = pairs[days(wall[pairs + 1]) > days(wall[pairs])]
    if len(overnight) < 2 or len(slots) < 2 or np.mean(counts) < _MOST * counts.max():
        return None
    weekmask = open_weekdays(wall, overnight, sparse=False)
    nights = len(slots) * step < DAY_LENGTH
    if counts.min() < 2 or not (nights or "0" in weekmask):
        return None
    if "0" not in weekmask and weekday(wall).max() < 5:
        weekmask = calendar.WORKING_WEEK
    starts = tuple(slots.astype("m8[ns]").view(np.int64).tolist())
    return Frequency("trading", weekmask=weekmask, slots=starts, zone=zone)


def _month_anchor(wall: Times) -> int:
    numbers = calendar.day_of_month(wall)
    if numbers.min() == numbers.max() < 28:
        return int(numbers[0])
    day, month = days(wall), months(wall)
    nth_weekday = calendar.NTH_WEEKDAY + min(numbers[-1] - 1, 27) // 7 * 7 + weekday(wall)[-1]
    rules = [calendar.MONTH_END, int(numbers.max()), int(np.bincount(numbers).argmax())]
    rules += [calendar.FIRST_WEEKDAY, calendar.LAST_WEEKDAY, int(nth_weekday)]
    kept = [np.mean(calendar.day_in_month(month, rule) == day) for rule in rules]
    best = int(np.argmax(kept))
    return rules[best] if kept[best] >= _MOST else calendar.OWN_DAY


def _usual(values: Any, sparse: bool = False) -> Any:
    """The most frequent value, unless the smallest is common too and divides it.

    Between `sparse` rows it is the greatest value that divides all, unless that is far too small,
    as it is for the times of single events.
    """
    smallest = values.min()
    if smallest == values.max():
        return smallest
    if sparse:
        ticks = values.view(np.int64)
        if _SPARSEST * float(divisor := np.gcd.reduce(ticks)) >= np.median(ticks):
            return divisor.astype(values.dtype)
    distinct, counts = np.unique(values, return_counts=True)
    commonest = distinct[counts.argmax()]
    divides = bool(smallest) and not commonest % smallest
    return smallest if divides and 2 * counts[0] >= counts.max() else commonest


def _mostly(distances: Any, step: Any) -> bool:
    return bool(np.mean(distances == step) >= _MOST)
