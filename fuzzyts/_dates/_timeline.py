"""What a model remembers of a pandas index, as plain data, and the way back to one."""

from __future__ import annotations

import contextlib
import re
import sys
from typing import Any, NamedTuple

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._dates._aliases import declared_frequency
from fuzzyts._dates._frequency import Frequency
from fuzzyts._dates._grid import NO_TIME, check_order
from fuzzyts._dates._inference import infer_frequency
from fuzzyts._dates._places import Calendar, calendar_of
from fuzzyts._dates._text import parse_iso
from fuzzyts._dates._zone_names import zone_name
from fuzzyts._dates._zones import saved_zone, to_wall
from fuzzyts._optional import import_optional
from fuzzyts._typing import Ints, Mask, Times

_DATE_TEXT = re.compile(r"(?P<iso>\d{4}-\d\d(?!\d))|\d{1,4}([-/.])\w{1,3}\2\d\d|\d{4}[- ]?Q[1-4]$")
_HAS_OFFSET = re.compile(r":\d\d[\d.]* ?[+-]\d\d")


class Dates(NamedTuple):
    """The times of a pandas index, and the time zone or the period's name that goes with them."""

    times: Times
    source: Any
    zone: str | None = None
    period: str | None = None


class Timeline(NamedTuple):
    """`last` is the latest time, and `recent` those of the model's history, as ticks of `dtype`."""

    frequency: Frequency
    dtype: str
    last: int
    recent: Ints
    zone: str | None
    period: str | None
    name: str | None

    def continued_by(self, dates: Dates, name: str) -> Times:
        """The last time, then those of `dates`, which must be later and of the same kind."""
        if (dates.zone is None) != (self.zone is None):
            raise ValueError(
                f"the dates of {name} and of the history must both have a time zone, or neither: "
                "use tz_localize"
            )
        if None not in (dates.period, self.period) and dates.period != self.period:
            raise ValueError(
                f"{name} has periods of {dates.period}, but the history of {self.period}: "
                "resample it"
            )
        times = np.concatenate([self.last_time(), dates.times])
        if len(times) > 1 and times[1] <= times[0]:
            start, end = self.to_index(times[1::-1])
            raise ValueError(
                f"{name} starts at {start}, but the history already runs to {end}: "
                "pass only the values after it"
            )
        return times

    def next_times(self, h: int) -> Times:
        return self.frequency.shift(self.last_time(), np.arange(1, h + 1))

    def calendar(self, times: Times) -> Calendar:
        return calendar_of(self.frequency, times, self.zone)

    def calendar_ahead(self, h: int) -> Calendar:
        return self.calendar(self.next_times(h))

    def extended(self, times: Times, kept: Mask | None, length: int) -> Timeline:
        """After `times`, of which those `kept` join a history of at most `length` values."""
        ticks = times.astype(self.dtype).view(np.int64)
        added = ticks if kept is None else ticks[kept]
        recent = np.concatenate([self.recent, added[-length:]])[-length:]
        return self._replace(last=int(ticks[-1]), recent=recent)

    def to_index(self, times: Times) -> Any:
        """A pandas index of the kind that the model was fitted on."""
        pandas = import_optional("pandas", "pandas")
        if self.period is not None:
            return pandas.PeriodIndex(times.astype("M8[us]"), freq=self.period, name=self.name)
        index = pandas.DatetimeIndex(to_wall(times, self.frequency.zone), name=self.name)
        if self.frequency.zone is not None:
            # By the wall clock, since pytz, unlike zoneinfo, knows no daylight saving after 2037.
            first = np.ones(len(index), bool)
            return index.tz_localize(self.zone, ambiguous=first, nonexistent="shift_forward")
        return index if self.zone is None else index.tz_localize("UTC").tz_convert(self.zone)

    def last_time(self) -> Times:
        return np.array([self.last]).view(self.dtype)


