"""Frequencies as users declare them: by the names of pandas and polars, or as objects."""

from __future__ import annotations

import contextlib
import datetime
import functools
import re
import warnings
from numbers import Integral
from typing import Any

import numpy as np

from fuzzyts._dates import _calendar as calendar
from fuzzyts._dates._frequency import DAY_LENGTH, SECOND, Frequency
from fuzzyts._dates._offsets import offset_text, weekmask_of
from fuzzyts._optional import import_optional
from fuzzyts._validation import check_int

_HOUR = 3600 * SECOND
_UNITS = {
    name: unit
    for names, unit in {
        "ns": Frequency("clock", 1),
        "us": Frequency("clock", 10**3),
        "ms": Frequency("clock", 10**6),
        "s S": Frequency("clock", SECOND),
        "min m T": Frequency("clock", 60 * SECOND),
        "h H": Frequency("clock", _HOUR),
        "D d": Frequency("day", 1),
        "W w": Frequency("day", 7),
        "B C": Frequency("trading"),
        "SMS SMS-15": Frequency("half-month", anchor=15),
        "SME SME-15 SM": Frequency("half-month", anchor=28),
        "M MS ME mo": Frequency("month", 1),
        "Q QS QE q": Frequency("month", 3),
        "Y YS YE A AS y": Frequency("month", 12),
        "BMS": Frequency("month", 1, calendar.FIRST_WEEKDAY),
        "BQS": Frequency("month", 3, calendar.FIRST_WEEKDAY),
        "BYS": Frequency("month", 12, calendar.FIRST_WEEKDAY),
        "BM BME": Frequency("month", 1, calendar.LAST_WEEKDAY),
        "BQ BQE": Frequency("month", 3, calendar.LAST_WEEKDAY),
        "BY BYE": Frequency("month", 12, calendar.LAST_WEEKDAY),
        "i": Frequency("integer", 1),
    }.items()
    for name in names.split()
}
_DURATIONS = {"weeks", "days", "hours", "minutes", "seconds", "milliseconds", "microseconds"}
# The dates themselves tell on which weekday or in which month they fall.
_NAME = re.compile(
    r"([1-9]\d{0,8})?(?:([Ww])-(?:MON|TUE|WED|THU|FRI|SAT|SUN)"
    r"|(B?[QYA][SE]?)-(?:JAN|FEB|MAR|APR|MAY|JUN|JUL|AUG|SEP|OCT|NOV|DEC)|([A-Za-z]+(?:-15)?))"
)


def check_freq(freq: Any) -> None:
    """Refuse a `freq` that is unknown, whatever the dates."""
    if freq is not None:
        parse_frequency(freq)


def parse_frequency(freq: Any) -> Frequency:
    """As much of a frequency as `freq` says without the dates."""
    found = None
    if isinstance(freq, np.timedelta64 | datetime.timedelta):
        found = _by_duration(freq)
    elif isinstance(freq, Integral):
        found = Frequency("integer", check_int(freq, "freq", 1, 2**62))
    elif isinstance(freq, str):
        found = _by_name(freq) or _by_name_in_pandas(freq)
    elif hasattr(freq, "kwds") and not isinstance(freq, type):
        found = _by_offset(freq)
    if found is None:
        raise ValueError(
            f"freq must be a name such as 'h', 'D', 'B', 'W', 'MS', 'QE', 'YS' or '15min', or an "
            f"offset of pandas that leads forward, got {freq!r}: leave it out to have it read from "
            "the dates"
        )
    return found


def declared_frequency(dates: Any) -> Any:
    """The `freq` of a pandas index or period type, if it settles the step.

    Daily periods may still leave out the weekends, so they do not.
    """
    offset = getattr(dates, "freq", None)
    if offset is None or not hasattr(offset, "kwds"):
        return None
    of_periods = hasattr(getattr(dates, "dtype", dates), "freq")
    return None if (of_periods and offset.freqstr == "D") or not _by_offset(offset) else offset


@functools.lru_cache(maxsize=64)
def _by_name(name: str) -> Frequency | None:
    if parts := _NAME.fullmatch(name):
        unit, count = _UNITS.get(parts[2] or parts[3] or parts[4]), int(parts[1] or 1)
        if unit is None or (count > 1 and unit.kind in ("trading", "half-month")):
            return None
        if unit.kind == "clock":
            return _by_nanoseconds(count * unit.step)
        return unit._replace(step=count * unit.step)
    if not re.fullmatch(r"(\d{1,9}(?:[Ddhms]|min|ms|us|ns))+", name):
        return None
    # A sum, such as 1h30min.
    terms = [(int(count), _UNITS[unit]) for count, unit in re.findall(r"(\d+)(\D+)", name)]
    return _by_nanoseconds(sum(n * (u.step if u.kind == "clock" else DAY_LENGTH) for n, u in terms))


@functools.lru_cache(maxsize=64)
def _by_name_in_pandas(name: str) -> Frequency | None:
    with contextlib.suppress(ValueError, OverflowError, ImportError), warnings.catch_warnings():
        # Before it refuses a name, pandas may advise to spell it in capitals.
        warnings.simplefilter("ignore")
        return _by_offset(import_optional("pandas.tseries.frequencies", "pandas").to_offset(name))
    return None


def _by_nanoseconds(step: int) -> Frequency | None:
    return Frequency("clock", step) if 0 < step <= 366 * DAY_LENGTH else None


def _by_duration(duration: Any) -> Frequency | None:
    if not isinstance(duration, np.timedelta64):
        duration = np.timedelta64(getattr(duration, "asm8", duration))
    unit = np.datetime_data(duration.dtype)[0]
    if np.isnat(duration) or unit == "generic":
        return None
    if unit in ("Y", "M"):
        return _by_name(f"{duration.view(np.int64)}{unit}")
    days, rest = np.divmod(duration, calendar.DAY)
    if not rest:
        return _by_name(f"{days}D")
    return _by_nanoseconds(int(days) * DAY_LENGTH + int(rest.astype("m8[ns]").view(np.int64)))


def _by_offset(offset: Any) -> Frequency | None:
    """A rule of our own where one makes the same dates, which is faster and needs no pandas."""
    kind = type(offset)
    if offset.n < 1 or not kind.__module__.startswith("pandas."):
        return None
    options, found = offset.kwds, None
    if kind.__name__ == "DateOffset":
        found = _by_relative_offset(offset.n, options or {"days": 1})
    elif "weekmask" not in options and "start" not in options:
        found = None if options.get("offset") else _by_name(offset.freqstr)
    elif offset.n == 1 and not options["offset"] and "Month" not in kind.__name__:
        found = _by_business_offset(options)
    if found is None and (text := offset_text(offset)) is not None:
        return Frequency("offset", offset=text)
    return found


def _by_relative_offset(n: int, options: dict[str, Any]) -> Frequency | None:
    if options.keys() <= _DURATIONS:
        return _by_duration(n * datetime.timedelta(**{k: float(v) for k, v in options.items()}))
    return None


def _by_business_offset(options: dict[str, Any]) -> Frequency | None:
    found = Frequency("trading")
    if (business := options.get("calendar")) is not None:
        holidays = tuple(business.holidays.view(np.int64).tolist())
        found = found._replace(weekmask=weekmask_of(business), holidays=holidays)
    slots: list[int] = []
    for hours in zip(options.get("start", ()), options.get("end", ()), strict=True):
        start, end = (60 * SECOND * (60 * time.hour + time.minute) for time in hours)
        if end <= start or (end - start) % _HOUR:
            return None
        slots += range(start, end, _HOUR)
    return None if len(slots) == 1 else found._replace(slots=tuple(slots))
