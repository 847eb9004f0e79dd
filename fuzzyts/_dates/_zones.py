"""Conversion of whole arrays between UTC and a time zone's wall clock."""

from __future__ import annotations

import functools
import re
from datetime import datetime, timedelta, timezone, tzinfo
from typing import Any

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._typing import Times

_EPOCH = datetime(1970, 1, 1, tzinfo=timezone(timedelta(0)))
_DAY = 86_400
_SECOND = np.timedelta64(1, "s")
# No zone changes its offset and back again within this time.
_PROBE = 6 * _DAY


def to_wall(instants: Times, zone: str | None) -> Times:
    return instants if zone is None else instants + _offsets(instants, zone)


def to_intended_wall(instants: Times, zone: str | None) -> Times:
    """As `to_wall`, but the start of a day whose midnight was skipped is still midnight."""
    if zone is None:
        return instants
    wall, unchanged = to_wall(instants, zone), instants + _offsets(instants - _SECOND, zone)
    return np.where((unchanged < wall) & (unchanged == unchanged.astype("M8[D]")), unchanged, wall)


def to_utc(wall: Times, zone: str | None) -> Times:
    """A time that occurs twice is its first occurrence; one that is skipped moves past the gap."""
    if zone is None:
        return wall
    day = _DAY * _SECOND
    before, after = _offsets(wall - day, zone), _offsets(wall + day, zone)
    only_after = (_offsets(wall - before, zone) != before) & (_offsets(wall - after, zone) == after)
    return wall - np.where(only_after, after, before)


def _offsets(instants: Times, zone: str) -> Times:
    if instants.size == 0:
        return np.zeros(instants.shape, "m8[s]")
    span = np.array([instants.min(), instants.max()]).astype("M8[Y]").astype(np.int64) + 1970
    first, last = np.clip(span, 2, 9997).tolist()
    changes = np.array([pair for year in range(first, last + 1) for pair in _changes(zone, year)])
    seconds = instants.astype("M8[s]").view(np.int64)
    offsets: Times = changes[np.searchsorted(changes[1:, 0], seconds, "right"), 1].astype("m8[s]")
    return offsets


@functools.lru_cache(maxsize=4096)
def _changes(zone: str, year: int) -> tuple[tuple[int, int], ...]:
    """(Unix time, offset in seconds) at the start of a year and at each change during it."""
    offset = functools.partial(utc_offset, zone_rules(zone))
    start, end = (int(_EPOCH.replace(year=each).timestamp()) for each in (year, year + 1))
    changes = [(start, offset(start))]
    for low in range(start, end, _PROBE):
        high = min(low + _PROBE, end)
        if offset(high) != changes[-1][1]:
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (middle, high) if offset(middle) == changes[-1][1] else (low, middle)
            changes.append((high, offset(high)))
    return tuple(changes)


def utc_offset(zone: tzinfo, second: int) -> int:
    """In seconds, at a Unix time."""
    try:
        local = (_EPOCH + timedelta(seconds=second)).astimezone(zone)
    except OverflowError:
        return 0
    return int((local.utcoffset() or timedelta(0)).total_seconds())


def zone_rules(zone: str) -> tzinfo:
    if fixed := re.fullmatch(r"UTC|(?:UTC)?([+-])(\d\d):?(\d\d)", zone):
        sign, hours, minutes = fixed.groups("0")
        return timezone(timedelta(hours=int(sign + hours), minutes=int(sign + minutes)))

    from zoneinfo import ZoneInfo

    try:
        return ZoneInfo(zone)
    except (KeyError, ValueError, OSError):
        raise ValueError(
            f"the time zone {zone!r} is unknown: convert the dates to a zone such as "
            "'Europe/Paris' or 'UTC', or install the tzdata package"
        ) from None


def saved_zone(value: Any, sizes: saved.Sizes) -> None:
    """Checks a zone in a model file. pandas would take any other name for the path of a file."""
    saved.instance(str)(value, sizes)
    try:
        zone_rules(value)
    except ValueError:
        raise saved.MisfitError(
            f"is {value!r:.60}, which is no time zone in the tzdata here"
        ) from None
