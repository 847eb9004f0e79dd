"""The name of a time zone, whichever library made it. A name can be saved, and sent to a worker."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from datetime import tzinfo
from os.path import realpath

import numpy as np

from fuzzyts._dates._zones import utc_offset, zone_rules
from fuzzyts._typing import Ints, Times

# Many zones share their rules. Of those that fit, a well-known one is the best guess.
_WELL_KNOWN = (
    "Europe/Berlin Europe/London Europe/Athens America/New_York America/Chicago America/Denver "
    "America/Los_Angeles America/Halifax America/Anchorage Australia/Sydney Pacific/Auckland"
)
_DAY = 86_400


def zone_name(zone: tzinfo) -> str:
    # zoneinfo has a key and pytz a zone, and dateutil knows a zone by its file, or a link to it.
    file = getattr(zone, "_filename", "")
    for label in (getattr(zone, "key", 0), getattr(zone, "zone", 0), file, file and realpath(file)):
        if isinstance(label, str) and _is_known(name := label.rpartition("zoneinfo/")[2]):
            return name
    if (fixed := zone.utcoffset(None)) is not None:
        return fixed_zone(int(fixed.total_seconds()))
    # Such as the machine's own zone, which has rules but no name. These are 2023 and 2024.
    days = np.arange(19_358, 20_089) * _DAY
    changes = np.flatnonzero(np.diff([utc_offset(zone, second) for second in days.tolist()]))
    seconds = np.append(days[0], days[changes, None] + np.arange(0, _DAY + 1, 3600))
    offsets = np.array([utc_offset(zone, second) for second in seconds.tolist()])
    if (found := zone_with_offsets(seconds.view("M8[s]"), offsets)) is None:
        raise ValueError(
            f"the time zone {zone!r:.60} is unknown: convert the dates to a zone such as "
            "'Europe/Paris' or 'UTC'"
        )
    return found


def fixed_zone(offset: int) -> str:
    """The name of the zone that is always `offset` seconds ahead of UTC."""
    hours, minutes = divmod(abs(offset) // 60, 60)
    return f"{'-' if offset < 0 else '+'}{hours:02}:{minutes:02}" if offset else "UTC"


def zone_with_offsets(instants: Times, offsets: Ints) -> str | None:
    """A zone that is `offsets` seconds ahead of UTC at the `instants`, if there is one."""
    if not np.ptp(offsets):
        return fixed_zone(int(offsets[0]))
    seconds, rows = np.unique(instants.astype("M8[s]").view(np.int64), return_index=True)
    offsets = offsets[rows]
    changes = np.flatnonzero(np.diff(offsets))
    telling = np.unique(np.r_[0, changes, changes + 1, len(rows) - 1])
    return _matching_zone(tuple(seconds[telling].tolist()), tuple(offsets[telling].tolist()))


@functools.lru_cache(maxsize=64)
def _matching_zone(seconds: tuple[int, ...], offsets: tuple[int, ...]) -> str | None:
    for name in _zone_names():
        if _is_known(name):
            rules = zone_rules(name)
            if all(
                utc_offset(rules, s) == offset for s, offset in zip(seconds, offsets, strict=True)
            ):
                return name
    return None


def _zone_names() -> Iterator[str]:
    import zoneinfo

    yield from _WELL_KNOWN.split()
    yield from sorted(name for name in zoneinfo.available_timezones() if "/" in name)


def _is_known(name: str) -> bool:
    try:
        zone_rules(name)
    except ValueError:
        return False
    return True
