"""The rarer frequencies of pandas, whose dates its own offsets make.

An offset is kept as JSON text, so that a model can be saved as data. Times are seconds since 1970
on the wall clock.
"""

from __future__ import annotations

import datetime
import functools
import json
from typing import Any

import numpy as np

from fuzzyts._limits import MAX_HORIZON
from fuzzyts._optional import import_optional
from fuzzyts._typing import Ints

_DAY = 86_400
_YEAR = 365.2425 * _DAY


def offset_text(offset: Any) -> str | None:
    """None for a class that is not pandas' own."""
    kind = type(offset)
    if getattr(import_optional("pandas", "pandas").offsets, kind.__name__, None) is not kind:
        return None
    options = dict(offset.kwds)
    if (business := options.pop("calendar", None)) is not None:
        options["weekmask"] = weekmask_of(business)
        options["holidays"] = np.datetime_as_string(business.holidays).tolist()
    described = {"name": kind.__name__, "n": offset.n, "normalize": offset.normalize}
    return json.dumps(described | {"options": options}, default=_as_data)


def weekmask_of(business: np.busdaycalendar) -> str:
    return "".join(str(int(day)) for day in business.weekmask)


def _as_data(value: Any) -> Any:
    if isinstance(value, datetime.time):
        return value.strftime("%H:%M")
    if isinstance(value, datetime.timedelta):
        return value.total_seconds()
    return value.item() if isinstance(value, np.generic) else [value.weekday, value.n]


@functools.lru_cache(maxsize=64)
def read_offset(text: str) -> Any:
    """The reverse of `offset_text`. It may come from a file, so it can only name an offset."""
    offsets = import_optional("pandas", "pandas").offsets
    try:
        described = json.loads(text)
        kind, options = getattr(offsets, described["name"]), described["options"]
        if not issubclass(kind, offsets.BaseOffset) or described["n"] < 1:
            raise TypeError
        if "offset" in options:
            options["offset"] = datetime.timedelta(seconds=options["offset"])
        if isinstance(options.get("weekday"), list):
            weekday = import_optional("dateutil.relativedelta", "pandas").weekday
            options["weekday"] = weekday(*options["weekday"])
        return kind(described["n"], described["normalize"], **options)
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError):
        raise ValueError(f"{text!r:.80} describes no offset of pandas: fit again") from None


@functools.lru_cache(maxsize=1 << 16)
def _neighbour(text: str, second: int, direction: int) -> int:
    offset = read_offset(text)
    time = import_optional("pandas", "pandas").Timestamp(np.datetime64(second, "s"))
    try:
        moved = time + offset if direction > 0 else time - offset
    except (ValueError, OverflowError, NotImplementedError) as error:
        raise ValueError(
            f"pandas cannot go on from {time} by {offset} ({error}): forecast fewer steps"
        ) from None
    found = int(moved.to_datetime64().astype("M8[s]").view(np.int64))
    if (found - second) * direction <= 0:
        raise ValueError(f"freq={offset} does not lead on from {time}: use one that does")
    return found


def _walk(text: str, start: int, end: float, most: int = 2 * MAX_HORIZON) -> list[int]:
    """The times from `start` until `end` is reached or passed, or `most` steps are taken."""
    times, direction = [start], 1 if end > start else -1
    while (end - times[-1]) * direction > 0 and len(times) <= most:
        times.append(_neighbour(text, times[-1], direction))
    return times


def count_steps(text: str, earlier: Ints, later: Ints) -> Ints:
    """How many steps lead from each time to the other, or 0 if no whole number does."""
    counts = np.zeros(len(earlier), np.int64)
    for pair in np.flatnonzero(later > earlier):
        times = _walk(text, int(earlier[pair]), int(later[pair]))
        counts[pair] = len(times) - 1 if times[-1] == later[pair] else 0
    return counts


def take_steps(text: str, seconds: Ints, k: Ints) -> Ints:
    """The times `k` steps later, taken one at a time as by `date_range`. The two broadcast."""
    seconds, k = np.broadcast_arrays(seconds, k)
    starts, which = np.unique(seconds.ravel(), return_inverse=True)
    longest = np.zeros(len(starts), np.int64)
    np.maximum.at(longest, which, k.ravel())
    pairs = zip(starts.tolist(), longest.tolist(), strict=True)
    walks = np.array([time for start, n in pairs for time in _walk(text, start, np.inf, n)], "i8")
    firsts = np.cumsum(longest + 1) - longest - 1
    return np.reshape(walks[firsts[which] + k.ravel()], k.shape)


def step_numbers(text: str, origin: int, seconds: Ints) -> Ints:
    """The number of the step, counted from `origin`, in which each time lies."""
    before = _walk(text, origin, int(seconds.min(initial=origin)))
    after = _walk(text, origin, int(seconds.max(initial=origin)))
    return np.searchsorted(before[:0:-1] + after, seconds, "right") - len(before)


@functools.lru_cache(maxsize=64)
def step_and_season(text: str, origin: int) -> tuple[float, int]:
    """The usual step in seconds, and how many steps make a working day or a year, or else 1."""
    times = np.array(_walk(text, origin, origin + 40 * _YEAR, 120))
    if (step := float(np.median(np.diff(times)))) < _DAY:
        in_each_day = np.unique(times // _DAY, return_counts=True)[1][1:-1]
        return step, int(in_each_day[0]) if len(set(in_each_day.tolist())) == 1 else 1
    step = float(np.diff(times).mean())
    in_a_year = round(_YEAR / step)
    return step, in_a_year if step > 6 * _DAY and abs(_YEAR / step - in_a_year) < 0.2 else 1
