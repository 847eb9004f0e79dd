"""Dates in ISO 8601, such as 2024-01-31 or 2024-01-31T08:00+01:00."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from fuzzyts._dates._zone_names import fixed_zone, zone_with_offsets
from fuzzyts._typing import Times

_ISO = re.compile(
    r"\s*(\d{4}-\d\d(?:-\d\d(?:[T ]\d\d(?::\d\d(?::\d\d(?:\.\d{1,9})?)?)?)?)?)"
    r" ?(Z|UTC|([+-])(\d\d):?(\d\d)?)?\s*"
)


def parse_iso(texts: Sequence[str]) -> tuple[Times, str | None]:
    """The times, in UTC if the texts have offsets from it, and a zone that has those offsets."""
    local, offsets = [], []
    for text in texts:
        parts = _ISO.fullmatch(text) if isinstance(text, str) else None
        if parts is None or (parts[2] and len(parts[1]) <= 10):
            raise ValueError(
                f"{text!r:.60} is not a date in the form 2024-01-31 or 2024-01-31 08:00"
            )
        local.append(parts[1])
        if parts[2]:
            sign, hours, minutes = parts.groups("0")[2:]
            offsets.append(3600 * int(sign + hours) + 60 * int(sign + minutes))
    longest = max(map(len, local), default=0)
    times = np.array(local, "M8[s]" if longest <= 19 else "M8[us]" if longest <= 26 else "M8[ns]")
    if not offsets:
        return times, None
    if len(offsets) < len(local):
        raise ValueError("some of the dates have an offset from UTC and others have none")
    times = times - np.array(offsets, "m8[s]")
    if len(set(offsets)) == 1:
        return times, fixed_zone(offsets[0])
    return times, zone_with_offsets(times, np.array(offsets)) or fixed_zone(offsets[times.argmax()])