saved.declare(
    Timeline,
    {
        "frequency": saved.instance(Frequency),
        "dtype": saved.choice(*(f"datetime64[{unit}]" for unit in ("s", "ms", "us", "ns"))),
        "last": saved.integer(NO_TIME + 1, 2**63 - 1),
        "recent": saved.ints("history", low=NO_TIME + 1),
        "zone": saved.or_none(saved_zone),
        "period": saved.or_none(saved.instance(str)),
        "name": saved.or_none(saved.instance(str)),
    },
)


def start_timeline(dates: Dates, missing: str, freq: Any = None) -> Timeline | None:
    """A timeline with the frequency of `dates`, which `extended` has yet to add to it.

    None for a single date of unknown frequency.
    """
    index = dates.source
    freq = declared_frequency(index) if freq is None else freq
    if freq is None and len(index) == 1:
        if dates.period != "D":
            return None
        freq = "D"
    frequency = infer_frequency(dates.times, None, dates.zone, freq, missing)
    label = index.name if isinstance(index.name, str) else None
    dtype = dates.times.dtype.name
    return Timeline(frequency, dtype, 0, np.empty(0, np.int64), dates.zone, dates.period, label)


def read_dates(series: Any, name: str) -> Dates | None:
    """The ascending dates of a pandas Series or frame; None for anything else."""
    pandas = sys.modules.get("pandas")
    if pandas is None or not isinstance(series, (pandas.Series, pandas.DataFrame)):
        return None
    if len(series) == 0 or (index := _date_index(series.index, name, pandas)) is None:
        return None
    if index.hasnans:
        raise ValueError(
            f"{name} has a missing date (NaT) at position {index.isna().argmax()}: remove that row"
        )
    if isinstance(index, pandas.PeriodIndex):
        dates = Dates(period_starts(index), index, period=index.freqstr)
    else:
        zone = None if index.tz is None else zone_name(index.tz)
        dates = Dates(index.asi8.view(f"M8[{index.unit}]"), index, zone)
    check_order(dates.times, name, dates.zone)
    return dates


def _date_index(index: Any, name: str, pandas: Any) -> Any:
    """The DatetimeIndex or PeriodIndex that `index` amounts to, or None."""
    if isinstance(index, (pandas.DatetimeIndex, pandas.PeriodIndex)):
        return index
    if isinstance(index, pandas.MultiIndex):
        levels = (
            _date_index(index.get_level_values(i), name, pandas) for i in range(index.nlevels)
        )
        found = [level for level in levels if level is not None]
        # Of several, such as a cutoff and a date, the last changes fastest.
        return found[-1] if found else None
    kind = index.inferred_type
    if kind == "categorical":
        return _date_index(pandas.Index(index.tolist(), name=index.name), name, pandas)
    if kind == "period":
        return pandas.PeriodIndex(index)
    if kind == "timedelta64":
        check_order(index.to_numpy(), name)
    if kind in ("date", "datetime") or index.dtype.kind == "M":
        try:
            return pandas.DatetimeIndex(index)
        except (ValueError, TypeError):
            # Each date has its own offset from UTC.
            return _index_of_text([str(date) for date in index], index.name, pandas)
    # What read_csv leaves without parse_dates.
    if isinstance(first := index[0], str) and (spelling := _DATE_TEXT.match(first)):
        with contextlib.suppress(ValueError):
            if spelling["iso"] and _HAS_OFFSET.search(first):
                return _index_of_text(index.tolist(), index.name, pandas)
            if spelling["iso"]:
                return pandas.DatetimeIndex(pandas.to_datetime(index, format="ISO8601"))
        raise ValueError(
            f"the index of {name} holds dates as text, such as {first!r}: convert it with "
            "pandas.to_datetime, or pass the values alone to treat them as consecutive steps"
        )
    return None


def _index_of_text(texts: list[str], name: Any, pandas: Any) -> Any:
    zone = parse_iso(texts)[1]
    index = pandas.DatetimeIndex(pandas.to_datetime(texts, format="ISO8601", utc=True), name=name)
    return index.tz_convert(zone)


def period_starts(periods: Any) -> Times:
    """Unlike pandas' to_timestamp, this reaches past the years 1678 to 2261."""
    return np.asarray(periods.asfreq("us", "start").asi8.view("M8[us]"))
