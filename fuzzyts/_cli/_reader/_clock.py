"""Times of day, and offsets from UTC."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np

from fuzzyts._cli._reader._cells import Cells
from fuzzyts._cli._reader._date_forms import DateGroup
from fuzzyts._dates._zone_names import fixed_zone, zone_with_offsets


def add_time_of_day(
    days: Any, cells: Cells, groups: list[DateGroup]
) -> tuple[Any, str, str | None]:
    """The moments on one clock, its offset as text, and a zone with the file's clock changes."""
    times, offsets = _read_clock(cells, groups)
    moments = days + times
    # Daily data keeps to the wall clock through daylight saving; shorter steps do not.
    if groups[0].form.zone_sign is None or not times.any():
        return moments, "", None
    latest, rules = offsets[(moments - offsets).argmax()], None
    if (times != times[0]).any() and (offsets != latest).any():
        rules = zone_with_offsets(moments - offsets, 60 * offsets.view(np.int64))
        moments = moments - offsets + latest
    return moments, fixed_zone(60 * int(latest.astype(int))).replace("UTC", "+00:00"), rules


def _read_clock(cells: Cells, groups: list[DateGroup]) -> tuple[Any, Any]:
    """The time since midnight, and the offset from UTC."""
    micros, offsets = np.zeros((2, len(cells.texts)), dtype=np.int64)
    for group in groups:
        form = group.form
        if (form.zone_sign is None) != (groups[0].form.zone_sign is None):
            raise cells.error(group.rows[0], "mixes times with and without a zone: use one kind")
        part = defaultdict(
            lambda: np.zeros(1, dtype=np.int64),
            {name: group.number(span) for name, span in form.clock.items()},
        )
        hour = part["hour"]
        seconds = 60 * part["minute"] + part["second"]
        # 24:00 is the end of the day.
        wrong = (part["minute"] > 59) | (part["second"] > 59) | (hour + (seconds > 0) > 24)
        if form.half:
            wrong = wrong | (hour > 12)
            hour = hour % 12 + 12 * (form.half == "p")
        if wrong.any():
            raise cells.error(group.rows[wrong.argmax()], "has no such time of day: correct it")
        start, end = form.clock.get("fraction", (0, 0))
        fraction = part["fraction"] * 10**6 // 10 ** (end - start)
        micros[group.rows] = (3600 * hour + seconds) * 10**6 + fraction
        offsets[group.rows] = (form.zone_sign or 0) * (60 * part["zone_hour"] + part["zone_minute"])
    return micros.astype("m8[us]"), offsets.astype("m8[m]")
